"""This gives the source feed back with the project's edits put in, and all else as it was.

The edits are what differs from the feed as it reads now, so they survive a new baseline. Each day
type gives its plan to publish.
"""

import datetime as dt
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from core.formats.gtfs.files import Files
from core.formats.gtfs.network_edits import WrittenRoute, left_out, put_lines, put_stops
from core.formats.gtfs.original import ALWAYS, Original, Validity
from core.formats.gtfs.references import References
from core.formats.gtfs.rival_rows import correct_rivals
from core.formats.gtfs.runs import TrainRun, runs_of
from core.formats.gtfs.services import Services
from core.formats.gtfs.transfer_rows import (
    KEY_COLUMNS,
    TERM_COLUMNS,
    Key,
    TermCells,
    link_rows,
    stated_walk,
    transfer_rows,
)
from core.formats.gtfs.trip_edits import DayEdits, TripEditor
from core.formats.writing import Row, write_csv
from core.model.lookups.index import Index
from core.model.lookups.uses import Use, platform_uses, uses_on_all_days
from core.model.values.days import plan_name, published_view, published_views
from core.model.values.network import Platform, Transfer
from core.model.values.project import Project
from core.model.values.tree import Day
from core.progress import Progress, part, silent
from core.text import tr, trn

_ID_COLUMNS = ("old_trip_id", "new_trip_id", "dates", "first_date", "last_date")
_OWN_VERSION = re.compile(r"\+[0-9a-f]{8}$")


def _corrected(project: Project, published: Project) -> list[Transfer]:
    def terms(owner: Project, transfer: Transfer) -> tuple[object, ...]:
        return stated_walk(owner, transfer), transfer.enabled, transfer.timed

    before = {
        (each.source, each.target): terms(published, each) for each in published.network.transfers
    }
    return [
        each
        for each in project.network.transfers
        if before.get((each.source, each.target)) != terms(project, each)
    ]


def _put_transfers(files: Files, rows: dict[Key, TermCells]) -> None:
    file = files["transfers.txt"]
    left = dict(rows)
    for position, row in enumerate(file.rows):
        key = tuple(file.get(row, column) for column in KEY_COLUMNS)
        if key in rows:
            left.pop(key, None)
            file.rows[position] = file.changed(row, dict(zip(TERM_COLUMNS, rows[key], strict=True)))
    for key in sorted(left):
        file.add(dict(zip(KEY_COLUMNS + TERM_COLUMNS, key + left[key], strict=True)))


def _uses(project: Project, routes: dict[str, WrittenRoute]) -> dict[Platform, Use]:
    uses = uses_on_all_days(project, platform_uses(Index(project)))
    for platform, use in uses.items():
        of_the_line = routes[platform.line].id if platform.line in routes else ""
        use.routes = {route or of_the_line for route in use.routes}
    return uses


def _walk_rows(
    project: Project, corrected: list[Transfer], uses: Mapping[Platform, Use]
) -> dict[Key, TermCells]:
    # A feed that lists one walk between stations is read as listing them all, so the guessed ones
    # go in with it.
    between_stations = any(each.source.station != each.target.station for each in corrected)
    guessed = [
        each
        for each in project.network.transfers
        if each.guessed and between_stations and each not in corrected
    ]
    plain_guesses = [replace(transfer, specials=()) for transfer in guessed]
    guessed_rows = transfer_rows(project, plain_guesses, uses, {})
    return guessed_rows | transfer_rows(project, corrected, uses, {})


def _day_edits(
    view: Project, was: Day, original: Original, files: Files, validity: Validity
) -> DayEdits | None:
    """Return how a day's plan differs from what the feed has, which is `was`.

    Return None if not at all.
    """
    network = original.project.network
    relinked = set(view.links) ^ set(was.baseline_links)
    if view.timetable == was.baseline and view.network.stops == network.stops and not relinked:
        return None
    before = runs_of(was.baseline, network)
    after = runs_of(view.timetable, view.network)
    same_trains = before.keys() == after.keys() and all(
        run.same_as(after[name]) for name, run in before.items()
    )
    if same_trains and not relinked:
        return None
    day_type = original.type_of(view.day_in_view)
    services = day_type.services if day_type else files["trips.txt"].column("service_id")
    dates = original.dates(view, view.day_in_view, validity)
    is_passing = view.day_in_view.day_type is not None or validity.until is not None
    return DayEdits(view.day, dates, min(services), before, after, relinked, is_passing)


