"""This defines a table to print, and the line that identifies every printed page."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from core.model.values.days import plan_name
from core.model.values.project import Project
from core.text import tr

_MOST_DATES_LISTED = 5  # more would not fit the foot of a page
SEPARATOR = "  ·  "


class Cell(NamedTuple):
    """This is one cell of a printed table. It is always drawn as plain text."""

    text: str = ""
    changed: bool = False  # it differs from the baseline
    strong: bool = False


class PaperTable(NamedTuple):
    """This is a table that starts a page, and runs on to more if it has to."""

    title: str
    widths: Sequence[float]  # of the columns, as shares of the page's width
    head: Sequence[Sequence[Cell]]  # the rows that are repeated on each page
    body: Sequence[Sequence[Cell]]
    opening: Sequence[str] = ()  # paragraphs above the table
    key: str = ""  # explains the marks, at the foot of each page


def heading(*texts: str) -> list[Cell]:
    """Return a row of headings."""
    return [Cell(text, strong=True) for text in texts]


def dates_text(project: Project) -> str:
    """Say on which dates the plan in view holds: each if they are few, and else their range."""
    dates = sorted(project.dates or filter(None, [project.date]))
    if not dates:
        return tr("No dates are set")
    if len(dates) <= _MOST_DATES_LISTED:
        return tr("Holds on {dates}", dates=", ".join(dates))
    return tr(
        "Holds on {count} dates, {first} to {last}",
        count=len(dates),
        first=dates[0],
        last=dates[-1],
    )


def stamp(project: Project) -> str:
    """Return the names of the project, the day and the plan, the plan's dates, and today's date."""
    printed = tr("Printed {date}", date=dt.date.today().isoformat())
    parts = project.name, project.day, plan_name(project.plan), dates_text(project), printed
    return SEPARATOR.join(filter(None, parts))
