"""This chooses what the report for a manager holds. A section with nothing to say is left out."""

from collections.abc import Iterator
from dataclasses import replace

from core.alterations.wording import sentence
from core.analysis import day_ends, service, transfers, walks
from core.analysis.comparison import Comparison
from core.analysis.figures import figure_table, period_table
from core.analysis.finding import Finding
from core.analysis.riders import overfull, station_winners
from core.analysis.robustness import under_delays
from core.analysis.settings import settings_table
from core.analysis.vehicles import vehicles
from core.measures.live.conflict_texts import new_conflicts, waived_conflicts
from core.model.editing.baseline import trains_changed
from core.progress import Progress, part, silent
from core.text import tr

_ROWS = 10  # of a long table
_DAYS = 50  # simulated; the mean of more would differ by less than it is rounded


def _top(finding: Finding) -> Finding:
    if len(finding.rows) <= _ROWS:
        return finding
    remark = tr("The first {count} of {all:,} rows are shown.", count=_ROWS, all=len(finding.rows))
    return replace(finding, rows=finding.rows[:_ROWS], remarks=[*finding.remarks, remark])


def _without_table(finding: Finding) -> Finding:
    return replace(finding.readable(), rows=[])


def _without_empty_columns(finding: Finding) -> Finding:
    kept = [
        position
        for position, cells in enumerate(zip(*finding.rows, strict=True))
        if set(cells) - {None, ""}
    ]
    rows = [[row[position] for position in kept] for row in finding.rows]
    return replace(finding, columns=[finding.columns[position] for position in kept], rows=rows)


def _if_it_lists(finding: Finding) -> list[Finding]:
    return [_top(finding)] if finding.rows else []


def _on_running(comparison: Comparison, progress: Progress) -> Iterator[Finding]:
    project = comparison.project
    before, after = comparison.figures(progress)
    conflicts = [(text,) for text in new_conflicts(project)]
    yield from _if_it_lists(Finding(tr("New conflicts"), (tr("Conflict"),), conflicts))
    alterations = [(sentence(project, each),) for each in project.alterations]
    if alterations:
        yield Finding(tr("Alterations"), (tr("Alteration"),), alterations)
    waived = waived_conflicts(project)
    if waived:
        yield Finding(tr("Waived conflicts"), (tr("Conflict"), tr("Reason")), waived)
    yield figure_table(before, after)
    if len(after.periods) > 1:
        yield period_table(before, after)
    yield from _if_it_lists(overfull(comparison))
    old, new = (each.fleet.in_use(each.times) for each in (comparison.before, comparison.after))
    if before.vehicles != after.vehicles:
        yield _without_table(vehicles(project.network, old, new))


def _on_transfers(comparison: Comparison) -> Iterator[Finding]:
    yield _without_table(transfers.wait_distribution(comparison))
    yield _without_table(transfers.syncs_by_time(comparison))
    by_kind = transfers.syncs_by_kind(comparison)
    if len(by_kind.rows) > 1:
        yield by_kind
    if day_ends.strands(comparison):
        yield _without_table(day_ends.last_trains(comparison))


def _on_changes(comparison: Comparison, progress: Progress) -> Iterator[Finding]:
    yield _top(station_winners(comparison))
    if comparison.after.feeders.transfers:
        yield from _if_it_lists(transfers.winners_and_losers(comparison))
        yield walks.if_walks_differ(comparison, progress)
        yield from _if_it_lists(walks.worth_measuring(comparison))
    yield from _if_it_lists(service.headways(comparison, changed_only=True))
    yield from _if_it_lists(service.largest_changes(comparison, _ROWS))


def report_sections(comparison: Comparison, progress: Progress = silent) -> list[Finding]:
    """Return the sections of the report that follow its summary."""
    sections = list(_on_running(comparison, part(progress, 0, 0.2)))
    if trains_changed(comparison.project):
        sections += _on_changes(comparison, part(progress, 0.2, 0.5))
    if comparison.after.feeders.transfers:
        sections += _on_transfers(comparison)
        sections.append(under_delays(comparison.project, _DAYS, progress=part(progress, 0.5, 1)))
    return [
        _without_empty_columns(section.readable())
        for section in (*sections, settings_table(comparison))
    ]
