"""This makes a timetable of what a signalling system exports.

That has platform codes, timing points, depot moves, and vehicles' whole days.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from core.formats.reading import Notes
from core.formats.tables.draft import DraftCall, DraftTrain
from core.formats.tables.words import is_depot_move, says, without_platform, without_side
from core.text import first_few, tr, trn

_PLATFORM_CODE = re.compile(r"([^\W\d]{2,}(?: [^\W\d]+)*)[ _-]?(\d)")
_NAMED = 5  # in a note


def leave_out_depot_moves(trains: list[DraftTrain], notes: Notes) -> list[DraftTrain]:
    """Return the trains that are in service, without the moves to and from depots.

    A file of nothing but such moves stays whole.
    """
    moves = [
        is_depot_move(f"{train.line} {train.label} {train.headsign}") and _lacks_ids(train)
        for train in trains
    ]
    if not any(moves) or all(moves):
        return trains
    names = [train.id for train, move in zip(trains, moves, strict=True) if move]
    notes.add(
        trn(
            "{count:,} depot move was left out: {trains}",
            "{count:,} depot moves were left out: {trains}",
            len(names),
            trains=first_few(names, _NAMED),
        )
    )
    return [train for train, move in zip(trains, moves, strict=True) if not move]


def _lacks_ids(train: DraftTrain) -> bool:
    """Tell whether a train's stations have no ids. A table that has them is taken as it stands."""
    return not any(call.station_id for call in train.calls)


def _labels(trains: list[DraftTrain]) -> set[str]:
    return {call.station for train in trains for call in train.calls}


def _steps(trains: list[DraftTrain]) -> set[tuple[str, str]]:
    """Return the pairs of labels that follow each other in some train."""
    return {
        (one.station, other.station) for train in trains for one, other in pairwise(train.calls)
    }


def _platform_stations(trains: list[DraftTrain]) -> dict[str, str]:
    """Return the station of each code that names a platform.

    Codes such as ALD1 and ALD2 are platforms if several stations have two, and no line runs along
    the digits.
    """
    stations = {}
    numbers = defaultdict(set)
    for label in _labels(trains):
        if found := _PLATFORM_CODE.fullmatch(label):
            station, number = found.groups()
            stations[label] = station
            numbers[station].add(number)
    along = [
        stations[one] == stations[other]
        for one, other in _steps(trains)
        if one in stations and other in stations
    ]
    with_several = [own for own in numbers.values() if len(own) > 1]
    runs_along_digits = 2 * sum(along) >= len(along)
    return {} if len(with_several) < 2 or runs_along_digits else stations


def _termini(trains: list[DraftTrain]) -> dict[str, str]:
    """Return the station of each label that names a terminus's arrival or departure side.

    In any language, a label at which trains only start and one at which they only end are one
    station if they have the same neighbour and some words in common. Those words are its name.
    """
    steps = _steps(trains)
    following = defaultdict(set)
    found = {}
    for station, after in steps:
        following[station].add(after)
    runs = {(train.calls[0].station, train.calls[-1].station) for train in trains if train.calls}
    reached = set().union(*following.values())
    for origin, neighbour in sorted(step for step in steps if step[0] not in reached):
        for end in sorted(following.get(neighbour, set()) - following.keys()):
            common = " ".join(word for word in origin.split() if word in end.split())
            if common and (origin, end) not in runs:
                found[origin] = found[end] = common
    return found


def _plain_names(
    trains: list[DraftTrain], coded: Mapping[str, str], notes: Notes
) -> dict[str, str]:
    labels = _labels(trains)
    plain = {}
    for label in labels:
        bare = without_platform(without_side(label)[0] or label)
        plain[label] = " ".join(coded.get(label, bare).split())
    plain |= {label: name for label, name in _termini(trains).items() if plain[label] == label}
    respaced = {label: " ".join(label.split()) for label in labels}
    renamed = sorted(label for label in labels if plain[label] != respaced[label])
    if renamed:
        shown = first_few([f"{label} → {plain[label]}" for label in renamed], _NAMED)
        notes.add(tr("These labels were taken for their stations: {labels}", labels=shown))
    return plain


def _timing_points(trains: list[DraftTrain], stems: set[str], plain: Mapping[str, str]) -> set[str]:
    """Return the codes of turnback sidings and junctions.

    Such a point has its station's code with more letters, and no train stands there.
    """
    points = set()
    for stem in stems:
        beginnings = (stem[:size] for size in range(3, len(stem)))
        if stems.intersection(beginnings):
            points.add(stem)
    on_the_way = (call for train in trains for call in train.calls[1:-1])
    stood_at = {plain[call.station] for call in on_the_way if call.departure > call.arrival}
    return points - stood_at


