"""This is the notice of changes for all staff: the alterations, then each changed train."""

from collections.abc import Collection

from core.alterations.wording import sentence
from core.model.editing.runs import Run
from core.model.values.clock import format_time
from core.model.values.project import Project
from core.papers.changes import change_text, station_names
from core.papers.table import Cell, PaperTable, heading
from core.text import tr

_WIDTHS = 0.09, 0.11, 0.07, 0.16, 0.16, 0.41


def _row(project: Project, run: Run, change: str, strong: bool) -> list[Cell]:
    origin, end = station_names(project, run.stop[[0, -1]].tolist())
    line = project.network.line(run.train.line).name
    texts = line, run.train.label, format_time(run.leaves), origin, end
    return [*map(Cell, texts), Cell(change, strong=strong)]


def notice(project: Project, lines: Collection[str]) -> PaperTable:
    """Return the notice for these lines, with the trains by line and by when they leave."""
    table = project.timetable
    baseline = project.baseline
    changed = [
        (Run.of(table, number), change)
        for number, train in enumerate(table.trains)
        if train.line in lines and (change := change_text(project, number))
    ]
    cancelled = [
        (Run.of(baseline, number), tr("does not run"))
        for number, train in enumerate(baseline.trains)
        if train.line in lines and train.id not in table.index
    ]
    added = sum(run.train.id not in baseline.index for run, _ in changed)
    opening = [sentence(project, each) for each in project.alterations if each.line in lines]
    counts = tr(
        "Trains that are new: {added:,}. That do not run: {cancelled:,}. That are changed: "
        "{changed:,}. All others run as before.",
        added=added,
        cancelled=len(cancelled),
        changed=len(changed) - added,
    )
    opening.append(counts if changed or cancelled else tr("All trains run as before."))
    line_order = project.network.line_index

    def line_and_time(entry: tuple[Run, str]) -> tuple[int, int]:
        run, _ = entry
        return line_order[run.train.line], run.leaves

    listed = sorted(changed + cancelled, key=line_and_time)
    in_both = table.index.keys() & baseline.index.keys()
    body = [_row(project, run, change, run.train.id not in in_both) for run, change in listed]
    head = heading(tr("Line"), tr("Train"), tr("Leaves"), tr("From"), tr("To"), tr("Change"))
    key = tr("Changes are in minutes and seconds.")
    return PaperTable(tr("Notice of changes"), _WIDTHS, [head] if body else [], body, opening, key)
