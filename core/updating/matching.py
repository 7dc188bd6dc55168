"""Which train of one timetable is which of another, whatever their ids."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from core.model.editing.runs import Run, runs_of
from core.model.values.events import departure_of
from core.model.values.network import Network
from core.model.values.timetable import Timetable
from core.updating.counterparts import Counterparts, Service

_USUAL_REACH = 900  # seconds, for a train that has no other before or after it
_ID_REACH = 1800  # seconds by which a train may have moved and still be known by its id


class Trip(NamedTuple):
    """A train in the terms of the new timetable. A line or a station that is gone is empty."""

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


def _departures(trips: Iterable[Trip]) -> dict[tuple[Service, str], list[tuple[int, str]]]:
    """Return, per platform, the times at which trains first leave it, in order, with their ids."""
    found = defaultdict(list)
    for trip in trips:
        leaves = dict(zip(trip.stations[-2::-1], trip.run.times[-3::-2].tolist(), strict=True))
        for station, time in leaves.items():
            found[trip.service, station].append((time, trip.run.id))
    return {platform: sorted(times) for platform, times in found.items()}


def _half_headway(departures: list[tuple[int, str]], time: int) -> float:
    position = bisect_left(departures, (time, ""))
    around = departures[max(0, position - 1) : position + 2]
    gaps = [abs(other - time) for other, _ in around if other != time]
    return min(gaps) / 2 if gaps else _USUAL_REACH


def matched(old: Mapping[str, Trip], new: Mapping[str, Trip]) -> dict[str, str]:
    """Return, by the id of an old train, that of the new one which it has become.

    Trains that run just alike come first. The rest are paired within half a headway: by id, then by
    having the same stations, and then by time. Last comes a train that has moved further and has
    kept its id.
    """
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
    taken = set(pairs.values())
    left = [trip for name, trip in old.items() if name not in pairs]
    services = {trip.service for trip in left}
    theirs = _departures(
        trip for name, trip in new.items() if name not in taken and trip.service in services
    )
    ours = _departures(trip for trip in old.values() if trip.service in services)
    options = []
    for trip in left:
        for call, station in enumerate(trip.stations[:-1]):
            departures = theirs.get((trip.service, station), [])
            time = int(trip.run.times[departure_of(call)])
            reach = _half_headway(ours[trip.service, station], time)
            widest = max(reach, _ID_REACH if trip.run.id in new else 0)
            near = departures[
                bisect_left(departures, (time - widest, "")) : bisect_left(
                    departures, (time + widest + 1, "")
                )
            ]
            distances = [(abs(other - time), name) for other, name in near]
            candidates = [
                (apart, name) for apart, name in distances if apart <= reach or name == trip.run.id
            ]
            options += [
                (
                    apart > reach,
                    name != trip.run.id,
                    new[name].stations != trip.stations,
                    apart,
                    trip.run.id,
                    name,
                )
                for apart, name in candidates
            ]
            if any(apart <= reach for apart, _ in candidates):
                break
    for *_, name, other in sorted(options):
        if name not in pairs and other not in taken:
            pairs[name] = other
            taken.add(other)
    return pairs
