"""This carries a plan's changes of single trains over to the new timetable."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.model.editing.numbering import all_ids
from core.model.editing.runs import Run, with_runs
from core.model.editing.services import itinerary_stop
from core.model.values.clock import format_time
from core.model.values.network import Network, Stop, unused_id
from core.model.values.project import Project
from core.model.values.timetable import Train
from core.text import tr
from core.updating.counterparts import Service
from core.updating.ledger import Kind, Ledger
from core.updating.matching import Trip


def _how_changed(was: Trip, now: Trip | None) -> str:
    if now is None:
        return tr("it no longer runs")
    if now.stations != was.stations or not np.array_equal(now.run.flags, was.run.flags):
        return tr("it has other stops")
    change = now.run.times - was.run.times
    return tr("retimed by up to {seconds:+,} s", seconds=int(change[np.abs(change).argmax()]))


class TrainMerge:
    """This puts the changes of single trains into one plan of the new project.

    Attributes:
        project: The new project, with that plan in view.
        ids: By the id that a train had in our plan, the one that it has now.
        changed: The new ids of the trains that have taken our calls and times.
    """

    def __init__(self, project: Project, old_network: Network, ledger: Ledger, scope: str) -> None:
        self.project = project
        self.ids: dict[str, str] = {}
        self.changed: set[str] = set()
        self._old_network = old_network
        self._ledger = ledger
        self._scope = scope
        self._stops = list(project.network.stops)
        self._stop_numbers = {
            (stop.id, stop.station): number for number, stop in enumerate(self._stops)
        }

    def _subject(self, trip: Trip) -> str:
        network = self._old_network
        train = trip.run.train
        line = network.line(train.line).name if train.line in network.line_index else train.line
        return f"{line} {train.id}, {format_time(trip.run.leaves)}"

    def _stop(self, trip: Trip, call: int, used: Mapping[tuple[Service, str], int]) -> int:
        """Return the new network's stop for one of our calls.

        It is the one with the same id, or else the one that the service uses there, or else a new
        one.
        """
        station = trip.stations[call]
        own = self._old_network.stops[trip.run.stop[call]].id, station
        if own in self._stop_numbers:
            return self._stop_numbers[own]
        if (trip.service, station) in used:
            return used[trip.service, station]
        made = itinerary_stop(*trip.service, station), station
        if made not in self._stop_numbers:
            self._stop_numbers[made] = len(self._stops)
            self._stops.append(Stop(*made))
        return self._stop_numbers[made]

    def merge(
        self,
        was: Mapping[str, Trip],
        ours: Mapping[str, Trip],
        theirs: Mapping[str, Trip],
        pairs: Mapping[str, str],
    ) -> None:
        """Make to `theirs`, the plan's trains, the changes that turned what `was` into `ours`.

        `pairs` give, by the id of a train that was there, its id among theirs.
        """
        self.ids |= pairs
        blocks = Counter(
            (was[old].run.train.block, theirs[new].run.train.block) for old, new in pairs.items()
        )
        self._blocks = {old: new for (old, new), _ in reversed(blocks.most_common()) if old and new}
        one_of_each_pattern = {(each.service, each.stations): each for each in theirs.values()}
        self._used = {
            (trip.service, station): stop
            for trip in one_of_each_pattern.values()
            for station, stop in zip(trip.stations, trip.run.stop.tolist(), strict=True)
        }
        self._routes = {trip.service: trip.run.train.route for trip in theirs.values()}
        self._taken = all_ids(self.project)
        self._runs: list[Run] = []
        self._gone: list[str] = []
        self._counts: Counter[str] = Counter()
        for name, old in was.items():
            self._merge_one(old, ours.get(name), theirs.get(pairs.get(name, "")))
        paired = set(pairs.values())
        theirs_too = {trip.signature: name for name, trip in theirs.items() if name not in paired}
        for name in sorted(ours.keys() - was.keys()):
            if ours[name].signature in theirs_too:
                self.ids[name] = theirs_too[ours[name].signature]
            else:
                self._put(ours[name], None, None)
        for subject, count in self._counts.items():
            self._ledger.add(Kind.CARRIED, self._scope, subject, f"{count:,}")
        project = self.project
        if len(self._stops) > len(project.network.stops):
            project = project.changed(network=replace(project.network, stops=tuple(self._stops)))
        self.project = project.changed(
            timetable=with_runs(project.timetable, self._runs, self._gone)
        )

    def _merge_one(self, was: Trip, ours: Trip | None, theirs: Trip | None) -> None:
        """Carry over what we did to one train, unless the operator's change of it wins."""
        old, own, new = (trip and trip.signature for trip in (was, ours, theirs))
        takes_ours = own not in (old, new)
        if takes_ours and new != old:
            detail = tr(
                "Ours: {ours}. The operator's: {theirs}",
                ours=_how_changed(was, ours),
                theirs=_how_changed(was, theirs),
            )
            takes_ours = self._ledger.clash(self._scope, self._subject(was), detail)
        if ours is None:
            if takes_ours and theirs:
                self._gone.append(theirs.run.id)
                self._counts[tr("Trains deleted")] += 1
            return
        marks = {
            field: getattr(ours.run.train, field)
            for field in ("block", "number", "locked", "headsign")
            if getattr(ours.run.train, field) != getattr(was.run.train, field)
            and (takes_ours or field != "headsign")
        }
        if "block" in marks:
            marks["block"] = self._blocks.get(marks["block"], marks["block"])
        if takes_ours:
            self._put(ours, theirs and theirs._replace(run=theirs.run.with_train(**marks)), was)
        elif theirs and marks:
            self._runs.append(theirs.run.with_train(**marks))

    def _as_new_train(self, ours: Trip) -> Train:
        """Return our train with an id, a block and a route that hold in the new timetable."""
        own = ours.run.train
        line, direction = ours.service
        route_is_known = any(route.id == own.route for route in self.project.network.routes)
        keeps_route = route_is_known and own.line == line
        return own._replace(
            id=unused_id(own.id, self._taken),
            line=line,
            direction=direction,
            block=self._blocks.get(own.block, own.block),
            route=own.route if keeps_route else self._routes.get(ours.service, ""),
        )

    def _put(self, ours: Trip, theirs: Trip | None, was: Trip | None) -> None:
        """Run our train, in place of theirs if there is one. Ours was made from what `was`."""
        run = ours.run
        line, _ = ours.service
        if line not in self.project.network.line_index or "" in ours.stations:
            self._ledger.add(
                Kind.DROPPED,
                self._scope,
                self._subject(ours),
                tr("Its line, or one of its stations, is gone"),
            )
            return
        if theirs and theirs.stations == ours.stations:
            base = theirs.run.base
            allowance = run.standard - run.base
            if was and was.stations == ours.stations:
                # An altered train has had this much from the start, and so has theirs.
                allowance = allowance - (was.run.standard - was.run.base)
            standard = np.maximum.accumulate(theirs.run.standard + allowance)
            run = replace(
                run, train=theirs.run.train, stop=theirs.run.stop, base=base, standard=standard
            )
        else:
            calls = range(len(ours.stations))
            stops = np.array([self._stop(ours, call, self._used) for call in calls])
            train = theirs.run.train if theirs else self._as_new_train(ours)
            run = replace(run, train=train, stop=stops)
        self._taken.add(run.id)
        self._runs.append(run)
        self.ids[ours.run.id] = run.id
        self.changed.add(run.id)
        self._counts[tr("Trains changed") if theirs else tr("Trains added")] += 1
