"""What changed for the trains: headways (the paper's Fig. 17) and the largest shifts."""

import numpy as np

from core.analysis.exhibit import Chart, Comparison, Exhibit, Series, rounded
from core.measures.evaluation import Evaluation
from core.measures.headways import trend_breach
from core.model.clock import format_time
from core.text import tr


def _breach(evaluation: Evaluation, service: int) -> int | None:
    trend = evaluation.index.rules[service // 2].trend
    return None if trend == "none" else trend_breach(evaluation.headways(service), trend)


def headways(comparison: Comparison, service: int | None = None) -> Exhibit:
    """A row per service, and the chart of one: by default the one whose coefficient changed most."""
    before, after = comparison.before, comparison.after
    services = [s for s, events in enumerate(after.references) if len(events) or len(before.references[s])]
    rows = [
        (
            after.index.service_name(s), len(after.references[s]), rounded(before.equilibria[s], 3),
            rounded(after.equilibria[s], 3), _breach(before, s), _breach(after, s),
        )
        for s in services
    ]  # fmt: skip
    columns = (
        tr("Service"),
        tr("Trains"),
        tr("Equilibrium before"),
        tr("Equilibrium now"),
        tr("Breach before (s)"),
        tr("Breach now (s)"),
    )
    if service is None:
        service = max(
            services, key=lambda s: abs((before.equilibria[s] or 0) - (after.equilibria[s] or 0)), default=None
        )
    if service is None or service not in services:
        return Exhibit(tr("Headways"), columns, rows, remarks=[tr("No train of this service leaves in the period.")])
    series = [
        Series(
            name,
            np.sort(each.times[each.references[service]])[1:].tolist(),
            (each.headways(service) / 60).tolist(),
            role,
        )
        for name, role, each in comparison.roles()
    ]
    measured = after if len(after.references[service]) else before
    where = tr(
        "The chart shows {service} at {station}.",
        service=after.index.service_name(service),
        station=measured.index.station_name(measured.references[service][0]),
    )
    return Exhibit(
        tr("Headways"), columns, rows, Chart(tr("Departure"), tr("Headway (min)"), series, clock=True), [where]
    )


def largest_changes(comparison: Comparison, most: int = 200) -> Exhibit:
    index, baseline = comparison.after.index, comparison.project.baseline
    table = index.table
    change = table.times - table.base
    largest = np.maximum.reduceat(np.abs(change), 2 * table.start[:-1]) if len(table) else change
    rows = []
    for train in np.argsort(-largest, kind="stable")[: min(most, np.count_nonzero(largest))].tolist():
        span = table.span(train)
        own, leaves = change[span], (format_time(int(times[span][1])) for times in (table.base, table.times))
        service = index.service_name(int(index.train_service[train]))
        rows.append((table.trains[train].id, service, *leaves, int(own[np.abs(own).argmax()]), int(own[-2] - own[1])))
    columns = (
        tr("Train"),
        tr("Service"),
        tr("Left at"),
        tr("Leaves at"),
        tr("Largest shift (s)"),
        tr("Trip time change (s)"),
    )
    summary = tr(
        "{retimed:,|train is|trains are} retimed, {added:,} added and {deleted:,} deleted.",
        retimed=np.count_nonzero(largest),
        added=len(table.index.keys() - baseline.index.keys()),
        deleted=len(baseline.index.keys() - table.index.keys()),
    )
    return Exhibit(tr("Largest changes"), columns, rows, remarks=[summary])
