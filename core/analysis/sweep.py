"""This makes series of runs: what an efficiency floor costs, and what more changes win.

The first is the paper's Table 7.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from core.analysis.finding import Chart, Finding, Series, rounded
from core.analysis.settings import gain_name
from core.analysis.transfers import station_kinds, syncs_per_kind
from core.measures.figures.evaluation import Evaluation
from core.model.lookups.index import Index
from core.model.values.project import Project
from core.progress import Progress, nth_part, silent
from core.search.params import Params
from core.search.result import Result, reporting
from core.search.solve import optimize
from core.text import tr

FLOORS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


_CHANGED_SHARES = (0.02, 0.05, 0.1, 0.25, 0.5, 1.0)  # of the movable trains


def _run(project: Project, params: Params, progress: Progress) -> Result:
    return optimize(project, params, watch=reporting(progress))


def change_sweep(project: Project, params: Params, progress: Progress = silent) -> Finding:
    """Return the gain against the trains changed."""
    project = project.changed(settings=replace(project.settings, keep_pattern=False))
    movable = int(Index(project).movable.sum())
    rows = list[tuple[int, int, float]]()
    limits = sorted({math.ceil(share * movable) for share in _CHANGED_SHARES})
    for number, limit in enumerate(limits):
        limited = replace(params, method="pso-sa", max_changes=limit if limit < movable else None)
        result = _run(project, limited, nth_part(progress, number, len(limits)))
        rows.append((limit, result.trains_changed, round(result.gain)))
    name = gain_name(params.objective)
    changed = [0, *(trains for _, trains, _ in rows)]
    gains = [0, *(gain for _, _, gain in rows)]
    series = Series(tr("Optimised"), changed, gains)
    chart = Chart(tr("Trains changed"), name, [series])
    remark = tr("One run per limit. The timetable itself is not changed.")
    return Finding(
        tr("Gain by the number of trains changed"),
        (tr("At most"), tr("Trains changed"), name),
        rows,
        chart,
        [remark],
    )


def floor_sweep(
    project: Project, params: Params, floors: Sequence[float] = FLOORS, progress: Progress = silent
) -> Finding:
    """Optimise once for each of the `floors`."""
    rows = []
    syncs = []
    for number, floor in enumerate(floors):
        report = nth_part(progress, number, len(floors))
        floored = project.changed(settings=project.settings.with_rules(efficiency_floor=floor))
        result = _run(floored, params, report)
        reached = result.after.transfer_efficiency or 0
        kinds = [kind.syncs for kind in syncs_per_kind(Evaluation(result.project))]
        met = tr("yes") if reached >= floor - 1e-9 else tr("no")
        syncs.append(result.after.syncs)
        rows.append((round(100 * floor), rounded(100 * reached), met, result.after.syncs, *kinds))
    columns = (tr("Least share (%)"), tr("Reached (%)"), tr("Met"), tr("Syncs"), *station_kinds())
    chart = Chart(
        tr("Least share of riders synced (%)"),
        tr("Syncs"),
        [Series(tr("Optimised"), [100 * floor for floor in floors], syncs)],
    )
    return Finding(
        tr("Syncs against the least share of riders synced"),
        columns,
        rows,
        chart,
        [tr("One run for each share. The timetable itself is not changed.")],
    )
