import random
from dataclasses import asdict, replace

import numpy as np
import pytest
from support import reference
from support.feeds import FEEDS, MORNING, real
from support.networks import random_project, written

from core.api import InputError, Params, Rules, evaluate, example, new_conflicts, open_file, optimize, write_file
from core.formats.timetable_import import read_times
from core.measures.live import Live
from core.measures.wording import conflicts_brought
from core.model import trains
from core.model.clock import format_time
from core.model.project import Project
from core.model.settings import ANY_TIME
from core.search.explanation.unmet import check_settings
from core.search.kernels.jobs import run_annealing_jobs
from core.search.kernels.populations import run_population_jobs
from core.search.kernels.probe import roughness
from core.search.kernels.values import total_value
from core.search.params import OBJECTIVES


def check(project, params):
    result = optimize(project, params)
    assert reference.broken_rules(project, result.project) == []
    (_, before), (figures, after) = reference.figures(project), reference.figures(result.project)
    assert {name: asdict(result.after)[name] for name in figures} == pytest.approx(figures)
    assert result.after.trend_breach <= result.before.trend_breach
    if not params.robust:
        assert result.gain == pytest.approx(after[params.objective] - before[params.objective], abs=1e-4)
    aims = [rules for line in project.network.lines if (rules := project.settings.rules_for(line.id)).efficiency_floor]
    assert result.gain >= 0 or result.before.trend_breach or aims or project.settings.rules.efficiency_floor
    return result


