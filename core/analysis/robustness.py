"""Both timetables under the same simulated delays."""

import numpy as np

from core.analysis.exhibit import Chart, Exhibit, Series, rounded
from core.measures.delays import TIGHT, Outcome, Simulation
from core.model.checks import check_number
from core.model.delay_model import DelayModel
from core.model.project import Project
from core.model.trips import LONGEST_JOURNEY, Trips
from core.progress import Progress, nth_part, part, silent
from core.riders.assignment import Assigner
from core.riders.even import trips_or_even
from core.text import tr

# Hops × destinations that the days' assignments may take together: a few seconds. A mean over all riders hardly varies
# from day to day, so a few days settle it.
_ASSIGNING = 1.5e8
_FEWEST_DAYS, _MOST_DAYS = 2, 30


def _journey_times(
    project: Project, trips: Trips, model: DelayModel, draws: int, seed: int, progress: Progress
) -> list[float | None]:
    """As planned, and the mean over some of the simulated days, on which riders take the trains as they come."""
    simulation = Simulation(project, model, LONGEST_JOURNEY)
    evaluation = simulation.evaluation
    assigner, figures = Assigner(evaluation.index, trips, evaluation.links, project.settings.span), evaluation.figures()
    planned = assigner.assign(evaluation.times).added_to(figures).journey_time
    if planned is None:
        return [None, None]
    work = len(project.baseline.stop) * len(assigner.destinations)
    count, found = min(draws, _MOST_DAYS, max(_FEWEST_DAYS, int(_ASSIGNING / max(1, work)))), []
    for number, actual in enumerate(simulation.days(count, seed)):
        riders = assigner.assign(actual, nth_part(progress, number, count))
        found.append(riders.added_to(figures).journey_time or 0.0)
    return [rounded(planned), rounded(float(np.mean(found)))]


def _column(outcome: Outcome) -> list[object]:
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
    project: Project, model: DelayModel | None = None, draws: int = 200, seed: int = 0, progress: Progress = silent
) -> Exhibit:
    """Simulate so many days on each timetable."""
    check_number(tr("The number of days"), draws, 2, 100_000)
    check_number(tr("The seed"), seed, 0, 2**63)
    model = model or DelayModel()
    before = Simulation(project.as_baseline(), model).run(draws, seed, part(progress, 0, 0.25))
    after = Simulation(project, model).run(draws, seed, part(progress, 0.25, 0.5))
    trips = trips_or_even(project)
    old = _journey_times(project.as_baseline(), trips, model, draws, seed, part(progress, 0.5, 0.75))
    new = (
        old
        if project.timetable == project.baseline
        else _journey_times(project, trips, model, draws, seed, part(progress, 0.75, 1))
    )
    names = (
        tr("Syncs as planned"), tr("Syncs expected"), tr("Standard deviation of syncs"), tr("Syncs on 9 days in 10"),
        tr("Transfer wait expected (s)"), tr("Standard deviation of wait (s)"),
        tr("Syncs with under {seconds} s to spare (%)", seconds=TIGHT), tr("Mean lateness (s)"),
        tr("Journey time as planned (s)"), tr("Journey time expected (s)"),
    )  # fmt: skip
    shares = (100 * (np.arange(draws) + 0.5) / draws).tolist()
    series = [
        Series(tr("Baseline"), shares, np.sort(before.syncs).tolist(), "baseline"),
        Series(tr("Current"), shares, np.sort(after.syncs).tolist()),
    ]
    about = tr(
        "{draws} simulated days, on which {model.chance:.0%} of departures are held up, by {model.mean:g} s on "
        "average.",
        draws=draws,
        model=model,
    )
    rows = list(zip(names, [*_column(before), *old], [*_column(after), *new], strict=True))
    chart = Chart(tr("Days, worst to best (%)"), tr("Syncs"), series)
    remarks = [about, *[tr("The riders behind the journey times are made up.")] * trips.made_up]
    return Exhibit(tr("Under delays"), (tr("Figure"), tr("Baseline"), tr("Current")), rows, chart, remarks)
