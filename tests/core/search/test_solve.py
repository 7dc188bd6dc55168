import random
from dataclasses import replace

import numpy as np
import pytest
from support import reference
from support.feeds import FEEDS, MORNING, real
from support.networks import random_project, written
from support.searching import check

from core.api import (
    Params,
    Rules,
    evaluate,
    example,
    new_conflicts,
    open_file,
    optimize,
    write_file,
)
from core.formats.timetable_import import read_times
from core.measures.live.conflict_texts import conflicts_brought
from core.measures.live.state import Live
from core.model.editing import trains
from core.model.values.project import Project
from core.model.values.settings import ANY_TIME
from core.search.params import OBJECTIVES


@pytest.mark.parametrize("method", ["pso-sa", "paper", "pso", "sa", "ga"])
@pytest.mark.parametrize("seed", range(60))
def test_no_heuristic_breaks_a_rule_or_misreports(seed, method):
    objective = OBJECTIVES[seed % 3]
    check(
        random_project(seed),
        Params(method=method, objective=objective, iterations=4, seed=seed, robust=seed % 6 == 0),
    )


def with_trains_added_and_deleted(seed):
    """The neighbours of such trains are then moved, as a dispatcher would to mend the conflicts."""
    dice = random.Random(seed)
    project = random_project(seed, edited=False)
    for _ in range(3):
        train = dice.randrange(len(project.timetable))
        copy = trains.copy(project, [train], [dice.choice([20, 60, 100])])
        project = dice.choice([copy, trains.delete(project.timetable, [train])]).apply(project)
    for train in dice.sample(range(len(table := project.timetable)), len(table) // 2):
        project = trains.shift(
            project.timetable, table.events([train]), dice.choice([30, 90, 150])
        ).apply(project)
    return project


@pytest.mark.parametrize("seed", range(120))
def test_a_search_from_an_edited_timetable_brings_no_conflict(seed):
    project = with_trains_added_and_deleted(seed)
    method = ("pso-sa", "paper", "ga")[seed % 3]
    project = replace(project, settings=replace(project.settings, keep_pattern=seed % 5 == 0))
    result = optimize(
        project, Params(iterations=3, seed=seed, objective=OBJECTIVES[seed % 4], method=method)
    )
    assert conflicts_brought(Live(project), result.project) == []


def test_a_conflict_of_an_added_train_that_was_mended_does_not_come_back():
    project = written(
        {
            "p P 0": "A 8:00, X 8:05, B 8:10",
            "q Q 0": "C 7:56, X 8:01-8:06, D 8:11",
            "r R 0": "E 8:00, X 8:06, F 8:11",
        },
        rules=Rules(
            first_train=ANY_TIME, last_train=ANY_TIME, regularity=False, run_slack=0, dwell_slack=0
        ),
    )
    project = trains.copy(project, [0], [30]).apply(project)
    project = trains.shift(project.timetable, project.timetable.events([0]), 90).apply(project)
    assert new_conflicts(project) == []
    result = optimize(project, Params(iterations=8, lines=("P",)))
    assert new_conflicts(result.project) == []


def test_repeated_runs_do_not_drift():
    project = start = replace(
        example("beijing-2014"),
        settings=replace(example("beijing-2014").settings, rules=Rules(shift=60)),
    )
    for seed in range(3):
        project = optimize(project, Params(iterations=4, seed=seed)).project
    assert reference.broken_rules(start, project) == []
    assert evaluate(project).syncs_day > evaluate(start).syncs_day


def test_only_chosen_lines_move_and_in_whole_steps():
    project = example("beijing-2014")
    project = replace(project, settings=project.settings.with_rules(step=30))
    table = optimize(project, Params(iterations=4, lines=("L1", "L5"))).project.timetable
    assert {
        table.trains[train].line
        for train in table.train_of(np.flatnonzero(table.times != table.base))
    } == {
        "L1",
        "L5",
    }
    assert not ((table.times - table.base) % 30).any()


def test_stopping_keeps_the_best_so_far():
    steps = []
    result = optimize(
        example(), Params(time_limit=600), stop=lambda: len(steps) >= 5, watch=steps.append
    )
    assert result.iterations == 5
    assert result.gain >= steps[4].best_gain > 0
    assert [step.best_gain for step in steps] == sorted(step.best_gain for step in steps)


def test_nothing_to_optimise_is_no_error():
    for project in (
        Project(),
        written({"a P 0": "A 8:00, B 8:05"}),
        replace(example(), settings=replace(example().settings, period=(0, 60))),
    ):
        result = optimize(project, Params(iterations=2))
        assert result.project.timetable == project.timetable and result.unmet


@pytest.mark.parametrize("name", FEEDS)
def test_every_real_feed_gains_with_no_rule_broken(name):
    project = real(name, period=MORNING)
    result = optimize(project, Params(iterations=8))
    assert result.after.syncs_day > result.before.syncs_day
    assert result.after.equilibrium <= result.before.equilibrium + 1e-9
    assert new_conflicts(result.project) == []
    assert reference.broken_rules(project, result.project) == []


def test_an_exported_result_checks_afresh(tmp_path):
    project = real("hyderabad")
    result = optimize(project, Params(iterations=8))
    write_file(result.project, tmp_path / "out.csv")
    exported = read_times(tmp_path / "out.csv", project)[0].apply(project)
    assert evaluate(exported) == result.after
    assert reference.broken_rules(project, exported) == []
    assert evaluate(open_file(tmp_path / "out.csv").project).syncs_day == result.after.syncs_day