@pytest.mark.parametrize("method", ["pso-sa", "paper", "pso", "sa", "ga"])
@pytest.mark.parametrize("seed", range(60))
def test_no_heuristic_breaks_a_rule_or_misreports(seed, method):
    objective = OBJECTIVES[seed % 3]
    check(
        random_project(seed), Params(method=method, objective=objective, iterations=4, seed=seed, robust=seed % 6 == 0)
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_method_breaks_no_rule(seed):
    result = check(random_project(seed), Params(method="exact", objective=OBJECTIVES[seed % 3], time_limit=0.6))
    assert result.bound is None or result.bound >= result.gain


def with_trains_added_and_deleted(seed):
    """The neighbours of such trains are then moved, as a dispatcher would to mend the conflicts."""
    dice, project = random.Random(seed), random_project(seed, edited=False)
    for _ in range(3):
        train = dice.randrange(len(project.timetable))
        copy = trains.copy(project, [train], [dice.choice([20, 60, 100])])
        project = dice.choice([copy, trains.delete(project.timetable, [train])]).apply(project)
    for train in dice.sample(range(len(table := project.timetable)), len(table) // 2):
        project = trains.shift(project.timetable, table.events([train]), dice.choice([30, 90, 150])).apply(project)
    return project


@pytest.mark.parametrize("seed", range(120))
def test_a_search_from_an_edited_timetable_brings_no_conflict(seed):
    project, method = with_trains_added_and_deleted(seed), ("pso-sa", "paper", "ga")[seed % 3]
    project = replace(project, settings=replace(project.settings, keep_pattern=seed % 5 == 0))
    result = optimize(project, Params(iterations=3, seed=seed, objective=OBJECTIVES[seed % 4], method=method))
    assert conflicts_brought(Live(project), result.project) == []


def test_a_conflict_of_an_added_train_that_was_mended_does_not_come_back():
    project = written(
        {"p P 0": "A 8:00, X 8:05, B 8:10", "q Q 0": "C 7:56, X 8:01-8:06, D 8:11", "r R 0": "E 8:00, X 8:06, F 8:11"},
        rules=Rules(first_train=ANY_TIME, last_train=ANY_TIME, regularity=False, run_slack=0, dwell_slack=0),
    )
    project = trains.copy(project, [0], [30]).apply(project)
    project = trains.shift(project.timetable, project.timetable.events([1]), 90).apply(project)
    assert new_conflicts(project) == []
    result = optimize(project, Params(iterations=8, lines=("P",)))
    assert new_conflicts(result.project) == []


def small_case(seed):
    dice, runs = random.Random(seed), {}
    for line, route in (("P", "AXYB"), ("Q", "CYZXD")):
        for number in range(3):
            time = 8 * 3600 + 300 * number + dice.randrange(0, 120, 5)
            times = np.cumsum([time, *(dice.randrange(100, 200, 10) for _ in route[1:])])
            runs[f"{line}{number} {line} 0"] = ", ".join(
                f"{s} {format_time(t)}" for s, t in zip(route, times, strict=True)
            )
    rules = Rules(
        shift=90, first_train=ANY_TIME, last_train=ANY_TIME, regularity=seed % 3 == 0, one_profile=seed % 4 == 1
    )
    return written(runs, walk=45, rules=rules, count=("first", "pairs")[seed % 2], wait_window=(0, 40))


@pytest.mark.parametrize("seed", range(8))
def test_pso_sa_reaches_the_proven_optimum(seed):
    project = small_case(seed)
    proven = optimize(project, Params(method="exact", time_limit=60))
    assert proven.optimal and proven.gain == proven.bound > 0
    gains = [0]
    found = optimize(
        project,
        Params(iterations=5000),
        stop=lambda: gains[-1] >= proven.gain,
        watch=lambda step: gains.append(step.best_gain),
    )
    assert found.gain == proven.gain


def test_a_seed_gives_one_result_on_any_number_of_threads():
    project = example("beijing-2014")
    one, two, three, other = (
        optimize(project, Params(iterations=6, seed=s, threads=t)).project.timetable
        for s, t in ((1, 1), (1, 2), (1, 3), (2, 2))
    )
    assert one == two == three != other


def test_repeated_runs_do_not_drift():
    project = start = replace(
        example("beijing-2014"), settings=replace(example("beijing-2014").settings, rules=Rules(shift=60))
    )
    for seed in range(3):
        project = optimize(project, Params(iterations=4, seed=seed)).project
    assert reference.broken_rules(start, project) == []
    assert evaluate(project).syncs_day > evaluate(start).syncs_day


def test_only_chosen_lines_move_and_in_whole_steps():
    project = example("beijing-2014")
    project = replace(project, settings=project.settings.with_rules(step=30))
    table = optimize(project, Params(iterations=4, lines=("L1", "L5"))).project.timetable
    assert {table.trains[train].line for train in table.train_of(np.flatnonzero(table.times != table.base))} == {
        "L1",
        "L5",
    }
    assert not ((table.times - table.base) % 30).any()


def test_stopping_keeps_the_best_so_far():
    steps = []
    result = optimize(example(), Params(time_limit=600), stop=lambda: len(steps) >= 5, watch=steps.append)
    assert result.iterations == 5
    assert result.gain >= steps[4].best_gain > 0
    assert [step.best_gain for step in steps] == sorted(step.best_gain for step in steps)


def test_the_efficiency_floor_is_met_or_reported():
    project = example("beijing-2014")
    free = optimize(project, Params(iterations=40)).after.transfer_efficiency
    floor = free + 0.01
    met = optimize(
        replace(project, settings=project.settings.with_rules(efficiency_floor=floor)), Params(iterations=40)
    )
    assert met.after.transfer_efficiency >= floor and met.unmet == []
    missed = optimize(replace(project, settings=project.settings.with_rules(efficiency_floor=1)), Params(iterations=10))
    assert f"floor of 100.0% was not reached; the best was {missed.after.transfer_efficiency:.1%}" in missed.unmet[0]


def test_the_trend_comes_first_and_what_is_left_is_named():
    runs = {f"t{n} P 0": f"A 8:{m:02d}, B 9:{m:02d}" for n, m in enumerate([0, 6, 9, 14, 18])}
    project = written(runs, rules=Rules(trend="widening"))
    result = optimize(project, Params(iterations=30))
    assert (result.before.trend_breach, result.after.trend_breach) == (240, 0)
    stuck = optimize(trains.lock(project.timetable, [1], True).apply(project), Params(iterations=30))
    assert (
        f"from 240 s to {stuck.after.trend_breach} s; the rules keep it above 0 on 1 service, P to B" in stuck.unmet[-1]
    )


def test_settings_that_cannot_be_met_are_explained_by_line_and_rule():
    rules = Rules(one_profile=True, step=60, first_train=(0, 60), headway_min=300)
    text = "\n".join(check_settings(written({"a P 0": "A 8:00, B 8:05", "b P 0": "A 8:03, B 8:08:30"}, rules=rules)))
    for words in (
        "P to B, first train",
        "P to B, one profile",
        "P to B, time step",
        "P: 1 pair of trains runs closer than 300 s",
    ):
        assert words in text


def test_the_paper_preset_runs_its_hundred_iterations():
    project = replace(example(), settings=example().settings.with_paper_preset())
    result = check(project, Params().with_paper_preset())
    assert result.iterations == 100 and result.after.syncs > 500


def test_nothing_to_optimise_is_no_error():
    for project in (
        Project(),
        written({"a P 0": "A 8:00, B 8:05"}),
        replace(example(), settings=replace(example().settings, period=(0, 60))),
    ):
        result = optimize(project, Params(iterations=2))
        assert result.project.timetable == project.timetable and result.unmet


@pytest.mark.parametrize(
    "wrong",
    [
        {"method": "luck"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"seed": -1},
        {"robust": True, "method": "exact"},
        {"max_changes": -1},
    ],
)
def test_parameters_check_themselves(wrong):
    with pytest.raises(InputError):
        Params(**wrong)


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


def test_no_problem_compiles_a_kernel_again():
    for project in (example("beijing-2014"), random_project(1), real("hyderabad")):
        optimize(project, Params(iterations=1))
    assert [len(kernel.signatures) for kernel in (run_annealing_jobs, run_population_jobs, roughness, total_value)] == [
        1
    ] * 4
