"""This opens and writes any supported file, by its name."""

import datetime as dt
import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec

from core.errors import InputError
from core.formats.atomic import check_writable
from core.formats.gtfs.export import export_gtfs
from core.formats.gtfs.feed import Feed
from core.formats.gtfs.original import Validity
from core.formats.gtfs.whole_feed import export_whole_feed
from core.formats.like_days import on_like_days, originals
from core.formats.project.archive import SUFFIX, format_version, load_project, save_project
from core.formats.reading import collector_paused
from core.formats.sources import WHOLE_FEED, protect_source
from core.formats.tables.choices import TableChoices, load_choices
from core.formats.timetable_export import export_csv
from core.formats.timetable_import import read_timetable
from core.formats.workbook.export import export_workbook
from core.measures.rules.conflicts import watch_of
from core.measures.rules.promises import END_RULES
from core.model.editing.dates import day_on
from core.model.values.days import on_day, plan_name, viewing
from core.model.values.project import Project
from core.progress import Progress, part, silent
from core.text import tr

SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
OUTPUT_SUFFIXES = (".csv", ".xlsx", ".zip", SUFFIX)

_ENDS_AT_EVERY_PLATFORM = 4  # the first format version whose plans were held to that rule
File = str | os.PathLike[str]


class Opened(NamedTuple):
    """This pairs a project with notes on what was left out of it, repaired or guessed."""

    project: Project
    notes: list[str]


def kind_of(*paths: Path) -> str:
    """Return what kind of file this is: "project", "gtfs" or "sheet".

    Only tables can be opened together.
    """
    kinds = set()
    for path in paths:
        if not os.path.exists(path):
            raise InputError(tr("{file} does not exist", file=path))
        suffix = ".zip" if path.is_dir() else path.suffix.lower()
        if suffix not in (".zip", SUFFIX, *SHEET_SUFFIXES):
            cause = tr(
                "{file} is not a kind of file that MetroSync opens: GTFS (.zip or a folder), "
                ".csv, .xlsx, .xls, .ods or .metrosync"
            )
            raise InputError(cause.format(file=path))
        kinds.add({".zip": "gtfs", SUFFIX: "project"}.get(suffix, "sheet"))
    if len(paths) != 1 and kinds != {"sheet"}:
        raise InputError(tr("Only tables can be opened together"))
    return kinds.pop()