def _reached(view: Project, dates: list[dt.date]) -> str:
    name = view.day
    if view.has_several_plans:
        name = tr("{day}, plan “{plan}”", day=view.day, plan=plan_name(view.plan))
    if not dates:
        return tr("The feed has no calendar, so the edits hold on all dates")
    return trn(
        "{day}: the edits reach {count:,} date, {first}",
        "{day}: the edits reach {count:,} dates, from {first} to {last}",
        len(dates),
        day=name,
        first=dates[0],
        last=dates[-1],
    )


def _id_rows(editor: TripEditor, services: Services) -> Iterator[Row]:
    """Yield a row for each trip that was split, written out, added or deleted."""
    for old, trips in editor.successors.items():
        if not trips:
            yield old, "", 0, "", ""
        elif [trip.id for trip in trips] != [old]:
            for trip in trips:
                dates = services.dates(trip.dates)
                first = str(dates[0]) if dates else ""
                last = str(dates[-1]) if dates else ""
                yield old, trip.id, len(dates), first, last


def _new_version(files: Files, contents: Mapping[str, bytes], dates: list[dt.date]) -> str:
    """Return the source's feed_version with a checksum of what was changed.

    A feed with none is said to be its agency's.
    """
    info = files["feed_info.txt"]
    agencies = files["agency.txt"]
    checksum = 0
    for content in contents.values():
        checksum = zlib.crc32(content, checksum)
    if not info.rows:
        name = next(agencies.column("agency_name"), "")
        url = next(agencies.column("agency_url"), "")
        language = next(agencies.column("agency_lang"), "")
        if not (name and url):
            return ""
        about = {"feed_publisher_name": name, "feed_publisher_url": url, "feed_contact_url": url}
        if dates:
            about |= {
                "feed_start_date": f"{dates[0]:%Y%m%d}",
                "feed_end_date": f"{dates[-1]:%Y%m%d}",
            }
        info.add(about | {"feed_lang": language or "und"})
    published = _OWN_VERSION.sub("", info.get(info.rows[0], "feed_version"))
    version = f"{published or 'metrosync'}+{checksum:08x}"
    info.rows = [info.changed(row, {"feed_version": version}) for row in info.rows]
    return version


