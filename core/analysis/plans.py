"""This sets a day's plans side by side."""

from typing import NamedTuple

from core.analysis.comparison import Comparison
from core.analysis.figures import whole_text
from core.analysis.finding import Finding
from core.formats.writing import Row
from core.measures.figures.headline import figures_in
from core.measures.figures.values import Figures
from core.measures.live.conflict_texts import new_conflicts
from core.model.editing.baseline import trains_changed
from core.model.values.days import on_plan, plan_names
from core.progress import Progress, nth_part, part, silent
from core.text import tr


class _Column(NamedTuple):
    """This holds what is shown of one plan, or of the baseline."""

    figures: Figures
    hours_expected: float = 0.0
    hours_planned: float = 0.0
    cut_off: float = 0.0
    trains_changed: int = 0
    conflicts: int = 0


def compare_plans(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return a column for the baseline and for each plan."""
    project = comparison.project
    names = plan_names(comparison.project)
    columns: list[_Column] = []
    for number, name in enumerate(names):
        report = nth_part(progress, number, len(names))
        own = on_plan(project, name)
        report(0)
        comparison = Comparison(own, comparison)
        before = comparison.before.figures()
        after = comparison.after.figures()
        hours = (0.0, 0.0, 0.0)
        if project.trips is not None:
            before, after = comparison.figures(part(report, 0, 0.5))
            saving = comparison.saving(part(report, 0.5, 1))
            hours = saving.hours_expected, saving.hours_planned, saving.cut_off
        if not columns:
            columns.append(_Column(before))
        columns.append(_Column(after, *hours, trains_changed(own), len(new_conflicts(own))))
    rows: list[Row] = []
    if project.trips is not None:
        expected = [whole_text(column.hours_expected) for column in columns]
        planned = [whole_text(column.hours_planned) for column in columns]
        rows.append((tr("Hours saved, expected"), *expected))
        rows.append((tr("Hours saved as planned"), *planned))
    if any(column.cut_off for column in columns):
        rows.append((tr("Riders cut off"), *(whole_text(column.cut_off) for column in columns)))
    for figure in figures_in(columns[0].figures):
        texts = [figure.text(figure.value(column.figures)) for column in columns]
        rows.append((figure.name, *texts))
    rows.append((tr("Trains changed"), *(f"{column.trains_changed:,}" for column in columns)))
    rows.append((tr("New conflicts"), *(f"{column.conflicts:,}" for column in columns)))
    hint = [tr("Plans ▸ Keep as a plan makes more plans to compare.")] if len(names) == 1 else []
    return Finding(tr("Plans"), (tr("Figure"), tr("Baseline"), *names), rows, remarks=hint)
