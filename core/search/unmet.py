"""This says, by line and rule, which settings cannot be met and which a search did not meet."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from core.arrays import Bools, Ints
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.values import Figures
from core.measures.rules.conflicts import watch_of
from core.measures.rules.slack import Slack
from core.model.lookups.index import Index
from core.model.values.clock import HOUR, format_span, format_time
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.model.values.service_numbers import line_of
from core.model.values.settings import Rules
from core.search.problem.flattened import Problem
from core.text import tr, trn

# Of the limit on trains changed; a search that is held back by it seldom hits it exactly.
_AT_LIMIT = 0.8
_USUAL_JOURNEY = 1800  # seconds after the last entry for which riders are still aboard


def _widened(rule: str, line: str, count: int, rules: Rules) -> str:
    """Return the sentence on a rule that a line's baseline breaks `count` times."""
    return {
        "headway_short": trn(
            "{line}: {count} pair of trains runs closer than {limit} s; they get no closer",
            "{line}: {count} pairs of trains run closer than {limit} s; they get no closer",
            count,
            line=line,
            limit=rules.headway_min,
        ),
        "headway_long": trn(
            "{line}: {count} pair of trains runs over {limit} s apart; they get no further",
            "{line}: {count} pairs of trains run over {limit} s apart; they get no further",
            count,
            line=line,
            limit=rules.headway_max,
        ),
        "shared_short": trn(
            "{line}: {count} train follows another line's within {limit} s; it gets no closer",
            "{line}: {count} trains follow another line's within {limit} s; they get no closer",
            count,
            line=line,
            limit=rules.shared_headway,
        ),
        "turnaround_short": trn(
            "{line}: {count} turnaround takes less time than is set; it gets no shorter",
            "{line}: {count} turnarounds take less time than is set; they get no shorter",
            count,
            line=line,
        ),
    }[rule]


def check_settings(project: Project) -> list[str]:
    """Return the settings that cannot be met, and the rules widened for movable trains."""
    watch = watch_of(project)
    index = watch.index
    trains = ((conflict.rule, index.train_at(conflict.event)) for conflict in watch.inherited())
    counts = Counter(
        (index.train_line[train], rule) for rule, train in trains if index.movable[train]
    )
    notes = list(_impossible(watch.constraints.slack, index.movable))
    for (line, rule), count in sorted(counts.items()):
        notes.append(_widened(rule, index.network.lines[line].name, count, index.rules[line]))
    return notes


def _impossible(slack: Slack, movable: Bools) -> Iterator[str]:
    """Yield a sentence for each setting that no search could meet as it is written."""
    index = slack.index
    if not movable.any():
        yield tr(
            "No train can move: none of the chosen lines runs in the period, or all its trains "
            "are locked"
        )
    for service in np.unique(index.train_service[movable]).tolist():
        rules = index.rules[line_of(service)]
        trains = index.trains_of(service)
        yield from _widened_windows(index, service, trains)
        if rules.one_profile and (spread := slack.profile_spread(slack.standard_steps, service)):
            cause = tr(
                "{service}, same running times for all: its trains already differ by up to "
                "{spread} s, so all get the same changes"
            )
            yield cause.format(service=index.service_name(service), spread=spread)
        yield from _odd_steps(index, service, trains[movable[trains]])


def _widened_windows(index: Index, service: int, trains: Ints) -> Iterator[str]:
    """Yield a sentence if the first or the last of a service's `trains` is outside its window."""
    rules = index.rules[line_of(service)]
    of_first = tr(
        "{service}, first train: it leaves at {time}, outside {window}, so the window "
        "was widened to admit it"
    )
    of_last = tr(
        "{service}, last train: it leaves at {time}, outside {window}, so the window "
        "was widened to admit it"
    )
    ends = (of_first, rules.first_train, trains[0]), (of_last, rules.last_train, trains[-1])
    for cause, window, train in ends:
        published = int(index.table.standard[departure_of(index.table.start[train])])
        if window and not window[0] <= published <= window[1]:
            yield cause.format(
                service=index.service_name(service),
                time=format_time(published),
                window=format_span(window),
            )


