"""Says, by line and rule, which settings cannot be met and which a search did not meet."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from core.arrays import Bools
from core.measures.bounds import Bounds
from core.measures.conflicts import ConflictWatch
from core.measures.evaluation import Evaluation
from core.model.clock import format_span, format_time
from core.model.project import Project
from core.search.problem import Problem
from core.text import fill, tr


def check_settings(project: Project) -> list[str]:
    """The settings that cannot be met, then the rules that are widened for the baseline's movable trains."""
    watch = ConflictWatch(Evaluation(project))
    index = watch.index
    sentences = {
        "headway_short": tr(
            "{line}: {count:|pair of trains runs|pairs of trains run} closer than {rules.headway_min} s; "
            "they get no closer"
        ),
        "headway_long": tr(
            "{line}: {count:|pair of trains runs|pairs of trains run} over {rules.headway_max} s apart; "
            "they get no further"
        ),
        "shared_short": tr(
            "{line}: {count:|train follows|trains follow} another line's within {rules.shared_headway} s; "
            "they get no closer"
        ),
        "turnaround_short": tr(
            "{line}: {count:|turnaround takes|turnarounds take} under {rules.turnaround} s; they get no shorter"
        ),
    }
    trains = ((conflict.rule, index.call_train[conflict.event >> 1]) for conflict in watch.inherited())
    counts = Counter((index.train_service[train] // 2, rule) for rule, train in trains if index.movable[train])
    return list(_impossible(watch.bounds, index.movable)) + [
        fill(sentences[rule], line=index.network.lines[line].name, count=count, rules=index.rules[line])
        for (line, rule), count in sorted(counts.items())
    ]


def _impossible(bounds: Bounds, movable: Bools) -> Iterator[str]:
    index, table = bounds.index, bounds.index.table
    if not movable.any():
        yield tr("No train can move: none of the chosen lines runs in the period, or all its trains are locked")
    for service in np.unique(index.train_service[movable]).tolist():
        rules, name, trains = index.rules[service // 2], index.service_name(service), index.trains_of(service)
        for rule, window, train in (
            (tr("first train"), rules.first_train, trains[0]),
            (tr("last train"), rules.last_train, trains[-1]),
        ):
            published = int(table.base[table.span(train)][1])
            if window and not window[0] <= published <= window[1]:
                cause = tr(
                    "{service}, {rule}: it leaves at {time}, outside {window}, so the window was widened to admit it"
                )
                yield cause.format(service=name, rule=rule, time=format_time(published), window=format_span(window))
        if rules.one_profile and (spread := bounds.profile_spread(bounds.base_steps, service)):
            cause = tr(
                "{service}, one profile: its trains already differ by up to {spread} s, so all get the same changes"
            )
            yield cause.format(service=name, spread=spread)
        if off := np.count_nonzero(table.times[table.events(trains[movable[trains]])] % rules.step):
            cause = tr(
                "{service}, time step: {count} times are not multiples of {step} s; they move by whole steps and "
                "stay so"
            )
            yield cause.format(service=name, count=off, step=rules.step)
        if rules.step > rules.shift:
            yield tr(
                "{service}, time step: {step} s is more than the shift allowed, so nothing moves",
                service=name,
                step=rules.step,
            )


def unmet_settings(problem: Problem, after: Evaluation) -> list[str]:
    index = problem.index
    unmet = list(_impossible(problem.bounds, problem.movable))
    if not problem.start.feeders.transfers:
        unmet.append(tr("The network has no transfer between two lines, so there is nothing to synchronise"))
    if problem.params.objective == "passengers" and not problem.project.demand:
        unmet.append(tr("There is no demand data, so each feeder counts as one passenger"))
    unmet += [
        tr("{service}, trend: a breach of {seconds} s is left", service=index.service_name(service), seconds=breach)
        for service, breach in enumerate(after.breaches)
        if breach
    ]
    for floor in problem.floors:
        if (reached := after.efficiency(floor.transfers) or 0) < floor.least - 1e-9:
            where = index.network.line(floor.line).name if floor.line else tr("Network")
            cause = tr(
                "{where}, transfer efficiency: the floor of {floor:.1%} was not reached; the best was {reached:.1%}"
            )
            unmet.append(cause.format(where=where, floor=floor.least, reached=reached))
    return unmet
