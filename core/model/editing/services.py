"""This makes trains from a line's itinerary, singly or from bands of headways."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.model.editing.edits import Replace, Splice
from core.model.editing.numbering import named
from core.model.editing.trains import check_added
from core.model.lookups.index import Index
from core.model.values.alteration import Alteration
from core.model.values.events import ARRIVALS, DEPARTURES, departure_of
from core.model.values.network import Itinerary, Line, Network, one_way
from core.model.values.project import Project
from core.model.values.timetable import Timetable, Train
from core.text import tr


class Band(NamedTuple):
    """This gives the headway from a time on. Both are in seconds."""

    start: int
    headway: int


class Profile(NamedTuple):
    """This holds a train's calls, with times in seconds from its first departure."""

    stops: list[int]
    times: list[int]
    flags: list[int]
    route: str = ""

    @property
    def runs(self) -> tuple[int, ...]:
        """Return the seconds from each call to the next."""
        return tuple(np.diff(self.times)[DEPARTURES].tolist())

    @property
    def dwells(self) -> tuple[int, ...]:
        """Return the seconds that the train stands at each call."""
        return tuple(np.diff(self.times)[ARRIVALS].tolist())

    def stations(self, network: Network) -> list[str]:
        """Return the ids of the stations that the train calls at."""
        return [network.stops[stop].station for stop in self.stops]


def departures(bands: Sequence[Band], last: int, transition: int = 0) -> list[int]:
    """Return the departure times in seconds, from the first band's start to `last`.

    Headways ramp over `transition` seconds around each change.
    """
    in_order = all(earlier.start < later.start for earlier, later in pairwise(bands))
    if not bands or not in_order or last < bands[0].start:
        raise InputError(
            tr("The bands must start in order, and the last train must not leave before the first")
        )
    if min(band.headway for band in bands) < 1:
        raise InputError(tr("A headway must be at least 1 s"))
    edges = [*(band.start for band in bands), max(last, bands[-1].start)]
    knots = [(float(edges[0]), bands[0].headway)]
    for number, (before, band) in enumerate(pairwise(bands), 1):
        length_before = edges[number] - edges[number - 1]
        length_after = edges[number + 1] - edges[number]
        half = min(transition, length_before, length_after) / 2
        knots.append((band.start - max(half, 0.5), before.headway))
        knots.append((band.start + half, band.headway))
    moments, headways = np.array(knots).T
    times = [bands[0].start]
    while True:
        headway = float(np.interp(times[-1], moments, headways))
        following = times[-1] + round(headway)
        if following > last:
            break
        times.append(following)
        check_added(len(times), np.zeros(0, int))
    # The last train runs as asked; the two gaps before it share what is left over.
    if times[-1] < last:
        times.append(last)
        if len(times) > 2:
            times[-2] = (times[-3] + last) // 2
            if times[-2] - times[-3] < min(band.headway for band in bands):
                del times[-2]
    return times


def headways(line: str, direction: int | None, bands: Sequence[Band], end: int) -> list[Alteration]:
    """Return a new headway for each band.

    It lasts until the next band starts, and the last one until `end`.
    """
    edges = [*(band.start for band in bands), end]
    if any(earlier >= later for earlier, later in pairwise(edges)):
        raise InputError(
            tr("The bands must start in order, and the last one must end after it starts")
        )
    return [
        Alteration(
            "headway", line, start=band.start, end=until, value=band.headway, direction=direction
        )
        for band, until in zip(bands, edges[1:], strict=True)
    ]


def itinerary_stop(line: str, direction: int, station: str) -> str:
    """Return the id of a stop on a line that was typed in."""
    return f"{station}:{line}:{direction}"


def itinerary_profile(
    network: Network, line: Line, itinerary: Itinerary, direction: int
) -> Profile:
    """Return the stops and times of a train that runs a line's itinerary."""
    stations, runs, dwells = one_way(itinerary, direction)
    stops = {stop.id: number for number, stop in enumerate(network.stops)}
    runs_and_dwells = list(zip([0, *runs], dwells, strict=True))
    return Profile(
        stops=[stops[itinerary_stop(line.id, direction, station)] for station in stations],
        times=np.cumsum(runs_and_dwells).tolist(),
        flags=[0] * len(stations),
    )


def profile_of(project: Project, line: Line, direction: int) -> Profile:
    """Return the calls and times that a new train of this line and direction gets.

    They are the itinerary's. An imported line has none, so a middling train of its fullest stopping
    pattern stands in, at its standard times.
    """
    if line.itinerary:
        return itinerary_profile(project.network, line, line.itinerary, direction)
    for source in (project, project.as_baseline()):
        table = source.timetable.of_lines([line.id])
        index = Index(source.changed(timetable=table))
        patterns = index.patterns(source.network.service(line.id, direction))
        if patterns:
            fullest = next(iter(patterns.values()))
            journey_times = table.standard[table.last_events] - table.standard[table.first_events]
            trains = sorted(fullest, key=journey_times.item)
            one = table.take([trains[len(trains) // 2]])
            times = one.standard
            return Profile(
                one.stop.tolist(),
                (times - times[departure_of(0)]).tolist(),
                one.flags.tolist(),
                one.trains[0].route,
            )
    raise InputError(
        tr("{line} has no train in this direction to take running times from", line=line.name)
    )


def make_trains(project: Project, line: Line, direction: int, leaves: Sequence[int]) -> Timetable:
    """Return new trains that leave their origin at these times."""
    profile = profile_of(project, line, direction)
    times = np.add.outer(np.array(leaves, np.int64), profile.times).ravel()
    check_added(len(leaves), times)
    count = len(leaves)
    unnamed = Train("", line.id, direction, route=profile.route)
    trains = named(project, [unnamed] * count, leaves)
    return Timetable.of(
        trains, [len(profile.stops)] * count, profile.stops * count, times, profile.flags * count
    )


def add_train(project: Project, line_id: str, direction: int, leaves: int) -> Splice:
    """Return the edit that adds one train, which `leaves` its origin at that time."""
    return Splice(add=make_trains(project, project.network.line(line_id), direction, [leaves]))


def generate(
    project: Project, line_id: str, directions: Sequence[int], leaves: Sequence[int]
) -> Replace:
    """Replace the unlocked trains of these directions.

    A service's first timetable becomes its baseline too, unless other plans are measured from that
    baseline.
    """
    line = project.network.line(line_id)
    for direction in directions:
        table = project.timetable
        baseline = project.baseline
        service = (line_id, direction)
        made = make_trains(project, line, direction, leaves)
        old = [train.id for train in table.trains if train.service == service and not train.locked]
        is_new_service = all(train.service != service for train in baseline.trains)
        if is_new_service and not project.has_several_plans:
            baseline = baseline.spliced((), made)
        project = project.changed(timetable=table.spliced(old, made), baseline=baseline)
    return Replace(timetable=project.timetable, baseline=project.baseline)
