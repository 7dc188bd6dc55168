"""This reads sheets into a draft, and sorts the trains into days and lines."""

import re
from collections import Counter
from collections.abc import Sequence

from core.errors import InputError
from core.formats import limits
from core.formats.reading import Notes
from core.formats.tables.assembly.grouping import assign_days_and_lines
from core.formats.tables.assembly.midnight import settle_clock
from core.formats.tables.assembly.signalling import (
    cut_at_turns,
    join_platforms,
    leave_out_depot_moves,
)
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.choices import SheetChoices, TableChoices
from core.formats.tables.draft import Draft, DraftTrain
from core.formats.tables.layout.accounting import (
    corrected,
    drop_zero_times,
    report_unused,
    without_faulty,
)
from core.formats.tables.layout.asides import asides
from core.formats.tables.layout.readings import read_sheet
from core.model.values.clock import format_minute
from core.progress import Progress, nth_part, silent
from core.text import tr, trn


def _name_trains(draft: Draft, notes: Notes) -> None:
    unnamed = [train for train in draft.trains if not train.id and train.calls]
    taken = {(train.day, train.id) for train in draft.trains}
    copies: Counter[tuple[str, str]] = Counter()
    for train in unnamed:
        first = train.calls[0]
        origin = re.sub(r"(?<=.)[(（].*", "", first.station).strip()  # without what is in brackets
        name = f"{origin} {format_minute(first.departure)}"
        copies[train.day, name] += 1 + ((train.day, name) in taken)
        train.id = name if copies[train.day, name] == 1 else f"{name}-{copies[train.day, name]}"
    if unnamed:
        notes.add(
            trn(
                "{count:,} train has no number, and is named by where and when it starts",
                "{count:,} trains have no number, and are named by where and when they start",
                len(unnamed),
            )
        )


def _has_choices(sheet: Sheet, choices: TableChoices) -> bool:
    """Tell whether the user has said anything of this very sheet."""
    own = choices.sheets.get(sheet.name, choices.sheets.get(sheet.title))
    return own not in (None, SheetChoices())


def read_draft(
    sheets: Sequence[Sheet],
    choices: TableChoices,
    draft: Draft,
    notes: Notes,
    progress: Progress = silent,
) -> None:
    """Read the trains of some sheets into the `draft`.

    If this fails, the draft still shows what the cells read so far were taken for.
    """
    aside = asides([sheet for sheet in sheets if not sheet.hidden])
    for number, sheet in enumerate(sheets):
        own = choices.of(sheet.name, sheet.title)
        before = len(draft.trains)
        if sheet.hidden and not own.use:
            notes.add(tr("{file} is hidden, and was left out", file=sheet.name))
        elif sheet.name in aside and not _has_choices(sheet, choices):
            notes.add(tr("{file} holds no timetable, and was left out", file=sheet.name))
        elif own.use is not False and (sheet := corrected(sheet, own)).rows:
            read_sheet(sheet, own, draft, notes, nth_part(progress, number, len(sheets)))
            if len(draft.trains) == before:
                notes.add(tr("{file} holds no train", file=sheet.name))
            else:
                report_unused(sheet, draft, notes)
    if draft.trains:
        calls = sum(len(train.calls) for train in draft.trains)
        limits.check_timetable(sheets[0].name, len(draft.trains), calls)
        _name_trains(draft, notes)
        draft.trains = _settled(draft.trains, choices, notes)
    if not draft.trains:
        cause = tr(
            "{file} holds no timetable. It needs the columns train, station and departure, or a "
            "grid of stations by trains"
        )
        raise InputError("\n".join([cause.format(file=sheets[0].name), *notes.lines()]))


def _settled(trains: list[DraftTrain], choices: TableChoices, notes: Notes) -> list[DraftTrain]:
    """Return the trains that run, each with its day, its line and times on the day's clock."""
    for train in trains:
        drop_zero_times(train, notes)
    trains = leave_out_depot_moves(trains, notes)
    join_platforms(trains, notes)
    for train in trains:
        if len(train.calls) == 1 and not train.faults:
            kind = tr("train {train} has only one call, and was left out")
            notes.row(train.file, train.calls[0].row, kind, train.calls[0].column, train=train.id)
    trains = [
        train for train in cut_at_turns(trains, notes) if len(train.calls) > 1 or train.faults
    ]
    running = [train for train in trains if len(train.calls) > 1]
    assign_days_and_lines(running, choices.alike, notes)
    settle_clock(running, notes)
    return without_faulty(trains, choices.skip_faulty, notes)
