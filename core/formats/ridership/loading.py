"""This gives a project its trips."""

import datetime as dt
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, cast

from core.errors import Question
from core.formats.files import File, Opened
from core.formats.reading import noting_sources
from core.formats.ridership.listing import TripChoices, parse_columns
from core.formats.ridership.table import MEAN, TripTable, read_trip_sheets
from core.formats.tables.choices import load_saved
from core.model.values.checks import check_choice
from core.model.values.project import Project
from core.model.values.ridership import EVEN
from core.progress import Progress, silent
from core.progress import part as progress_part
from core.riders.demand import with_trips
from core.riders.even import served_evenly
from core.text import tr


def load_trips(
    project: Project,
    path: File,
    *,
    date: dt.date | str | None = None,
    part: str | None = None,
    origins: str | None = None,
    pairing: Mapping[str, str] | None = None,
    encoding: str | None = None,
    progress: Progress = silent,
    periods: Mapping[str, tuple[int, int]] | None = None,
    columns: str | Mapping[str, str | Iterable[str]] | None = None,
    choices: File | None = None,
) -> Opened:
    """Read ridership for the day in view.

    Unless the day has a demand table of its own, its demand follows from it.

    Args:
        project: The project.
        path: A table of trips, or "even" for the made-up one.
        date: Which date, of a table that has several; or "mean", for the mean of those of the day
            type in view.
        part: Which sheet or day type. By default it is the one that suits the day in view.
        origins: Whether a matrix's origins are its "rows" or its "columns", where it does not say.
        pairing: Station ids by the table's names or codes; an empty id leaves a name out. The
            project keeps it.
        encoding: Of text that is not UTF-8.
        progress: Is called with the share done.
        periods: The start and the end, in seconds, of each period that the table only names.
        columns: What some columns hold, as {"origin": "From"} or "origin=From". A column is given
            by its heading or its letter.
        choices: A file of choices, as the import dialog saves it. The other arguments hold over it.

    Returns:
        The pair of the project and the notes, of which the first says how many passengers were left
        out.
    """
    if path == EVEN:
        return Opened(with_trips(project, served_evenly(project), progress), [made_up_note()])
    check_choice(tr("The origins"), origins or "rows", ("rows", "columns"))
    saved = load_saved(Path(choices), TripChoices) if choices else TripChoices()
    said = TripChoices(
        origins=cast(Literal["rows", "columns"] | None, origins) or saved.origins,
        columns=saved.columns | parse_columns(columns or {}),
        periods={**saved.periods, **(periods or {})},
    )
    project = with_pairing(project, {**saved.pairing, **(pairing or {})})
    if isinstance(date, str):
        check_choice(tr("The date"), date, (MEAN,))
    sheets = read_trip_sheets(
        Path(path), project.network, encoding, progress_part(progress, 0, 0.3)
    )
    table = TripTable(Path(path), sheets, project, said, progress_part(progress, 0.3, 0.6))
    del sheets
    trips, _, _, notes = table.matched(project, date, part or saved.part)
    if not len(trips.passengers):
        raise Question("\n".join(notes))
    project = with_trips(project, trips, progress_part(progress, 0.6, 1))
    return Opened(noting_sources(project, Path(path)), notes)


def made_up_note() -> str:
    """Return a note that says what the table `even` is."""
    return tr(
        "The trips are made up: one rider an hour between every two stations, from 06:00 to 22:00"
    )


def with_pairing(project: Project, pairing: Mapping[str, str]) -> Project:
    """Return the project, remembering what these names in tables of trips mean."""
    if not pairing:
        return project
    merged = {**dict(project.pairing), **pairing}
    return project.changed(pairing=tuple(sorted(merged.items())))
