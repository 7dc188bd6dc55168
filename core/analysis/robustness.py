"""This runs both timetables on the same simulated ordinary days."""

import numpy as np

from core.analysis.finding import Chart, Duration, Finding, Series, rounded
from core.analysis.settings import lateness_text
from core.measures.delays import TIGHT, SimulatedSyncs, simulate_syncs
from core.measures.figures.evaluation import Evaluation
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.checks import check_number
from core.model.values.project import Project
from core.model.values.ridership import Ridership, entering
from core.progress import Progress, part, silent
from core.riders.even import trips_or_even
from core.riders.savings import FULL_DAYS
from core.riders.totals import JourneyTotals, Sampling
from core.text import tr


def _journey_times(
    project: Project, trips: Ridership, draws: int, seed: int, progress: Progress
) -> list[float | None]:
    """Return the mean journey time of the periods' riders, as planned and on simulated days.

    On those days they take trains as they come.
    """
    index = Index(project)
    within = entering(trips, project.settings.planned)
    riders = within.passengers.sum()
    if not riders:
        return [None, None]
    totals = JourneyTotals(index, formations_of(index), within)
    planned, _ = totals.as_planned(index.table.times)
    sampling = Sampling(min(draws, FULL_DAYS), seed=seed)
    expected = totals.expected(index.table.times, sampling, progress)
    return [rounded(seconds.sum() / riders) for seconds in (planned, expected)]


def _column(outcome: SimulatedSyncs) -> list[object]:
    low, high = np.quantile(outcome.syncs, (0.05, 0.95))
    return [
        outcome.planned_syncs,
        rounded(outcome.syncs.mean()),
        rounded(outcome.syncs.std()),
        f"{low:,.0f}–{high:,.0f}",
        rounded(outcome.waits.mean()),
        rounded(outcome.waits.std(), 2),
        rounded(100 * outcome.tight_share),
        rounded(outcome.lateness),
    ]


def under_delays(
    project: Project, draws: int = 200, seed: int = 0, progress: Progress = silent
) -> Finding:
    """Simulate so many ordinary days on each timetable."""
    check_number(tr("The number of days"), draws, 2, 100_000)
    check_number(tr("The seed"), seed, 0, 2**63)
    baseline = project.as_baseline()
    trips = trips_or_even(project)
    before = simulate_syncs(Evaluation(baseline), draws, seed, part(progress, 0, 0.25))
    after = simulate_syncs(Evaluation(project), draws, seed, part(progress, 0.25, 0.5))
    old = _journey_times(baseline, trips, draws, seed, part(progress, 0.5, 0.75))
    new = old
    if project.timetable != project.baseline:
        new = _journey_times(project, trips, draws, seed, part(progress, 0.75, 1))
    names = (
        tr("Syncs as planned"),
        tr("Syncs expected"),
        tr("Standard deviation of syncs"),
        tr("Syncs on 9 days in 10"),
        tr("Transfer wait expected (s)"),
        tr("Standard deviation of wait (s)"),
        tr("Syncs with under {seconds} s to spare (%)", seconds=TIGHT),
        tr("Mean lateness (s)"),
        tr("Journey time as planned (s)"),
        tr("Journey time expected (s)"),
    )
    shares = (100 * (np.arange(draws) + 0.5) / draws).tolist()
    series = [
        Series(tr("Baseline"), shares, np.sort(before.syncs).tolist(), "baseline"),
        Series(tr("Current"), shares, np.sort(after.syncs).tolist()),
    ]
    about = tr(
        "{draws} simulated days, on which {lateness}.",
        draws=draws,
        lateness=lateness_text(project.settings),
    )
    rows = list(zip(names, [*_column(before), *old], [*_column(after), *new], strict=True))
    chart = Chart(tr("Days, worst to best (%)"), tr("Syncs"), series)
    remarks = [
        about,
        tr(
            "Riders' walking speeds have a spread of {spread:g}.",
            spread=project.settings.walk_spread,
        ),
    ]
    if trips.made_up:
        remarks.append(tr("The riders behind the journey times are made up."))
    journeys = zip(
        (tr("Journey time as planned"), tr("Journey time expected")), old, new, strict=True
    )
    durations = [(name, *(time and Duration(time) for time in times)) for name, *times in journeys]
    columns = (tr("Figure"), tr("Baseline"), tr("Current"))
    as_read = columns, [*rows[: -len(durations)], *durations]
    return Finding(tr("On ordinary days"), columns, rows, chart, remarks, as_read)
