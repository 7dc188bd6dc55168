"""Both timetables under the same simulated delays."""

import numpy as np

from core.analysis.exhibit import Chart, Exhibit, Series, rounded
from core.measures.delays import TIGHT, Outcome, Simulation
from core.model.delay_model import DelayModel
from core.model.project import Project
from core.model.settings import check_number
from core.progress import Progress, part, silent
from core.text import tr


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
    check_number(tr("The number of days"), draws, 2, 100_000)
    check_number(tr("The seed"), seed, 0, 2**63)
    model = model or DelayModel()
    before = Simulation(project.as_baseline(), model).run(draws, seed, part(progress, 0, 0.5))
    after = Simulation(project, model).run(draws, seed, part(progress, 0.5, 1))
    names = (
        tr("Syncs as planned"), tr("Syncs expected"), tr("Standard deviation of syncs"), tr("Syncs on 9 days in 10"),
        tr("Transfer wait expected (s)"), tr("Standard deviation of wait (s)"),
        tr("Syncs with under {seconds} s to spare (%)", seconds=TIGHT), tr("Mean lateness (s)"),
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
    rows = list(zip(names, _column(before), _column(after), strict=True))
    chart = Chart(tr("Days, worst to best (%)"), tr("Syncs"), series)
    return Exhibit(tr("Under delays"), (tr("Figure"), tr("Baseline"), tr("Current")), rows, chart, [about])
