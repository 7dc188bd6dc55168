"""This takes an update from reading the newer timetable to moving the project to it."""

import datetime as dt
import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.alterations.resolving import Changed
from core.formats.dates import day_of_date, own_days
from core.formats.files import File, kind_of, open_file
from core.formats.gtfs.feed import Feed
from core.formats.gtfs.original import Original, line_names
from core.formats.reading import collector_paused
from core.model.values.checks import check_choice
from core.model.values.days import on_day, viewing, viewing_day, with_days, with_each_day
from core.model.values.network import Route, Station, Transfer
from core.model.values.project import Project
from core.model.values.tree import Day, Plan, new_plan_id
from core.progress import Progress, part, silent
from core.riders.demand import with_trips
from core.text import tr
from core.updating.counterparts import Counterparts
from core.updating.days import forerunner, with_riders_and_periods
from core.updating.ledger import Kind, Ledger
from core.updating.matching import matched, trips_of
from core.updating.network import note_operators_changes, with_our_network
from core.updating.plans import DayMatch, PlanUpdate

PREFERENCES = ("theirs", "ours")


def _without_our_work(project: Project) -> Project:
    """Return what a project that keeps no feed is taken to have been given.

    That is its baselines, without the lines that were typed in.
    """
    network = project.tree.network
    typed = {line.id for line in network.lines if line.itinerary}
    typed = set() if len(typed) == len(network.lines) else typed

    def published(day: Day) -> Day:
        table = day.baseline
        return replace(day, baseline=table.of_lines(table.lines - typed))

    stations = [Station(each.id, each.name, each.lat, each.lon) for each in network.stations]
    lines = [replace(line, capacity=None) for line in network.lines if line.id not in typed]
    transfers = [
        Transfer(each.source, each.target, guessed=each.guessed)
        for each in network.transfers
        if typed.isdisjoint((each.source.line, each.target.line))
    ]
    bare = replace(
        network, stations=tuple(stations), lines=tuple(lines), transfers=tuple(transfers)
    )
    return with_each_day(project.changed(tree=replace(project.tree, network=bare)), published)


def _span(project: Project) -> str:
    dates = sorted(date for day in project.tree.days for date in day.dates)
    return f"{dates[0]} – {dates[-1]}" if dates else tr("no calendar")


def _names(route: Route) -> tuple[str, str]:
    return route.short_name, route.long_name


