from dataclasses import replace

import pytest
from support.feeds import real
from support.networks import random_project, written
from support.searching import with_settings

from core.examples import example
from core.measures.figures.evaluation import Evaluation
from core.measures.live.conflict_texts import new_conflicts
from core.model.editing.schedule import schedules
from core.model.values.clock import parse_span
from core.model.values.settings import ANY_TIME, Period
from core.riders.figures import evaluate
from core.search.params import Params
from core.search.solve import optimize


@pytest.mark.parametrize("seed", range(25))
def test_several_periods_break_no_rule_and_add_up(seed):
    project = random_project(seed, edited=False)
    opens = int(project.timetable.times.min())
    periods = (
        Period(opens, opens + 900, "narrowing"),
        Period(opens + 900 + seed % 2 * 300, opens + 2500, "widening"),
    )
    project = with_settings(project, period=None, periods=periods)
    result = optimize(project, Params(iterations=4, seed=seed))
    assert (
        new_conflicts(result.project) == [] and result.after.syncs == evaluate(result.project).syncs
    )
    assert (
        result.after.trend_breach
        == sum(p.trend_breach for p in result.after.periods)
        <= result.before.trend_breach
    )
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
    figures = evaluate(
        real("beijing", periods=[Period(*parse_span(span), trend) for span, trend in spans.items()])
    )
    assert [period.trend_breach for period in figures.periods] == [16_200, 12_360, 17_220, 16_560]


@pytest.mark.parametrize("source", [*range(20), "hyderabad"])
def test_the_optimiser_never_needs_more_vehicles(source):
    project = random_project(source, edited=False) if isinstance(source, int) else real(source)
    project = replace(
        project, settings=project.settings.with_rules(turnaround=120, shift=900, regularity=False)
    )
    before, after = (
        Evaluation(each) for each in (project, optimize(project, Params(iterations=6)).project)
    )
    assert (after.fleet.needed(after.times) <= before.fleet.needed(before.times)).all()


def test_a_run_can_be_continued():
    first = optimize(project := example("beijing-2014"), Params(iterations=3))
    assert (
        optimize(project, Params(iterations=12), resume=first).after.syncs_day
        >= first.after.syncs_day
    )


def test_a_result_can_be_published_with_no_impossible_speed_and_no_vehicle_in_two_trains():
    trains = {
        f"q{n} Q 0": f"C 8:{7 * n:02}, X 8:{7 * n + 5:02}, D 8:{7 * n + 9:02}" for n in range(6)
    }
    trains |= {
        "out P 0 v": "A 8:00, B 8:00, X 8:04, E 8:08-8:11",
        "back P 1 v": "E 8:11-8:14, X 8:17, B 8:21, A 8:21",
    }
    project = written(trains)
    rules = {"first_train": ANY_TIME, "last_train": ANY_TIME, "run_slack": 60, "regularity": False}
    project = replace(project, settings=project.settings.with_rules(**rules))
    for seed in range(5):
        result = optimize(project, Params(iterations=10, seed=seed, objective="wait"))
        out, back = (schedules(result.project)[name].calls for name in ("out", "back"))
        assert result.gain > 0 and out[-1].departure <= back[0].arrival
        assert (out[0].departure, back[-2].departure) == (out[1].arrival, back[-1].arrival)
