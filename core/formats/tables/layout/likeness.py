"""This measures how much a reading of a table looks like a railway."""

from collections import Counter, defaultdict
from itertools import pairwise
from statistics import median

from core.formats.tables.draft import DraftTrain
from core.formats.tables.layout.orientation import naming
from core.model.values.clock import DAY
from core.text import tr

_SAME_RUN = 60  # seconds by which a section's running times may differ, and still repeat
_LONGEST_RUN = 1800
_MANY_COINCIDE = 0.1  # of the trains; fewer may be variants that the operator lists side by side
_BETTER_NAMED = 0.5  # of `naming`


def _coinciding(trains: list[DraftTrain]) -> list[DraftTrain]:
    """List the trains that run at the very times of an earlier one of their day and title."""
    seen = set()
    found = []
    for train in trains:
        calls = tuple((call.station, call.departure) for call in train.calls)
        key = (train.part.title, train.line, train.day, train.date, train.label, calls)
        if key in seen:
            found.append(train)
        seen.add(key)
    return found


def _names(trains: list[DraftTrain]) -> tuple[float, float]:
    """Return how much the stations' labels look like names of stations, and the trains' do."""
    stations = {call.station for train in trains for call in train.calls}
    return naming(sorted(stations)), naming(sorted({train.id for train in trains}))


def oddity(trains: list[DraftTrain], headed: bool = False) -> str:
    """Return what no railway has and this reading does, or empty.

    A table that gives its stations ids is not doubted.

    Nor are the names in one that is `headed`: its header says which column has the trains, and
    which the stations.
    """
    trains = [train for train in trains if len(train.calls) > 1 and not train.calls[0].station_id]
    if not trains:
        return ""
    twins = _coinciding(trains)
    if len(twins) >= _MANY_COINCIDE * len(trains):
        return tr(
            "trains such as {train} run at the very same times as others",
            train=twins[0].id or twins[0].calls[0].station,
        )
    of_stations, of_trains = _names(trains)
    if not headed and of_trains - of_stations > _BETTER_NAMED:
        return tr(
            "stations such as “{name}” are named like trains", name=trains[0].calls[0].station
        )
    return ""


def likeness(trains: list[DraftTrain]) -> float:
    """Return how like a railway a reading is, from 0 to 1.

    A railway has running times that repeat, trains that do not coincide, and a few named stations
    with many trains.
    """
    sound = [train for train in trains if len(train.calls) > 1 and not train.faults]
    runs = defaultdict(list)
    for train in sound:
        for one, other in pairwise(train.calls):
            runs[one.station, other.station].append((other.arrival - one.departure) % (DAY // 2))
    if not runs:
        return 0.0
    counts: Counter[bool] = Counter()
    for times in runs.values():
        usual = median(times)
        for time in times:
            is_usual = usual < _LONGEST_RUN and abs(time - usual) <= _SAME_RUN
            counts[is_usual] += 1
    stations = len({station for section in runs for station in section})
    of_stations, of_trains = _names(sound)
    regularity = counts[True] / counts.total()
    named_as_stations = max(0.0, of_stations - of_trains)
    many_trains = len(sound) / (len(sound) + stations)
    shape = 0.5 * regularity + 0.3 * named_as_stations + 0.2 * many_trains
    return shape * (len(sound) - len(_coinciding(sound))) / len(trains)
