"""This puts a project's trains into the trips of its source feed."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.formats.gtfs.couplings import common_parts, coupled_groups
from core.formats.gtfs.files import Cells, Files
from core.formats.gtfs.network_edits import WrittenRoute
from core.formats.gtfs.runs import Successor, TrainRun
from core.formats.gtfs.services import Services
from core.formats.gtfs.stop_times import complete_timepoints, stop_time_rows
from core.model.values.network import Network, unused_id
from core.model.values.timetable import trip_of
from core.model.values.tree import Link


class DayEdits(NamedTuple):
    """This holds one day type's trains before and after the edits."""

    name: str
    dates: Bools
    service: str  # one of the day's, after which a new one may be named
    before: dict[str, TrainRun]
    after: dict[str, TrainRun]
    relinked: Collection[Link]  # made or undone
    # The edits are for some dates only, after which the day type runs again.
    is_passing: bool = False


@dataclass
class _Version:
    """This is what a trip becomes on some dates: one train, none, or all of a frequency's."""

    days: list[DayEdits]
    dates: Bools
    runs: list[TrainRun]
    links: frozenset[Link]
    model: str  # the source's trip whose rows it starts from, if any

    @property
    def is_passing(self) -> bool:
        return all(day.is_passing for day in self.days)

    def on(self, dates: Bools) -> "_Version":
        return replace(
            self,
            days=[day for day in self.days if (day.dates & dates).any()],
            dates=self.dates & dates,
        )

    def same_as(self, other: "_Version") -> bool:
        same_trains = [run.train.id for run in self.runs] == [run.train.id for run in other.runs]
        return (
            same_trains
            and self.links == other.links
            and all(map(TrainRun.same_as, self.runs, other.runs))
        )


def _join(versions: list[_Version], version: _Version) -> None:
    """Add a version of a trip to the list. Day types that make the same of it share one."""
    same = next((own for own in versions if own.same_as(version)), None)
    if same:
        same.days = same.days + version.days
        same.dates = same.dates | version.dates
    else:
        versions.append(version)


