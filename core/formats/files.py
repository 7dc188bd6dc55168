"""Opens and writes any supported file, by its name."""

import datetime as dt
import os
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError
from core.formats.gtfs.export import export_gtfs
from core.formats.gtfs.feed import Feed
from core.formats.project.archive import SUFFIX, load_project, save_project
from core.formats.reading import collector_paused
from core.formats.sources import noting_sources, protect_source
from core.formats.timetable_export import export_csv
from core.formats.timetable_import import read_timetable
from core.model.project import Project
from core.progress import Progress, part, silent
from core.text import tr

SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
OUTPUT_SUFFIXES = (".csv", ".zip", SUFFIX)


class Opened(NamedTuple):
    project: Project
    notes: list[str]  # what was left out, repaired or guessed


def kind_of(path: Path) -> str:
    """One of "project", "gtfs" and "sheet"."""
    if not os.path.exists(path):
        raise InputError(tr("{file} does not exist", file=path))
    suffix = path.suffix.lower()
    if path.is_dir() or suffix == ".zip":
        return "gtfs"
    if suffix == SUFFIX or suffix in SHEET_SUFFIXES:
        return "project" if suffix == SUFFIX else "sheet"
    raise InputError(
        tr(
            "{file} is not a kind of file that MetroSync opens: GTFS (.zip or a folder), .csv, .xlsx or .metrosync",
            file=path,
        )
    )


@collector_paused()
def open_file(
    path: str | os.PathLike[str],
    *,
    date: dt.date | None = None,
    all_modes: bool = False,
    encoding: str | None = None,
    feed: str | None = None,
    progress: Progress = silent,
) -> Opened:
    """Open a GTFS feed (on `date`, by default a typical weekday), a CSV or .xlsx timetable, or a project."""
    path = Path(path)
    match kind_of(path):
        case "project":
            return Opened(load_project(path), [])
        case "sheet":
            project, notes = read_timetable(path, encoding, progress)
        case _:
            source = Feed(path, encoding, feed, part(progress, 0, 0.7))
            built = source.build(date, source.routes if all_modes else None, progress=part(progress, 0.7, 1))
            return Opened(built.project, built.notes)
    return Opened(noting_sources(project, path), notes)


def check_output(path: Path, suffixes: Collection[str] = OUTPUT_SUFFIXES) -> None:
    """Refuse a name that cannot be written, before any long work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(tr("{file} must end in one of {endings}", file=path, endings=", ".join(suffixes)))
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise InputError(tr("{file} could not be written: it is not a file in an existing folder", file=path))


def write_file(
    project: Project,
    path: str | os.PathLike[str],
    *,
    layout: str = "calls",
    lines: Collection[str] | None = None,
    progress: Progress = silent,
    overwrite: bool = False,
) -> list[str]:
    """Write .csv (in a `layout`), GTFS .zip or .metrosync. `lines` limits an export. Returns notes for the user."""
    path = Path(path)
    check_output(path)
    if not overwrite:
        protect_source(project, path, layout, lines)
    match path.suffix.lower():
        case ".zip":
            return export_gtfs(project, path, lines, progress)
        case ".csv":
            export_csv(project, path, layout, lines, progress)
        case _:
            save_project(project, path)
    return []
