"""Several periods, a kept pattern, a limit on changes, vehicles, and the advice."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from support.feeds import real
from support.networks import random_project, written

from core.examples import example
from core.measures.evaluation import Evaluation
from core.measures.wording import new_conflicts
from core.model.clock import format_time, parse_span
from core.model.index import Index
from core.model.schedule import retimed, schedules
from core.model.settings import ANY_TIME, Period, Rules
from core.riders.figures import evaluate
from core.search.explanation.advice import advise, held_back
from core.search.params import Params
from core.search.solve import optimize


def with_settings(project, **changed):
    return replace(project, settings=replace(project.settings, **changed))


@pytest.mark.parametrize("seed", range(25))
def test_several_periods_break_no_rule_and_add_up(seed):
    project = random_project(seed, edited=False)
    opens = int(project.timetable.times.min())
    periods = (Period(opens, opens + 900, "narrowing"), Period(opens + 900 + seed % 2 * 300, opens + 2500, "widening"))
    project = with_settings(project, period=None, periods=periods)
    result = optimize(project, Params(iterations=4, seed=seed))
    assert new_conflicts(result.project) == [] and result.after.syncs == evaluate(result.project).syncs
    assert result.after.trend_breach == sum(p.trend_breach for p in result.after.periods) <= result.before.trend_breach
    for period, figures in zip(periods, result.after.periods, strict=True):
        alone = evaluate(replace(result.project, settings=project.settings.with_periods([period])))
        assert (figures.syncs, figures.equilibrium, figures.trend_breach) == (
            alone.syncs,
            alone.equilibrium,
            alone.trend_breach,
        )


def test_beijings_four_periods():
    spans = {
        "06:00-07:30": "narrowing",
        "09:00-10:30": "widening",
        "16:00-17:30": "narrowing",
        "19:00-20:30": "widening",
    }
    figures = evaluate(real("beijing", periods=[Period(*parse_span(span), trend) for span, trend in spans.items()]))
    assert [period.trend_breach for period in figures.periods] == [16_200, 12_360, 17_220, 16_560]


@pytest.mark.parametrize("seed", range(25))
def test_keeping_the_pattern_changes_a_services_trains_alike(seed):
    project = with_settings(random_project(seed, edited=False), keep_pattern=True)
    result = optimize(project, Params(iterations=30, seed=seed, method=("pso-sa", "sa", "pso")[seed % 3]))
    index, table, changes = Index(project), result.project.timetable, defaultdict(set)
    for event in table.events(np.flatnonzero(index.movable)).tolist():
        changes[index.call_platform[event // 2], event % 2].add(table.times[event] - table.base[event])
    assert all(len(own) == 1 for own in changes.values()) and new_conflicts(result.project) == []


@pytest.mark.parametrize("seed", range(20))
def test_no_more_trains_change_than_allowed(seed):
    project = random_project(seed, edited=False)
    result = optimize(project, Params(iterations=6, seed=seed, max_changes=seed % 4))
    table = result.project.timetable
    assert len(set(table.train_of(np.flatnonzero(table.times != table.base)))) == result.trains_changed <= seed % 4
    assert new_conflicts(result.project) == []


@pytest.mark.parametrize("source", [*range(20), "hyderabad"])
def test_the_optimiser_never_needs_more_vehicles(source):
    project = random_project(source, edited=False) if isinstance(source, int) else real(source)
    project = replace(project, settings=project.settings.with_rules(turnaround=120, shift=900, regularity=False))
    before, after = (Evaluation(each) for each in (project, optimize(project, Params(iterations=6)).project))
    assert (after.fleet.needed(after.times) <= before.fleet.needed(before.times)).all()


def test_a_run_can_be_continued():
    first = optimize(project := example("beijing-2014"), Params(iterations=3))
    assert optimize(project, Params(iterations=12), resume=first).after.syncs_day >= first.after.syncs_day


def test_the_rule_that_holds_a_clock_face_timetable_back_is_named():
    runs = {}
    for n in range(8):
        for line, route, late in (("P", "AXB", 0), ("Q", "CXD", 240)):
            times = [8 * 3600 + 900 * n + late + 300 * place for place in range(3)]
            runs[f"{line}{n} {line} 0"] = ", ".join(f"{s} {format_time(t)}" for s, t in zip(route, times, strict=True))
    project = written(runs, rules=Rules(regularity=False, turnaround=None))
    result = optimize(project, Params(iterations=10))
    assert held_back(result)
    assert any(each.sentence.startswith("Longest headway 1,800 s: about +") for each in advise(project, Params()))


def test_a_result_can_be_published_with_no_impossible_speed_and_no_vehicle_in_two_trains():
    trains = {f"q{n} Q 0": f"C 8:{7 * n:02}, X 8:{7 * n + 5:02}, D 8:{7 * n + 9:02}" for n in range(6)}
    trains |= {"out P 0 v": "A 8:00, B 8:00, X 8:04, E 8:08-8:11", "back P 1 v": "E 8:11-8:14, X 8:17, B 8:21, A 8:21"}
    project = written(trains)
    rules = {"first_train": ANY_TIME, "last_train": ANY_TIME, "run_slack": 60, "regularity": False}
    project = replace(project, settings=project.settings.with_rules(**rules))
    for seed in range(5):
        result = optimize(project, Params(iterations=10, seed=seed, objective="wait"))
        out, back = (schedules(result.project)[name].calls for name in ("out", "back"))
        assert result.gain > 0 and out[-1].departure <= back[0].arrival
        assert (out[0].departure, back[-2].departure) == (out[1].arrival, back[-1].arrival)


def test_a_limit_on_changes_still_gains_under_a_trend():
    smooth = optimize(example(), Params(max_changes=4, iterations=8))
    assert smooth.gain > 0 and smooth.trains_changed <= 4
    project = example("beijing-2014")
    jitter = {name: 45 * (-1) ** number for number, name in enumerate(schedules(project))}
    project = replace(retimed(project, jitter), trips=None)
    rough = optimize(project, Params(max_changes=20, iterations=8))
    assert rough.after.trend_breach < rough.before.trend_breach and rough.trains_changed <= 20


def test_the_trains_chosen_under_a_trend_are_kept_when_no_time_is_left_to_cool():
    project = example("beijing-2014")
    jitter = {name: 45 * (-1) ** number for number, name in enumerate(schedules(project))}
    result = optimize(replace(retimed(project, jitter), trips=None), Params(max_changes=20, time_limit=0.01))
    assert result.after.trend_breach < result.before.trend_breach and 0 < result.trains_changed <= 20