@collector_paused()
def open_file(
    path: File | Sequence[File],
    *,
    date: dt.date | None = None,
    all_modes: bool = False,
    encoding: str | None = None,
    feed: str | None = None,
    progress: Progress = silent,
    day: str | None = None,
    choices: File | TableChoices | None = None,
) -> Opened:
    """Open a GTFS feed, a timetable in a CSV file or a workbook, or a project.

    Args:
        path: The file or folder; or several tables, which become one network.
        date: The service day to bring into view. By default it is a typical weekday.
        all_modes: Whether to take a feed's buses and ferries too.
        encoding: Of text that is not UTF-8.
        feed: Which of a zip's feeds.
        progress: Is called with the share done.
        day: The name of the day type to bring into view.
        choices: A file of choices on how to read tables, as the import dialog saves it.

    Returns:
        The pair of the project and the notes on it.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    match kind_of(*paths):
        case "project":
            project = load_project(paths[0])
            is_older = format_version(paths[0]) < _ENDS_AT_EVERY_PLATFORM
            notes = _on_end_trains(project) if is_older else []
        case "sheet":
            project, notes = read_timetable(paths, _table_choices(choices, encoding), progress)
        case _:
            source = Feed(paths[0], encoding, feed, part(progress, 0, 0.7))
            routes = source.routes if all_modes else None
            built = source.build(date, routes, progress=part(progress, 0.7, 1))
            project = built.project
            notes = built.notes
    return _with_day_in_view(project, notes, date, day)


def _on_end_trains(project: Project) -> list[str]:
    """Say why a plan that kept the rules when it was saved has conflicts now."""
    notes = []
    for plan in project.tree.plans():
        view = viewing(project, plan)
        conflicts = [] if view.is_baseline else watch_of(view).new()
        if any(conflict.rule in END_RULES for conflict in conflicts):
            notes.append(
                tr(
                    "{plan} moves a first or last train. Those now have to stay as published at "
                    "every station, so the plan has conflicts for them. Its times are as you "
                    "saved them",
                    plan=", ".join(filter(None, (view.day, plan_name(plan.name)))),
                )
            )
    return notes


def _table_choices(choices: File | TableChoices | None, encoding: str | None) -> TableChoices:
    if not isinstance(choices, TableChoices):
        choices = load_choices(Path(choices)) if choices else TableChoices()
    return msgspec.structs.replace(choices, encoding=encoding or choices.encoding)


def _with_day_in_view(
    project: Project, notes: list[str], date: dt.date | None, day: str | None
) -> Opened:
    days = project.tree.days
    if day is None and date and str(date) != project.date:
        running = day_on(project.tree, date)
        if running:
            day = running.name
        elif any(each.name == str(date) for each in days):
            day = str(date)
        if day is None:
            notes.append(tr("{date} is not one of this file's dates", date=date))
    if day is not None:
        return Opened(on_day(project, day), notes)
    if project.has_several_days and not date:
        names = ", ".join(each.name for each in days)
        notes.append(
            tr(
                "The day in view is {day}. The days are: {names} (--day)",
                day=project.day,
                names=names,
            )
        )
    return Opened(project, notes)


def check_output(path: Path, suffixes: Collection[str] = OUTPUT_SUFFIXES) -> None:
    """Refuse a name that cannot be written, before any long work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            tr("{file} must end in one of {endings}", file=path, endings=", ".join(suffixes))
        )
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise InputError(
            tr("{file} could not be written: it is not a file in an existing folder", file=path)
        )
    check_writable(path)


@collector_paused()
def write_file(
    project: Project,
    path: File,
    *,
    layout: str = "calls",
    lines: Collection[str] | None = None,
    progress: Progress = silent,
    overwrite: bool = False,
    since: dt.date | None = None,
    like_days: bool = False,
    id_list: File | None = None,
    until: dt.date | None = None,
) -> list[str]:
    """Write a project, or export its plan in view.

    Args:
        project: What to write.
        path: By its ending, .csv, .xlsx, GTFS .zip or .metrosync.
        layout: Of a .csv; for a .zip, "whole-feed" gives the source feed with the edits put in, in
            place of one day.
        lines: The ids of the lines to export; None for all.
        progress: Is called with the share done.
        overwrite: Whether an export may replace the file that the timetable came from with less
            than that held.
        since: With "whole-feed", the date from which the edits apply.
        like_days: With "whole-feed", whether an edit also goes to the other day types that run its
            train at those times.
        id_list: With "whole-feed", a .csv in which to list the old trip ids against the new.
        until: With "whole-feed", the last date on which the edits apply.

    Returns:
        Notes for the user.
    """
    path = Path(path)
    check_output(path, [".zip"] if layout == WHOLE_FEED else OUTPUT_SUFFIXES)
    if not overwrite:
        protect_source(project, path, layout, lines)
    unknown = set(lines or ()) - project.network.line_index.keys()
    if unknown:
        raise InputError(tr("There is no line “{line}”", line=min(unknown)))
    match path.suffix.lower():
        case ".zip" if layout == WHOLE_FEED:
            if lines is not None:
                raise InputError(tr("The whole feed holds all lines; choose none"))
            notes: list[str] = []
            if like_days:
                project, notes = on_like_days(project, originals(project))
            validity = Validity(since, until)
            id_path = Path(id_list) if id_list else None
            return export_whole_feed(project, path, validity, id_path, progress) + notes
        case ".zip":
            return export_gtfs(project, path, lines, progress)
        case ".csv":
            export_csv(project, path, layout, lines, progress)
        case ".xlsx":
            export_workbook(project, path, lines, progress)
        case _:
            save_project(project, path)
    return []
