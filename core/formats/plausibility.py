"""This warns of what a file says and a metro hardly does. It is read as written all the same."""

import re

import numpy as np

from core.arrays import Bools, key_call, key_group, key_time, pack
from core.formats.reading import Notes
from core.model.values.clock import HOUR, format_time
from core.model.values.events import arrival_of, departure_of
from core.model.values.network import METRES_A_DEGREE, Network
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.text import tr

_LONGEST_RUN = 2 * HOUR
# A run of 0 is how some feeds write a passing point, and is judged by its speed alone.
_SHORTEST_RUN = 10  # seconds
_SHORTEST_HEADWAY = 30
_TOP_SPEED = 250 / 3.6  # metres a second
_ROUNDING = 60  # seconds that a run may have lost to times in whole minutes


def _runs(table: Timetable, network: Network, notes: Notes) -> None:
    """Note runs between two stations that are implausibly long or fast."""
    calls = np.delete(np.arange(len(table.stop)), table.start[1:] - 1)
    seconds = table.times[arrival_of(calls + 1)] - table.times[departure_of(calls)]
    lat = np.array([station.lat for station in network.stations], float)
    lon = np.array([station.lon for station in network.stations], float)
    one = network.stop_station[table.stop[calls]]
    other = network.stop_station[table.stop[calls + 1]]
    north = lat[one] - lat[other]
    east = (lon[one] - lon[other]) * np.cos(np.radians(lat[one]))
    metres = METRES_A_DEGREE * np.hypot(north, east)
    too_brief = (seconds > 0) & (seconds < _SHORTEST_RUN) & (one != other)
    too_fast = (metres > _TOP_SPEED * (seconds + _ROUNDING)) | too_brief

    def note(faulty: Bools, warning: str) -> None:
        if not faulty.any():
            return
        first = int(np.argmax(faulty))
        train = int(table.train_of(departure_of(calls[first])))
        text = warning.format(
            train=table.trains[train].id,
            time=format_time(int(seconds[first])),
            one=network.stations[one[first]].name,
            other=network.stations[other[first]].name,
            count=int(faulty.sum()),
        )
        notes.add(text, warning)

    long_warning = tr(
        "Please check: train {train} takes {time} from {one} to {other}, which is very "
        "long (such runs: {count:,})"
    )
    fast_warning = tr(
        "Please check: train {train} takes {time} from {one} to {other}, which is too "
        "fast (such runs: {count:,})"
    )
    note(seconds > _LONGEST_RUN, long_warning)
    note(too_fast, fast_warning)


def _headways(table: Timetable, network: Network, notes: Notes) -> None:
    """Note trains of one service that start implausibly close together."""
    service = np.array(
        [network.service(train.line, train.direction) for train in table.trains], np.int64
    )
    first_stop = table.stop[table.start[:-1]]
    _, position = np.unique(service * len(network.stops) + first_stop, return_inverse=True)
    keys = np.sort(pack(position, table.times[table.origins], np.arange(len(table))))
    same_start = np.diff(key_group(keys)) == 0
    close = np.flatnonzero(same_start & (np.diff(key_time(keys)) < _SHORTEST_HEADWAY))
    if len(close):
        first_pair = keys[close[0] : close[0] + 2]
        one, other = (table.trains[train].id for train in key_call(first_pair))
        kind = tr(
            "Please check: trains {one} and {other} leave only {seconds} s apart (such headways: "
            "{count:,})"
        )
        earlier, later = key_time(first_pair).tolist()
        text = kind.format(one=one, other=other, seconds=later - earlier, count=len(close))
        notes.add(text, kind)


def warn_of_implausible(project: Project, notes: Notes, every_day: bool = True) -> None:
    """Add notes on implausible speeds, runs and headways, and on stations named like times."""
    for table in [day.baseline for day in project.tree.days] if every_day else [project.baseline]:
        _runs(table, project.network, notes)
        _headways(table, project.network, notes)
    for station in project.network.stations:
        if re.match(r"\d{1,2}[:：]\d\d", station.name):
            kind = tr("Please check: the station “{name}” is named like a time")
            notes.add(kind.format(name=station.name), kind)