def _overlapping_points(trains: list[DraftTrain], platforms: Mapping[str, str]) -> set[str]:
    """Return the labels of junctions, whose times mostly overlap or repeat their neighbour's.

    Of two such labels the junction is the one that says so, or that has a station's name or code in
    its own. `platforms` give the station of each platform's code.
    """
    calls: Counter[str] = Counter()
    overlaps: Counter[tuple[str, str]] = Counter()
    for train in (train for train in trains if train.listed):
        calls.update(call.station for call in train.calls)
        for one, other in pairwise(train.calls):
            stands_at_both = max(one.arrival, other.arrival) < min(one.departure, other.departure)
            if one.station != other.station and stands_at_both:
                overlaps.update([(one.station, other.station), (other.station, one.station)])
    codes = set(platforms.values())
    junctions = set()
    for (label, neighbour), count in overlaps.items():
        mostly_overlaps = count > 1 and 2 * count >= calls[label]
        names_a_station = any(station in label for station in (neighbour, *codes))
        is_named_so = says("junction", label) or names_a_station
        if mostly_overlaps and is_named_so and label not in platforms:
            junctions.add(label)
    return junctions


def join_platforms(trains: list[DraftTrain], notes: Notes) -> None:
    """Give each call its station's plain name, with no platform or word for arriving or leaving."""
    trains = [train for train in trains if _lacks_ids(train)]
    coded = _platform_stations(trains)
    plain = _plain_names(trains, coded, notes)
    points = _timing_points(trains, set(coded.values()), plain)
    points |= {plain[label] for label in _overlapping_points(trains, coded)} - set(coded.values())
    if points:
        notes.add(
            tr(
                "These timing points are no stations, and were left out: {labels}",
                labels=first_few(sorted(points), _NAMED),
            )
        )
    for train in trains:
        for call in train.calls:
            call.station = plain[call.station]
        at_stations = [call for call in train.calls if call.station not in points]
        train.calls = _without_twins(train, at_stations, notes)


def _without_twins(train: DraftTrain, calls: list[DraftCall], notes: Notes) -> list[DraftCall]:
    """Leave out each timing point that repeats the arrival and departure of the one before."""
    kept = calls[:1]
    for call in calls[1:]:
        if train.listed and kept[-1].arrival == call.arrival < call.departure == kept[-1].departure:
            kind = tr(
                "{station} has the same times as {other}, and was left out as a timing point there"
            )
            notes.row(train.file, call.row, kind, station=call.station, other=kept[-1].station)
        else:
            kept.append(call)
    return kept


def _legs(calls: list[DraftCall], origins: set[str]) -> list[list[DraftCall]]:
    """Cut a vehicle's calls where it turns.

    A run that comes to a station again has turned: at a terminus on the way, or else just before.
    """
    legs = [calls[:1]]
    for call in calls[1:]:
        leg = legs[-1]
        stations = [own.station for own in leg]
        # It arrives at one platform, and leaves from another.
        if call.station == stations[-1] and len(leg) > 1:
            legs.append([call])
            continue
        leg.append(call)
        if call.station in stations[:-1]:
            been = stations.index(call.station)
            round_a_loop = been == 0 and len(stations) > 2
            termini = [
                position
                for position in range(been + 1, len(stations))
                if stations[position] in origins
            ]
            turn = len(stations) if round_a_loop else max(termini, default=len(stations) - 1)
            at = leg[turn]
            legs[-1] = [*leg[:turn], replace(at, departure=at.arrival)]
            legs.append([replace(at, arrival=at.departure), *leg[turn + 1 :]])
    return [leg for leg in legs if len(leg) > 1]


def cut_at_turns(trains: list[DraftTrain], notes: Notes) -> list[DraftTrain]:
    """Cut a vehicle's day that is listed as one run into a working of several trains."""
    origins = {train.calls[0].station for train in trains if train.calls}
    found = []
    cut = 0
    for train in trains:
        # A loop with a tail, or a spur that is run both ways, repeats only a few of its stations.
        stations = {call.station for call in train.calls}
        repeats = len(train.calls) >= max(5, 1.5 * len(stations))
        if not (train.listed and repeats and _lacks_ids(train)) or train.faults:
            found.append(train)
            continue
        cut += 1
        for number, calls in enumerate(_legs(train.calls, origins), 1):
            name = f"{train.id}/{number}"
            block = train.block or train.id
            found.append(replace(train, id=name, block=block, direction="", calls=calls, faults=[]))
    if cut:
        notes.add(
            trn(
                "{count:,} vehicle's day was cut into trains where it turns",
                "{count:,} vehicles' days were cut into trains where they turn",
                cut,
            )
        )
    return found
