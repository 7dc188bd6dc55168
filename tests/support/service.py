"""A made-up line with a regular service, for the tests of alterations."""

from core.model.values.clock import format_time, parse_time
from support.networks import written

STATIONS = "ABCDE"
RUN = 120
DWELL = 30


def _calls(stations, leaves):
    times = [leaves + (RUN + DWELL) * n for n in range(len(stations))]
    stands = [0, *[DWELL] * (len(stations) - 1)]
    return ", ".join(
        f"{name} "
        f"{format_time(time - stand)}-{format_time(time - stand if name == stations[-1] else time)}"
        for name, time, stand in zip(stations, times, stands, strict=True)
    )


def regular(headway=600, first="7:00", last="11:00", **settings):
    """Line P runs A to E and back, and line Q crosses it at C."""
    trains = {}
    for number, leaves in enumerate(range(parse_time(first), parse_time(last) + 1, headway)):
        trains[f"t{101 + 2 * number} P 0"] = _calls(STATIONS, leaves)
        trains[f"t{100 + 2 * number} P 1"] = _calls(STATIONS[::-1], leaves + 180)
        trains[f"q{100 + number} Q 0"] = _calls("XCY", leaves + 240)
    return written(trains, **settings)


def served(project, train):
    """The stations at which a train serves riders, as one word."""
    table = project.timetable
    calls = table.calls([table.index[train]])
    return "".join(
        project.network.stops[table.stop[call]].station for call in calls if not table.flags[call]
    )


def departures(project, station, direction=0, line="P"):
    """The sorted times at which a direction's trains leave a station."""
    table = project.timetable
    return sorted(
        int(table.times[2 * call + 1])
        for number, train in enumerate(table.trains)
        if train.service == (line, direction)
        for call in table.calls([number])[:-1]
        if project.network.stops[table.stop[call]].station == station and not table.flags[call]
    )


def between(times, start, end):
    return [time for time in times if parse_time(start) <= time < parse_time(end)]
