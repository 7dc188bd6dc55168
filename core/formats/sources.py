"""This keeps an export from replacing the timetable's source file with less than that held."""

import zipfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from core.errors import InputError
from core.formats.gtfs.export import DAY_SERVICE
from core.formats.timetable_export import CALL_COLUMNS
from core.model.values.project import Project
from core.text import tr

WHOLE_FEED = "whole-feed"  # the layout that gives a feed back whole
_FILES_OF_A_DAY = 7  # in the feed that the export of one day writes


def _is_source(project: Project, path: Path) -> bool:
    for name in project.read_from:
        with suppress(OSError):
            if path.samefile(name):
                return True
    data = project.source.data if project.source else None
    return data is not None and path.stat().st_size == len(data) and path.read_bytes() == data


def _is_own_export(path: Path) -> bool:
    """Tell whether a file was exported here, and so holds nothing that a new export would lack."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            services = archive.read("calendar.txt").splitlines()[1:]
            service_ids = [row.split(b",")[0] for row in services]
            return len(archive.namelist()) == _FILES_OF_A_DAY and service_ids == [
                DAY_SERVICE.encode()
            ]
    with path.open("rb") as file:
        return file.readline(1000).strip() == ",".join(CALL_COLUMNS).encode("utf-8-sig")


def replaces_source(
    project: Project, path: Path, layout: str, lines: Collection[str] | None
) -> bool:
    """Tell whether writing this export to `path` would lose something.

    The whole feed, as a `layout`, loses nothing.
    """
    if path.suffix.lower() == ".metrosync" or layout == WHOLE_FEED:
        return False
    try:
        if not _is_source(project, path):
            return False
    except OSError:
        return False
    holds_all_calls = lines is None and (layout == "calls" or path.suffix.lower() == ".zip")
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        return not (holds_all_calls and _is_own_export(path))
    return True


def protect_source(
    project: Project, path: Path, layout: str, lines: Collection[str] | None
) -> None:
    """Refuse an export that `replaces_source`."""
    if replaces_source(project, path, layout, lines):
        raise InputError(
            tr(
                "{file} is where the timetable came from, and this export holds less than it does. "
                "Choose another name, or allow it (--overwrite)",
                file=path,
            )
        )
