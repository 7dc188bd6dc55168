"""This shows what changed for the trains: headways (the paper's Fig. 17) and large shifts."""

import numpy as np

from core.analysis.comparison import Comparison
from core.analysis.finding import Chart, Finding, Series, rounded
from core.arrays import Ints
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.headways import headway_ends
from core.model.values.clock import format_time
from core.model.values.project import Project
from core.text import tr, trn


def _breach(evaluation: Evaluation, service: int) -> int | None:
    trends = {evaluation.trend(service, period) for period in range(len(evaluation.index.periods))}
    return None if trends == {"none"} else int(evaluation.breaches[service].sum())


def _equilibrium(evaluation: Evaluation, service: int) -> float | None:
    """Return a service's mean equilibrium coefficient, over the periods that have one."""
    defined = evaluation.equilibria[service][~np.isnan(evaluation.equilibria[service])]
    return rounded(defined.mean(), 3) if len(defined) else None


def _references(evaluation: Evaluation, service: int) -> Ints:
    return np.concatenate(evaluation.references[service])


def _series(name: str, role: str, evaluation: Evaluation, service: int) -> Series:
    ends = [
        headway_ends(evaluation.index, evaluation.times, events)
        for events in evaluation.references[service]
    ]
    earlier, later = (evaluation.times[np.concatenate(side)] for side in zip(*ends, strict=True))
    return Series(name, later.tolist(), ((later - earlier) / 60).tolist(), role)


def headways(
    comparison: Comparison, service: int | None = None, changed_only: bool = False
) -> Finding:
    """Return a row per service, and the chart of one, by default the one that changed most.

    With `changed_only`, the rows are those whose coefficient or breach changed, by how much.
    """
    before = comparison.before
    after = comparison.after
    services = [
        own
        for own in range(len(after.references))
        if len(_references(after, own)) or len(_references(before, own))
    ]

    def change(service: int) -> tuple[float, int]:
        equilibrium = (_equilibrium(before, service) or 0) - (_equilibrium(after, service) or 0)
        breach = (_breach(before, service) or 0) - (_breach(after, service) or 0)
        return abs(equilibrium), abs(breach)

    if changed_only:
        services = sorted((own for own in services if any(change(own))), key=change, reverse=True)
    rows = [
        (
            after.index.service_name(own),
            len(_references(after, own)),
            _equilibrium(before, own),
            _equilibrium(after, own),
            _breach(before, own),
            _breach(after, own),
        )
        for own in services
    ]
    columns = (
        tr("Service"),
        tr("Trains"),
        tr("Equilibrium before"),
        tr("Equilibrium now"),
        tr("Against the trend before (s)"),
        tr("Against the trend now (s)"),
    )
    if service is None:
        service = max(services, key=change, default=None)
    if service is None or service not in services:
        return Finding(
            tr("Headways"),
            columns,
            rows,
            remarks=[tr("No train of this service leaves in the period.")],
        )
    series = [_series(name, role, each, service) for name, role, each in comparison.roles()]
    measured = after if len(_references(after, service)) else before
    where = tr(
        "The chart shows {service} at {station}.",
        service=after.index.service_name(service),
        station=measured.index.station_name(_references(measured, service)[0]),
    )
    return Finding(
        tr("Headways"),
        columns,
        rows,
        Chart(tr("Departure"), tr("Headway (min)"), series, clock=True),
        [where],
    )


def largest_changes(comparison: Comparison, most: int = 200) -> Finding:
    """Return the trains that moved most."""
    index = comparison.after.index
    baseline = comparison.project.baseline
    table = index.table
    baseline_times = comparison.project.baseline_times
    change = table.times - baseline_times
    largest = np.maximum.reduceat(np.abs(change), table.first_events) if len(table) else change
    rows = []
    largest_first = np.argsort(-largest, kind="stable")
    listed = min(most, np.count_nonzero(largest))
    origins = table.origins
    ends = table.ends
    for train in largest_first[:listed].tolist():
        own = change[table.span(train)]
        origin = origins[train]
        row = (
            table.trains[train].id,
            index.service_name(int(index.train_service[train])),
            format_time(int(baseline_times[origin])),
            format_time(int(table.times[origin])),
            int(own[np.abs(own).argmax()]),
            int(change[ends[train]] - change[origin]),
        )
        rows.append(row)
    columns = (
        tr("Train"),
        tr("Service"),
        tr("Left at"),
        tr("Leaves at"),
        tr("Largest shift (s)"),
        tr("Trip time change (s)"),
    )
    summary = trn(
        "{count:,} train is retimed, {added:,} added and {deleted:,} deleted.",
        "{count:,} trains are retimed, {added:,} added and {deleted:,} deleted.",
        int(table.retimed(baseline_times).sum()),
        added=len(table.index.keys() - baseline.index.keys()),
        deleted=len(baseline.index.keys() - table.index.keys()),
    )
    return Finding(tr("Largest changes"), columns, rows, remarks=[summary])


def overwritten(project: Project, times: Ints) -> Finding:
    """List the trains that other `times` would change, with those edited already first."""
    table = project.timetable
    edited = table.retimed(project.baseline_times)
    rows = []
    affected = np.flatnonzero(table.retimed(times)).tolist()
    for train in sorted(affected, key=lambda train: not edited[train]):
        span = table.span(train)
        change = times[span] - table.times[span]
        origin = table.origins[train]
        largest_change = int(change[np.abs(change).argmax()])
        row = (
            project.network.line(table.trains[train].line).name,
            table.trains[train].id,
            format_time(int(table.times[origin])),
            format_time(int(times[origin])),
            largest_change,
            tr("Your edit") if edited[train] else tr("The baseline's times"),
        )
        rows.append(row)
    columns = (
        tr("Line"),
        tr("Train"),
        tr("Leaves now"),
        tr("Will leave"),
        tr("Largest shift (s)"),
        tr("Overwrites"),
    )
    remark = trn(
        "The table overwrites the times of {count:,} train.",
        "The table overwrites the times of {count:,} trains.",
        len(rows),
    )
    advice = tr(
        "If it is older than this timetable, that undoes the operator's own changes. Update keeps "
        "them."
    )
    return Finding(tr("Apply times"), columns, rows, remarks=[remark, advice])
