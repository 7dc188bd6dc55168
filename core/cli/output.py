"""This holds what the commands print and write.

Results go to standard output; progress and warnings to standard error.
"""

import json
import sys
import unicodedata
from argparse import Namespace
from collections.abc import Iterable

from core.analysis.finding import Finding
from core.cli.loading import read_project
from core.errors import InputError
from core.formats.files import check_output, write_file
from core.formats.gtfs.original import Validity, source_feed
from core.formats.like_days import on_like_days, originals
from core.formats.sources import WHOLE_FEED, protect_source
from core.measures.live.conflict_texts import conflicts_heading, new_conflicts, published_conflicts
from core.measures.vehicles.workings import with_blocks
from core.model.lookups.names import Names
from core.model.values.days import publish, published_view
from core.model.values.project import Project
from core.text import tr

_SHOWN_CONFLICTS = 5


def warn(notes: Iterable[str]) -> None:
    """Print notes to the standard error, a line each."""
    for note in notes:
        print(note, file=sys.stderr)


def load(arguments: Namespace) -> Project:
    """Return the project that the flags describe, and print the readers' notes."""
    project, notes = read_project(arguments)
    warn(notes)
    return project


def chosen_lines(arguments: Namespace, project: Project) -> tuple[str, ...] | None:
    """Return the ids of the lines that --lines names, or None without that flag."""
    if arguments.lines is None:
        return None
    names = Names(project.network)
    return tuple(map(names.line, arguments.lines.split(",")))


def _width(text: str) -> int:
    """Return a text's width on a terminal, where a Chinese character takes two columns."""
    wide = [letter for letter in text if unicodedata.east_asian_width(letter) in "WF"]
    return len(text) + len(wide)


def _cell_text(cell: object) -> str:
    return "" if cell is None else str(cell)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def show(arguments: Namespace, data: object, *findings: Finding) -> None:
    """Print a command's result: as JSON if that is asked for, and else as tables."""
    if arguments.json:
        print(json.dumps(data, indent=2))
        return
    for number, finding in enumerate(findings):
        rows = [list(map(_cell_text, row)) for row in finding.csv_rows()]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        padded = (map(_padded, row, widths) for row in rows)
        lines = ["  ".join(cells).rstrip() for cells in padded]
        if number:
            print()
        print(*lines, *finding.remarks, sep="\n", flush=True)


def checked_layout(
    arguments: Namespace, project: Project, layout: str, lines: tuple[str, ...] | None
) -> str:
    """Return the layout to write.

    What would stop the writing is refused now, before any long work.
    """
    if arguments.whole_feed:
        check_output(arguments.out, [".zip"])
        source_feed(project)
        Validity(arguments.from_date, arguments.until_date)
        layout = WHOLE_FEED
    for name in ("from_date", "until_date", "like_days", "id_list"):
        if getattr(arguments, name) and not arguments.whole_feed:
            raise InputError(
                tr("{flag} needs {other}", flag="--" + name.replace("_", "-"), other="--whole-feed")
            )
    if arguments.id_list:
        check_output(arguments.id_list, [".csv"])
    if not arguments.overwrite:
        protect_source(project, arguments.out, layout, lines)
    return layout


def write(
    arguments: Namespace, project: Project, layout: str, lines: tuple[str, ...] | None = None
) -> int:
    """Write the project, warn of its new conflicts, and return their number."""
    if layout == WHOLE_FEED:
        # A plan that was asked for, or given times, is the one that the user means to see in the
        # feed.
        project = publish(project) if arguments.plan or arguments.times else published_view(project)
    if arguments.workings:
        project = with_blocks(project)
    if arguments.like_days:
        project, notes = on_like_days(project, originals(project))
        warn(notes)
    options = {
        "since": arguments.from_date,
        "until": arguments.until_date,
        "id_list": arguments.id_list,
    }
    warn(write_file(project, arguments.out, layout=layout, lines=lines, overwrite=True, **options))
    conflicts = published_conflicts(project) if layout == WHOLE_FEED else new_conflicts(project)
    if conflicts:
        warn([conflicts_heading(len(conflicts)), *conflicts[:_SHOWN_CONFLICTS]])
    return len(conflicts)
