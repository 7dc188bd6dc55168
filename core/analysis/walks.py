"""This shows how much of a plan's gain rests on the walking times, which are often guesses."""

from collections import Counter

from core.analysis.comparison import Comparison
from core.analysis.finding import Finding
from core.arrays import Floats
from core.measures.figures.chances import Chances, expected_connections
from core.measures.figures.evaluation import Evaluation
from core.model.lookups.interchanges import interchanges
from core.model.values.clock import HOUR
from core.progress import Progress, nth_part, silent
from core.riders.conditions import Conditions
from core.text import tr

_SHORTER = 0.8
_LONGER = 1.2
_FEW = 5  # interchanges worth a visit with a stopwatch


def if_walks_differ(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return the gains on an ordinary day, if all walks are a fifth shorter or longer."""
    project = comparison.project
    after = comparison.after
    chances = Chances(comparison.project)
    totals = comparison.yardstick.totals(after.index, after.formations)
    rows = []
    cases = {_SHORTER: tr("A fifth shorter"), 1.0: tr("As stated"), _LONGER: tr("A fifth longer")}
    for number, (factor, name) in enumerate(cases.items()):
        step = nth_part(progress, number, len(cases))
        seconds = comparison.yardstick.expected(totals, after.times, step, Conditions(factor))
        old = expected_connections(comparison.before, chances, factor)[0].sum()
        new = expected_connections(after, chances, factor)[0].sum()
        rows.append((name, round(seconds.sum() / HOUR), round(new - old)))
    made_up = []
    if not project.trips or project.trips.made_up:
        made_up.append(tr("The riders behind the hours are made up."))
    columns = (tr("All walks"), tr("Hours saved, expected"), tr("Syncs won, expected"))
    return Finding(tr("If the walks are wrong"), columns, rows, remarks=made_up)


def _by_interchange(evaluation: Evaluation, values: Floats, group: dict[str, str]) -> Counter[str]:
    sums: Counter[str] = Counter()
    feeders = evaluation.feeders
    for number, transfer in enumerate(feeders.transfers):
        own = values[feeders.start[number] : feeders.start[number + 1]]
        sums[group[transfer.source.station]] += own.sum()
    return sums


def worth_measuring(comparison: Comparison) -> Finding:
    """Return the interchanges at which a wrong walk would cost most of the gain.

    That is in hours where there is demand, and else in syncs.
    """
    project = comparison.project
    chances = Chances(comparison.project)
    network = project.network
    group = interchanges(project.network.transfers)

    def worth(evaluation: Evaluation, factor: float) -> Counter[str]:
        syncs, seconds = expected_connections(evaluation, chances, factor)
        hours = seconds * evaluation.feeders.passengers / HOUR
        return _by_interchange(evaluation, -hours if project.demand else syncs, group)

    def gains(factor: float) -> Counter[str]:
        won = worth(comparison.after, factor)
        won.subtract(worth(comparison.before, factor))
        return won

    stated, shorter, longer = map(gains, (1.0, _SHORTER, _LONGER))
    at_stake = {
        interchange: round(gain - min(shorter[interchange], longer[interchange]))
        for interchange, gain in stated.items()
    }
    guessed = {
        group[transfer.source.station]
        for transfer in network.transfers
        if transfer.guessed or transfer.walk is None
    }
    most_first = sorted(at_stake.items(), key=lambda item: -item[1])
    rows = []
    for interchange, loss in most_first[:_FEW]:
        if loss > 0:
            name = network.station(interchange).name
            walks = tr("estimated") if interchange in guessed else tr("given")
            rows.append((name, walks, round(stated[interchange]), loss))
    units = (
        (tr("Hours won here"), tr("Hours at stake"))
        if project.demand
        else (tr("Syncs won here"), tr("Syncs at stake"))
    )
    remark = tr(
        "At stake is what would be lost if just this interchange's walks were a fifth shorter or "
        "longer."
    )
    return Finding(
        tr("Walks most worth measuring"),
        (tr("Interchange"), tr("Walks"), *units),
        rows,
        remarks=[remark],
    )