class Update:
    """This moves a project to a newer timetable. It reads both timetables once.

    The project can then be moved with any choices, and is never changed itself.
    """

    def __init__(self, project: Project, progress: Progress = silent) -> None:
        self._ours = project
        self._original = Original(project, progress) if project.source else None
        self._was = self._original.project if self._original else _without_our_work(project)
        self._new = project
        self._file = ""
        self.notes: list[str] = []

    def take(self, new: Project, file: str) -> "Update":
        """Use the baselines of a project as the newer timetable."""
        types = (day for day in new.tree.days if day.day_type is None)
        plain = (
            replace(day, plans=(Plan(timetable=day.baseline, links=day.baseline_links),))
            for day in types
        )
        self._new = with_days(new, plain)
        self._file = file
        return self

    def read(self, paths: Sequence[Path], progress: Progress = silent, **options: Any) -> "Update":
        """Read the newer timetable, with the `options` of `open_file`.

        Routes of a feed that are the same as before are chosen and grouped into lines as they were.
        """
        if self._original is None or kind_of(*paths) != "gtfs" or options.get("all_modes"):
            new, self.notes = open_file(paths, progress=progress, **options)
            return self.take(new, paths[0].name)
        feed = Feed(paths[0], options.get("encoding"), options.get("feed"), part(progress, 0, 0.7))
        before = self._original.feed.routes
        same = {
            name
            for name in feed.routes.keys() & before.keys()
            if _names(feed.routes[name]) == _names(before[name])
        }
        chosen = {route.id for route in self._ours.network.routes}
        routes = (feed.default_routes() - same) | (same & chosen)
        names = {route: name for route, name in line_names(self._was).items() if route in same}
        built = feed.build(None, routes or None, names, part(progress, 0.7, 1))
        self.notes = built.notes
        return self.take(built.project, paths[0].name)

    def result(
        self, keep_ours: Collection[tuple[str, str]] | bool = (), progress: Progress = silent
    ) -> tuple[Project, Ledger]:
        """Return the updated project and the list of what happened.

        `keep_ours` are as for a `Ledger`.
        """
        ours = self._ours
        ledger = Ledger(keep_ours)
        pairs = Counterparts(self._was, self._new, self._file)
        note_operators_changes(self._was.network, self._new.network, pairs, ledger)
        if _span(self._was) != _span(self._new):
            ledger.add(Kind.OPERATOR, "", tr("Dates"), f"{_span(self._was)} → {_span(self._new)}")
        new = with_our_network(self._was.network, ours, self._new, pairs, ledger)
        new, sources = self._with_days(new, ledger)
        reused: set[str] = set()
        for number, (name, old) in enumerate(sources.items()):
            progress(number / len(sources))
            new = self._with_day(on_day(new, name), old, pairs, ledger, reused)
        in_view = next(
            (name for name, old in sources.items() if old is ours.day_in_view), self._new.day
        )
        cursor = ours.cursor.at(ours.plan_id)
        new = on_day(new.changed(cursor=cursor), in_view)
        return new.changed(read_from=(*ours.read_from, *new.read_from)), ledger

    def _with_days(self, new: Project, ledger: Ledger) -> tuple[Project, dict[str, Day]]:
        """Split our days of their own from the new day types.

        By name, each new day gets the old one that it follows.
        """
        days = self._ours.tree.days
        types = [day for day in days if day.day_type is None]
        commonest_first = sorted(new.tree.days, key=lambda day: -len(day.dates))
        sources = {day.name: old for day in commonest_first if (old := forerunner(day, types))}
        for day in new.tree.days:
            if day.name not in sources:
                ledger.add(
                    Kind.OPERATOR,
                    day.name,
                    tr("New day type"),
                    tr("{count:,} trains", count=len(day.baseline)),
                )
        for day in types:
            if not any(old is day for old in sources.values()):
                ledger.add(
                    Kind.DROPPED,
                    day.name,
                    tr("The day and its plans"),
                    tr("The new timetable has no such day"),
                )
        for day in (day for day in days if day.day_type is not None):
            dates = [
                date for date in map(dt.date.fromisoformat, day.dates) if day_of_date(new, date)
            ]
            lost = sorted(set(day.dates) - set(map(str, dates)))
            if lost:
                ledger.add(
                    Kind.DROPPED,
                    day.name,
                    ", ".join(lost),
                    tr("The new timetable runs no train then"),
                )
            if dates:
                was_unnamed = sources.pop("", None)
                new, names = own_days(new, dates, day.name)
                if was_unnamed:
                    sources[new.tree.days[0].name] = was_unnamed
                sources |= dict.fromkeys(names, day)
                ledger.add(Kind.CARRIED, day.name, tr("Day of its own"), ", ".join(map(str, dates)))
        return new, sources

    def _published(self, day: Day) -> Day:
        """Return one of our days as the operator had published it."""
        if self._original:
            return self._original.as_published(self._ours, day) or day
        return next(each for each in self._was.tree.days if each.name == day.name)

    def _with_day(
        self, new: Project, old: Day, pairs: Counterparts, ledger: Ledger, reused: set[str]
    ) -> Project:
        """Return the new project with the plans and riders of an `old` day on its day in view."""
        published = self._published(old)
        was = trips_of(
            published.baseline, (self._ours if published is old else self._was).network, pairs
        )
        now = trips_of(new.baseline, new.network)
        match = DayMatch(was, now, matched(was, now), published.baseline_links)
        if old.day_type is None:
            _note_trains(new.day, match, ledger)
        # A plan keeps its id, by which the window knows it, on the first day that takes it.
        plans = [
            Plan(
                plan.name,
                new.baseline,
                links=new.baseline_links,
                published=plan.published,
                id=new_plan_id() if plan.id in reused else plan.id,
            )
            for plan in old.plans
        ]
        reused.update(plan.id for plan in plans)
        day = replace(
            with_riders_and_periods(new.day_in_view, old, pairs, ledger), plans=tuple(plans)
        )
        new = with_each_day(new, lambda each: day if each.name == day.name else each)
        new = viewing_day(new, day)
        for own, plan in zip(old.plans, plans, strict=True):
            update = PlanUpdate(viewing(self._ours, own), viewing(new, plan), pairs, ledger)
            new = update.carried(match)
        new = self._with_our_lines_in_baseline(new, old)
        if old.trips and old.trips.gives_demand and new.baseline != old.baseline:
            new = with_trips(new, new.trips)
        return new

    def _with_our_lines_in_baseline(self, new: Project, old: Day) -> Project:
        """Put the lines that we added into the baseline, as they have no other."""
        theirs = self._new.network.line_index
        added_lines = new.network.line_index.keys() - theirs.keys()
        typed_in = old.baseline.lines - self._was.network.line_index.keys()
        if not added_lines or not typed_in:
            return new
        table = new.day_in_view.plans[0].timetable
        own = table.of_lines(added_lines).named(old.baseline.index)
        baseline = new.baseline.spliced(own.index, own.with_times(own.base).rebased())
        return new.changed(baseline=baseline)


def _note_trains(day: str, match: DayMatch, ledger: Ledger) -> None:
    retimed = sum(
        match.was[old].signature != match.now[new].signature for old, new in match.pairs.items()
    )
    detail = tr(
        "{added:,} added, {gone:,} gone, {retimed:,} retimed and {same:,} as they were",
        added=len(match.now) - len(match.pairs),
        gone=len(match.was) - len(match.pairs),
        retimed=retimed,
        same=len(match.pairs) - retimed,
    )
    ledger.add(Kind.OPERATOR, day, tr("Trains"), detail)


@collector_paused()
def updated(
    project: Project,
    new: File | Sequence[File] | Project,
    *,
    prefer: str = "theirs",
    progress: Progress = silent,
) -> Changed:
    """Return the project moved to a newer timetable, with notes on what happened to it.

    Args:
        project: The project.
        new: Whatever `open_file` opens, or a project whose baselines are the newer timetable.
        prefer: Who wins where both changed the same thing: "theirs", which is the operator's, or
            "ours".
        progress: Is called with the share done.
    """
    check_choice(tr("The side to prefer"), prefer, PREFERENCES)
    update = Update(project, part(progress, 0, 0.3))
    if isinstance(new, Project):
        update.take(new, new.name)
    else:
        paths = [Path(new)] if isinstance(new, str | os.PathLike) else [Path(each) for each in new]
        update.read(paths, part(progress, 0.3, 0.6))
    moved, ledger = update.result(prefer == "ours", part(progress, 0.6, 1))
    return Changed(moved, ledger.notes())