class TripEditor:
    """This puts a project's trains into the trips of its source feed.

    Call `note` with each day's differences, and then `write`.
    """

    def __init__(
        self,
        files: Files,
        services: Services,
        network: Network,
        routes: Mapping[str, WrittenRoute],
    ) -> None:
        """Take the `routes` by their ids, and by line for trains that have no route."""
        self._files = files
        self._services = services
        self._routes = routes
        self._stations = {stop.id: network.station(stop.station) for stop in network.stops}
        trips = files["trips.txt"]
        self._rows = dict(reversed(list(zip(trips.column("trip_id"), trips.rows, strict=True))))
        self._taken = set(self._rows)
        self._calls = defaultdict[str, list[Cells]](list)
        self._versions: dict[str, list[_Version]] = defaultdict(list)
        self._added: dict[str, list[_Version]] = defaultdict(list)
        self.counts: Counter[str] = Counter()
        self.ids: dict[tuple[str, str], str] = {}  # by day and train, the trip that it has become
        # These are by the source's trip. Added trains are under "".
        self.successors: dict[str, list[Successor]] = {}

    def note(self, day: DayEdits) -> None:
        """Record how a trip differs from the source's.

        A trip whose links differ is set apart too, as a row of transfers.txt holds on all its
        dates.
        """
        before = day.before
        after = day.after
        source = {name: name if name in self._rows else trip_of(name) for name in before}
        edited = {
            name
            for name, run in before.items()
            if name not in after or not run.same_as(after[name])
        }
        self.counts.update("changed" if name in after else "deleted" for name in edited)
        members: dict[str, list[TrainRun]] = defaultdict(list)
        for name in before.keys() & after.keys():
            members[source[name]].append(after[name])
        links = defaultdict(set)
        for link in day.relinked:
            links[source.get(link.before, link.before)].add(link)
        repeated = {
            source[link.after]
            for link in day.relinked
            if source.get(link.after, link.after) != link.after
        }
        with_edits = {source[name] for name in edited}
        with_links = links.keys() & members.keys()
        for trip in sorted(with_edits | with_links | repeated):
            runs = sorted(members[trip], key=lambda run: run.train.id)
            version = _Version([day], day.dates, runs, frozenset(links[trip]), trip)
            _join(self._versions[trip], version)
        self._note_added(day, source, links)

    def _note_added(
        self, day: DayEdits, source: Mapping[str, str], links: Mapping[str, set[Link]]
    ) -> None:
        """Note a day's added trains. Each takes its other columns from a trip with its stops."""
        added = [run for name, run in day.after.items() if name not in day.before]
        if not added:
            return
        models = {(run.train.route, *run.stops): source[name] for name, run in day.before.items()}
        for run in added:
            model = models.get((run.train.route, *run.stops), "")
            name = run.train.id
            version = _Version([day], day.dates, [run], frozenset(links[name]), model)
            _join(self._added[name], version)
        self.counts["added"] += len(added)

    def write(self) -> None:
        """Write the differences that were noted into trips.txt and stop_times.txt."""
        if not self._versions and not self._added:
            return
        trips = self._files["trips.txt"]
        times = self._files["stop_times.txt"]
        had_timepoints = "timepoint" in times.header
        for trip, row in zip(times.column("trip_id"), times.rows, strict=True):
            self._calls[trip].append(row)
        self._new_trips = defaultdict[str, list[Cells]](list)
        self._new_calls = defaultdict[str, list[Cells]](list)
        parts = self._parts_of_coupled_trips()
        for trip, versions in self._versions.items():
            self._replace(trip, versions, parts.get(trip))
        for version in chain.from_iterable(self._added.values()):
            day = version.days[0]
            run = version.runs[0]
            self._put("", self._fresh(run.train.id, day.name), version, run, day.service)
        for file, new in ((trips, self._new_trips), (times, self._new_calls)):
            added = new.pop("", [])
            kept: list[Cells] = []
            for trip, row in zip(file.column("trip_id"), file.rows, strict=True):
                if trip in self._versions:
                    kept += new.pop(trip, ())  # all its new rows stand where its first one stood
                else:
                    kept.append(row)
            file.rows = kept + added
        if "timepoint" in times.header and not had_timepoints:
            complete_timepoints(times)

    def _parts_of_coupled_trips(self) -> dict[str, list[Bools]]:
        """Return, by trip, the sets of dates into which it has to be split, as its partners are."""
        parts = {}
        for group in coupled_groups(self._files["transfers.txt"]):
            edited = [version.dates for trip in group for version in self._versions.get(trip, ())]
            for trip in sorted(group & self._rows.keys()) if edited else ():
                parts[trip] = common_parts(edited)
                self._versions.setdefault(trip, [])
        return parts

    def _replace(self, trip: str, versions: list[_Version], parts: list[Bools] | None) -> None:
        """Put a trip's versions in its place, and keep it as it was on the dates that are left."""
        service = self._files["trips.txt"].get(self._rows[trip], "service_id")
        edited = np.any([version.dates for version in versions], axis=0)
        left = self._services.runs(service) & ~edited
        unchanged = [left]
        if parts:
            unchanged = [left & part for part in parts]
            versions = [
                version.on(part)
                for version in versions
                for part in parts
                if (version.dates & part).any()
            ]
        unchanged = [dates for dates in unchanged if dates.any()]
        unchanged.sort(key=self._services.rank, reverse=True)
        heir = self._heir(trip, versions, unchanged)
        self.successors[trip] = []
        for number, dates in enumerate(unchanged):
            name = self._fresh(trip, "unchanged") if heir or number else trip
            self._keep(trip, name, dates, service)
        self.counts["split"] += bool(unchanged) and len(unchanged) + len(versions) > 1
        for version in versions:
            for run in version.runs:
                name = trip if version is heir else self._fresh(run.train.id, version.days[0].name)
                self._put(trip, name, version, run, service)

    def _heir(self, trip: str, versions: list[_Version], unchanged: list[Bools]) -> _Version | None:
        """Return the version that keeps a trip's id, or None if that stays with the unchanged trip.

        Real-time systems go by a trip's id, so it stays with most of its future dates. A passing
        change never takes it from the dates that are left.
        """
        rank = self._services.rank
        singles = [each for each in versions if [run.train.id for run in each.runs] == [trip]]
        if not singles:
            return None
        heir = max(singles, key=lambda version: (not version.is_passing, rank(version.dates)))
        if unchanged and (heir.is_passing or rank(unchanged[0]) > rank(heir.dates)):
            return None
        return heir

    def _keep(self, trip: str, name: str, dates: Bools, service: str) -> None:
        """Write a trip as it was, under a name and for some of its dates."""
        values = {"trip_id": name, "service_id": self._services.on(dates, service)}
        self._new_trips[trip].append(self._files["trips.txt"].changed(self._rows[trip], values))
        calls = self._calls[trip]
        if name != trip:
            times = self._files["stop_times.txt"]
            calls = [times.changed(row, {"trip_id": name}) for row in calls]
        self._new_calls[trip] += calls
        self.successors[trip].append(Successor(name, dates))

    def _fresh(self, name: str, label: str) -> str:
        suffix = re.sub(r"[^\w-]+", "", label, flags=re.ASCII)
        name = unused_id(f"{name}~{suffix}" if name in self._taken else name, self._taken)
        self._taken.add(name)
        return name

    def _put(self, source: str, name: str, version: _Version, run: TrainRun, service: str) -> None:
        """Write one train of a version as the trip `name`, in the place of the trip `source`."""
        trips = self._files["trips.txt"]
        times = self._files["stop_times.txt"]
        train = run.train
        row = self._rows.get(version.model, [])
        calls = self._calls.get(version.model, [])
        before = version.days[0].before.get(train.id)
        end = self._stations[run.stops[-1]]
        trip = Successor(name, version.dates, run, version.links)
        trip.new_end = before is not None and self._stations.get(before.stops[-1]) != end
        headsign = train.headsign
        stop_headsigns = times.column("stop_headsign", calls)
        if trip.new_end and (trips.get(row, "trip_headsign") or any(stop_headsigns)):
            headsign = end.name
        values: dict[str, object] = {
            "trip_id": name,
            "service_id": self._services.on(version.dates, service),
            "block_id": train.block,
            "trip_headsign": headsign,
            "trip_short_name": train.number,
        }
        if not version.model:
            route = train.route or self._routes[train.line].id
            flipped = route in self._routes and self._routes[route].flipped
            values |= {"route_id": route, "direction_id": train.direction ^ flipped}
        self._new_trips[source].append(trips.changed(row, values))
        model_calls = calls if version.model else []
        self._new_calls[source] += stop_time_rows(times, trip, before, model_calls)
        self.successors.setdefault(source, []).append(trip)
        self.ids |= {(day.name, train.id): name for day in version.days}
