"""A day's plans, side by side."""

import numpy as np

from core.analysis.exhibit import Comparison, Exhibit
from core.formats.writing import Row
from core.measures.evaluation import Figures
from core.measures.headline import figures_in
from core.measures.wording import new_conflicts
from core.model.days import on_plan, plan_names
from core.model.project import Project
from core.progress import Progress, nth_part, silent
from core.text import tr


def trains_changed(project: Project) -> int:
    """Those that are retimed, reshaped, added, deleted or switched off."""
    table, baseline = project.timetable, project.baseline
    retimed = set(table.train_of(np.flatnonzero(table.times != table.base)).tolist())
    counts, old_counts = table.counts.tolist(), baseline.counts.tolist()
    differing = sum(
        number in retimed or (old := baseline.index.get(train.id)) is None or counts[number] != old_counts[old]
        for number, train in enumerate(table.trains)
    )
    return differing + len(baseline.index.keys() - table.index.keys())


def compare_plans(comparison: Comparison, progress: Progress = silent) -> Exhibit:
    """A column for the baseline and for each plan."""
    project, names = comparison.project, plan_names(comparison.project)
    columns: list[tuple[Figures, float | None, int, int]] = []
    for number, name in enumerate(names):
        report, own = nth_part(progress, number, len(names)), on_plan(project, name)
        report(0)
        comparison = Comparison(own, comparison)
        if project.trips is None:
            before, after, hours = comparison.before.figures(), comparison.after.figures(), None
        else:
            (before, after), hours = comparison.figures(report), comparison.hours_saved()
        columns += [(before, None, 0, 0)] * (not number)
        columns.append((after, hours, trains_changed(own), len(new_conflicts(own))))
    rows: list[Row] = [(f.name, *(f.text(f.value(column[0])) for column in columns)) for f in figures_in(columns[0][0])]
    if project.trips is not None:
        rows.insert(0, (tr("Hours saved"), *(f"{column[1] or 0:,.1f}" for column in columns)))
    rows.append((tr("Trains changed"), *(f"{column[2]:,}" for column in columns)))
    rows.append((tr("New conflicts"), *(f"{column[3]:,}" for column in columns)))
    hint = [tr("Plans ▸ Keep as a plan makes more plans to compare.")] * (len(names) == 1)
    return Exhibit(tr("Plans"), (tr("Figure"), tr("Baseline"), *names), rows, remarks=hint)