def _odd_steps(index: Index, service: int, movable: Ints) -> Iterator[str]:
    """Yield a sentence if the time step does not suit a service's `movable` trains."""
    rules = index.rules[line_of(service)]
    times = index.table.times[index.table.events(movable)]
    if (times % rules.step).any():
        cause = tr(
            "{service}, time step: some times are not multiples of {step} s; they move by "
            "whole steps and stay so"
        )
        yield cause.format(service=index.service_name(service), step=rules.step)
    if rules.step > rules.shift:
        cause = tr(
            "{service}, time step: {step} s is more than the shift allowed, so nothing moves"
        )
        yield cause.format(service=index.service_name(service), step=rules.step)


def _trend_reached(problem: Problem, after: Evaluation, before: Figures, settled: bool) -> str:
    """Return one sentence on all services' trend, with what has kept the rest of the breach."""
    breaches = after.breaches.sum(axis=1)
    reached = trn(
        "Trend: the breach went from {before:,} s to {after:,} s, and is left on {count} service, "
        "{worst}.",
        "Trend: the breach went from {before:,} s to {after:,} s, and is left on {count} "
        "services, most of all on {worst}.",
        int(np.count_nonzero(breaches)),
        before=before.trend_breach,
        after=int(breaches.sum()),
        worst=after.index.service_name(int(breaches.argmax())),
    )
    limit = problem.params.max_changes
    if (
        limit is not None
        and limit < problem.movable.sum()
        and problem.trains_changed(after.times) >= _AT_LIMIT * limit
    ):
        cause = tr("The limit on trains changed keeps it from going lower")
    elif problem.project.settings.keep_pattern:
        cause = tr("Keeping the pattern keeps the headways as they are")
    elif settled or not problem.movable.any():
        cause = tr("The rules keep it from going lower")
    else:
        cause = tr("The search ended first; a longer one may lower it further")
    return f"{reached} {cause}"


def _beyond_the_ridership(problem: Problem, after: Evaluation) -> list[str]:
    """Return a sentence if trains were changed at hours for which no riders are known."""
    trips = problem.project.trips
    table = problem.index.table
    if trips is None or not len(trips.start):
        return []
    bands = np.unique(np.stack((trips.start, trips.end)), axis=1)
    leaves = table.times[table.origins][:, None]
    ends = table.times[table.ends][:, None]
    known = ((leaves < bands[1] + _USUAL_JOURNEY) & (ends >= bands[0])).any(axis=1)
    count = int((table.retimed(after.times) & ~known).sum())
    text = trn(
        "The riders' figures hold for those who enter {span}. They say nothing of {count:,} "
        "changed train at other hours",
        "The riders' figures hold for those who enter {span}. They say nothing of {count:,} "
        "changed trains at other hours",
        count,
        span=format_span((int(bands.min()), int(bands.max()))),
    )
    return [text] if count else []


def unmet_settings(
    problem: Problem, after: Evaluation, before: Figures, seconds_saved: float, trend_settled: bool
) -> list[str]:
    """Return what the user should know of a result."""
    index = problem.index
    project = problem.project
    objective = problem.params.objective
    unmet = list(_impossible(problem.constraints.slack, problem.movable))
    if not problem.start.feeders.transfers and objective != "journey":
        unmet.append(
            tr("The network has no transfer between two lines, so there is nothing to synchronise")
        )
    if objective == "passengers" and not project.demand:
        unmet.append(tr("There is no demand data, so each arriving train counts as one passenger"))
    if objective == "journey" and project.trips is None:
        unmet.append(
            tr(
                "No trips are loaded, so the riders are made up: one an hour between every two "
                "stations"
            )
        )
    if after.breaches.any():
        unmet.append(_trend_reached(problem, after, before, trend_settled))
    unmet += _beyond_the_ridership(problem, after)
    if seconds_saved < 0:
        unmet.append(
            tr(
                "Following the trend makes journeys longer, by {hours:,.1f} h in all",
                hours=-seconds_saved / HOUR,
            )
        )
    for floor in problem.objective.floors:
        reached = after.efficiency(floor.transfers) or 0
        if reached < floor.least - 1e-9:
            where = index.network.line(floor.line).name if floor.line else tr("Network")
            cause = tr(
                "{where}, transfer efficiency: the floor of {floor:.1%} was not reached; the best "
                "was {reached:.1%}"
            )
            unmet.append(cause.format(where=where, floor=floor.least, reached=reached))
    return unmet
