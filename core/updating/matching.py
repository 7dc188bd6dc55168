"""This finds which train of one timetable is which of another, whatever their ids."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from core.model.editing.runs import Run, runs_of
from core.model.values.events import DEPARTURES, departure_of
from core.model.values.network import Network
from core.model.values.timetable import Timetable
from core.updating.counterparts import Counterparts, Service

Departures = dict[tuple[Service, str], list[tuple[int, str]]]

_USUAL_REACH = 900  # seconds, for a train that has no other before or after it
_ID_REACH = 1800  # seconds by which a train may have moved and still be known by its id


class Trip(NamedTuple):
    """This is a train in the terms of the new timetable. A line or station that is gone is
    empty.
    """

    run: Run
    service: Service
    stations: tuple[str, ...]

    @property
    def signature(self) -> tuple[object, ...]:
        """Return what is equal for two trains that run alike."""
        return self.service, self.stations, self.run.times.tobytes(), self.run.flags.tobytes()


def trips_of(
    table: Timetable, network: Network, pairs: Counterparts | None = None
) -> dict[str, Trip]:
    """Return a timetable's trains by id. `pairs` translate those of the old timetable."""
    stations = [
        pairs.stations.get(stop.station, "") if pairs else stop.station for stop in network.stops
    ]
    trips = {}
    for name, run in runs_of(table).items():
        service = run.train.service
        if pairs:
            service = pairs.services.get(service, ("", 0))
        calls_at = tuple(stations[stop] for stop in run.stop.tolist())
        trips[name] = Trip(run, service, calls_at)
    return trips


def _departures(trips: Iterable[Trip]) -> Departures:
    """Return, per platform, the times at which trains first leave it, in order, with their ids."""
    found = defaultdict(list)
    for trip in trips:
        leaves: dict[str, int] = {}
        times = trip.run.times[DEPARTURES].tolist()
        for station, time in zip(trip.stations[:-1], times, strict=False):
            leaves.setdefault(station, time)
        for station, time in leaves.items():
            found[trip.service, station].append((time, trip.run.id))
    return {platform: sorted(times) for platform, times in found.items()}


def _half_headway(departures: list[tuple[int, str]], time: int) -> float:
    position = bisect_left(departures, (time, ""))
    around = departures[max(0, position - 1) : position + 2]
    gaps = [abs(other - time) for other, _ in around if other != time]
    return min(gaps) / 2 if gaps else _USUAL_REACH


class _Option(NamedTuple):
    """This is a new train that an old one may have become. The likeliest sorts first."""

    is_far: bool  # more than half a headway away
    has_other_id: bool
    has_other_stations: bool
    seconds_apart: int
    old: str
    new: str


def _running_alike(old: Mapping[str, Trip], new: Mapping[str, Trip]) -> dict[str, str]:
    """Pair the trains that have just the same calls and times, by their ids where they can be."""
    pairs = {
        name: name
        for name, trip in old.items()
        if name in new and new[name].signature == trip.signature
    }
    alike = defaultdict(list)
    for name in sorted(new.keys() - pairs.keys(), reverse=True):
        alike[new[name].signature].append(name)
    for name, trip in old.items():
        if name not in pairs and alike.get(trip.signature):
            pairs[name] = alike[trip.signature].pop()
    return pairs


def _options(
    trip: Trip, new: Mapping[str, Trip], ours: Departures, theirs: Departures
) -> Iterator[_Option]:
    """Yield the new trains near an old one, up to the first station that has one in reach."""
    own_id = trip.run.id
    for call, station in enumerate(trip.stations[:-1]):
        departures = theirs.get((trip.service, station), [])
        time = int(trip.run.times[departure_of(call)])
        reach = _half_headway(ours[trip.service, station], time)
        widest = max(reach, _ID_REACH if own_id in new else 0)
        first = bisect_left(departures, (time - widest, ""))
        end = bisect_left(departures, (time + widest + 1, ""))
        has_one_in_reach = False
        for other_time, name in departures[first:end]:
            apart = abs(other_time - time)
            has_one_in_reach |= apart <= reach
            if apart <= reach or name == own_id:
                other_stations = new[name].stations != trip.stations
                yield _Option(apart > reach, name != own_id, other_stations, apart, own_id, name)
        if has_one_in_reach:
            return


def matched(old: Mapping[str, Trip], new: Mapping[str, Trip]) -> dict[str, str]:
    """Return, by the id of an old train, that of the new one which it has become.

    Trains that run just alike come first. The rest are paired within half a headway: by id, then by
    having the same stations, and then by time. Last comes a train that has moved further and has
    kept its id.
    """
    pairs = _running_alike(old, new)
    taken = set(pairs.values())
    left = [trip for name, trip in old.items() if name not in pairs]
    services = {trip.service for trip in left}
    theirs = _departures(
        trip for name, trip in new.items() if name not in taken and trip.service in services
    )
    ours = _departures(trip for trip in old.values() if trip.service in services)
    options = [option for trip in left for option in _options(trip, new, ours, theirs)]
    for option in sorted(options):
        if option.old not in pairs and option.new not in taken:
            pairs[option.old] = option.new
            taken.add(option.new)
    return pairs