class _Export:
    """This writes the whole feed, in steps that are taken in the order in which they stand.

    Each step adds its sentences to `notes`.
    """

    def __init__(self, project: Project, original: Original, validity: Validity) -> None:
        self._views = published_views(project)
        self._original = original
        self._validity = validity
        self._project = published_view(project)
        self._files = Files(original.feed.source)
        self._services = Services(original.feed.calendar, self._files)
        self.notes = list[str]()
        self._routes = put_lines(self._files, self._project, original, self.notes)
        put_stops(self._files, self._project, original, self.notes)
        self._editor = TripEditor(self._files, self._services, project.network, self._routes)
        self._edited: list[tuple[Project, DayEdits]] = []
        self._counts: dict[str, int] = {}

    def put_walks(self) -> None:
        """Write the walks that the user has given into transfers.txt.

        This comes before the trips are split, so that the rows which name them follow.
        """
        project = self._project
        corrected = _corrected(project, self._original.project)
        if corrected:
            uses = _uses(project, self._routes)
            correct_rivals(self._files["transfers.txt"], project, corrected, uses)
            _put_transfers(self._files, _walk_rows(project, corrected, uses))
            if self._validity != ALWAYS:
                self.notes.append(
                    tr(
                        "A walk holds on all dates, and not only {validity}",
                        validity=self._validity,
                    )
                )
        self._counts[tr("Transfer directions corrected: {count:,}")] = len(corrected)

    def put_trips(self) -> None:
        original = self._original
        editor = self._editor
        for view in self._views:
            was = original.as_published(view, view.day_in_view)
            if was is None:
                self.notes.append(
                    tr("The day {day} is not one of the feed's, and was left out", day=view.day)
                )
                continue
            edits = _day_edits(view, was, original, self._files, self._validity)
            if edits and edits.dates.any():
                editor.note(edits)
                self._edited.append((view, edits))
                self.notes.append(_reached(view, self._services.dates(edits.dates)))
            elif edits:
                cause = tr("{day} has no date {validity}, so its edits were left out")
                self.notes.append(cause.format(day=view.day, validity=self._validity))
        unheld = len(original.types) - len(original.project.tree.days)
        if self._edited and unheld > 0:
            self.notes.append(
                tr(
                    "Day types that are not in the project, and keep their trips: {count:,}",
                    count=unheld,
                )
            )
        editor.write()
        originals: dict[str, TrainRun] = {
            name: run for _, edits in self._edited for name, run in edits.before.items()
        }
        references = References(self._files, self._services, editor.successors, originals)
        references.follow()
        counts = editor.counts
        new_ids = sum(trip.id != old for old, own in editor.successors.items() for trip in own)
        split = tr("Trips split off, as they run unchanged on other dates: {count:,}")
        dropped = tr(
            "Transfers taken out, as their trips are unlinked or no longer meet: {count:,}"
        )
        self._counts |= {
            tr("Trips changed: {count:,}"): counts["changed"],
            tr("Trips added: {count:,}"): counts["added"],
            tr("Trips deleted: {count:,}"): counts["deleted"],
            split: counts["split"],
            tr("Frequencies written out as single trips: {count:,}"): references.written_out,
            tr("New trip ids: {count:,}"): new_ids,
            dropped: references.transfers_dropped,
        }

    def put_links(self) -> None:
        ids = self._editor.ids
        links = {}
        for view, edits in self._edited:
            made = [link for link in view.links if link in edits.relinked]
            rows = link_rows(view, made)
            for (*stops, before, after), terms in rows.items():
                for target in self._trips_on(edits, after):
                    links[*stops, ids.get((view.day, before), before), target] = terms
            if len(rows) < len(made):
                self.notes.append(
                    tr("Links and guarantees of trains that do not run or meet were left out")
                )
        _put_transfers(self._files, links)
        self._counts[tr("Connections guaranteed: {count:,}")] = len(links)

    def _trips_on(self, day: DayEdits, train: str) -> list[str]:
        """List the ids that a train has on a day's dates."""
        if (day.name, train) in self._editor.ids:
            return [self._editor.ids[day.name, train]]
        successors = self._editor.successors.get(train)
        if successors is None:
            return [train]
        return [trip.id for trip in successors if (trip.dates & day.dates).any()]

    def _feed_dates(self) -> list[dt.date]:
        return list(self._original.feed.calendar.dates.tolist())

    def write(self, path: Path, id_list: Path | None) -> None:
        changed = self._files.changed()
        contents = {name: file.content() for name, file in changed.items()}
        if self._validity != ALWAYS and changed.keys() & {"routes.txt", "stops.txt"}:
            note = tr(
                "Names, colours and stops hold on all dates, and not only {validity}",
                validity=self._validity,
            )
            self.notes.append(note)
        if not contents:
            self.notes.insert(0, tr("Nothing differs from the source feed"))
        elif version := _new_version(self._files, contents, self._feed_dates()):
            contents["feed_info.txt"] = self._files["feed_info.txt"].content()
            self.notes.append(tr("The feed_version is now {version}", version=version))
        self._files.write(path, contents)
        if id_list:
            write_csv(id_list, [_ID_COLUMNS, *_id_rows(self._editor, self._services)])
        counts = [text.format(count=count) for text, count in self._counts.items() if count]
        self.notes = list(dict.fromkeys([*counts, *self.notes, *left_out(self._project)]))


def export_whole_feed(
    project: Project,
    path: Path,
    validity: Validity = ALWAYS,
    id_list: Path | None = None,
    progress: Progress = silent,
) -> list[str]:
    """Write the feed, with each day's edits on its dates within the `validity`.

    Return what was changed, in sentences.
    """
    export = _Export(project, Original(project, part(progress, 0, 0.5)), validity)
    export.put_walks()
    export.put_trips()
    progress(0.7)
    export.put_links()
    progress(0.8)
    export.write(path, id_list)
    return export.notes
