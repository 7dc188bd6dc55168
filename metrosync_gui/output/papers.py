"""This writes the papers that a plan is handed over with, singly or as a day's whole pack."""

import re
from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError
from core.model.lookups.index import Index
from core.model.values.clock import HOUR
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.service_numbers import DIRECTIONS
from core.papers.duties import Duties
from core.papers.notice import notice
from core.papers.vehicle_cards import vehicle_cards
from core.papers.working_timetable import working_timetable
from core.progress import Progress, nth_part, silent
from core.text import tr
from metrosync_gui.output.departure_sheets import departure_pages
from metrosync_gui.output.drawings import diagram_pages
from metrosync_gui.output.pages import Page, stamped, write_pages
from metrosync_gui.output.tables import table_pages

_DIAGRAM_SPAN = 2 * HOUR  # seconds on a page; a two-minute headway can still be followed
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|\x00-\x1f]+')
_LONGEST_NAME = 60  # letters of a line's name in a file's


def paper_names() -> dict[str, str]:
    """Return what each kind of paper is called."""
    return {
        "notice": tr("Notice of changes"),
        "timetable": tr("Working timetable"),
        "cards": tr("Vehicle cards"),
        "diagram": tr("Diagram"),
        "departures": tr("Departure sheets"),
    }


def _line_pages(duties: Duties, paper: str, line: str) -> list[Page]:
    project = duties.index.project
    table = project.timetable
    trains = table.numbers_on([line])
    if not trains:
        return []
    if paper == "diagram":
        times = table.times[table.events(trains)]
        return diagram_pages(project, line, DIRECTIONS, (times.min(), times.max()), _DIAGRAM_SPAN)
    if paper == "departures":
        return departure_pages(project, line=line)
    if paper == "timetable":
        return table_pages(working_timetable(duties, line))
    return table_pages(vehicle_cards(duties, line))


def _all_lines(project: Project) -> list[str]:
    return [line.id for line in project.network.lines]


def paper_pages(
    project: Project, paper: str, lines: Sequence[str] | None = None, progress: Progress = silent
) -> list[Page]:
    """Return the pages of one of the `paper_names`, for these lines or for all.

    They are not yet `stamped`.
    """
    lines = lines or _all_lines(project)
    if paper == "notice":
        return table_pages([notice(project, lines)])
    duties = Duties(Index(project))
    pages = []
    for number, line in enumerate(lines):
        progress(number / len(lines))
        pages += _line_pages(duties, paper, line)
    if not pages and paper == "cards":
        raise InputError(
            tr("No vehicle is followed on these lines. Set a least turnaround in the rules")
        )
    if not pages:
        raise InputError(tr("There is no train to export"))
    return pages


def write_pack(
    project: Project, folder: Path, lines: Sequence[str] | None = None, progress: Progress = silent
) -> list[Path]:
    """Write the notice and each line's other papers into a folder, as PDFs, and return their paths.

    Files of the same names are replaced.
    """
    lines = lines or _all_lines(project)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            tr("{file} could not be written: {cause}", file=folder, cause=error.strerror)
        ) from error
    names = paper_names()
    notice_pages = stamped(project, paper_pages(project, "notice", lines))
    written = write_pages(folder / f"{names.pop('notice')}.pdf", notice_pages)
    duties = Duties(Index(project))
    jobs = [(line, paper) for line in lines for paper in names]
    for number, (line, paper) in enumerate(jobs):
        pages = _line_pages(duties, paper, line)
        if pages:
            allowed = _NOT_IN_FILE_NAMES.sub(" ", project.network.line(line).name)
            line_name = allowed[:_LONGEST_NAME].strip()
            path = _free_path(folder, f"{names[paper]} - {line_name}", written)
            report = nth_part(progress, number, len(jobs))
            written += write_pages(path, stamped(project, pages), report)
    return written


def _free_path(folder: Path, stem: str, written: list[Path]) -> Path:
    """Return a path that none of those `written` has.

    Two lines may have one name, or names that differ only in case, which Windows takes for one.
    """
    taken = {path.stem.casefold() for path in written}
    suffix = unused_id(stem.casefold(), taken).removeprefix(stem.casefold())
    return folder / f"{stem}{suffix}.pdf"
