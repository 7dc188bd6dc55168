from dataclasses import replace

import pytest
from support.check import checked_hours
from support.networks import written

from core.analysis.comparison import Comparison
from core.analysis.figures import saving_sentence
from core.analysis.walks import if_walks_differ, worth_measuring
from core.api import (
    DelayModel,
    Params,
    example,
    hours_expected,
    hours_saved,
    load_trips,
    optimize,
    retimed,
)
from core.measures.figures.chances import Chances
from core.riders.savings import Yardstick


@pytest.fixture(scope="module")
def result():
    project = load_trips(example("beijing-2014"), "even").project
    return optimize(project, Params(objective="journey", iterations=10))


def with_riders(project, folder, band):
    (path := folder / "trips.csv").write_text(
        f"origin,destination,start,end,passengers\nA,C,{band},3600\n"
    )
    return load_trips(project, path).project


def test_a_connection_with_nothing_to_spare_saves_less_than_planned(tmp_path):
    trains = {"a P 0": "A 8:00, B 8:10", "b Q 0": "B 8:13, C 8:20", "c Q 0": "B 8:23, C 8:30"}
    project = with_riders(written(trains, walk=120), tmp_path, "07:55,08:00")
    tight = retimed(project, {"b": -60})
    assert hours_saved(tight) == pytest.approx(60)
    assert hours_expected(tight) < 0 > checked_hours(tight)


def test_riders_with_no_journey_are_counted_apart(tmp_path):
    project = with_riders(
        written({"a P 0": "A 8:00, B 8:05, C 8:10"}), tmp_path, "08:00:01,08:01:01"
    )
    saving = Yardstick(project).saving(retimed(project, {"a": 120}))
    assert (saving.hours_planned, saving.hours_expected, saving.newly_served) == (
        0,
        0,
        pytest.approx(3600),
    )
    assert saving_sentence(saving)


def test_a_day_with_no_luck_is_the_planned_one(result):
    calm = replace(result.project.settings, walk_spread=0, delays=DelayModel(chance=0))
    assert hours_expected(replace(result.project, settings=calm)) == pytest.approx(
        result.hours_saved, rel=0.02
    )


def test_the_figure_shown_is_near_the_full_simulation_and_the_check(result):
    assert result.hours_expected == pytest.approx(
        Yardstick(result.project, full=True).saving(result.project).hours_expected, rel=0.1
    )
    assert 0 < result.hours_expected <= 1.15 * checked_hours(result.project)


def test_a_longer_walk_needs_more_to_spare():
    chances = Chances(example("beijing-2014"))
    assert chances.of(300, 0) < chances.of(300, 30) < chances.of(60, 30) < chances.of(60, 90) <= 1


def test_wrong_walks_cost_some_of_the_gain(result):
    comparison = Comparison(result.project)
    shorter, stated, longer = (row[1] for row in if_walks_differ(comparison).rows)
    assert min(shorter, longer) < stated == round(result.hours_expected)
    at_stake = [row[3] for row in worth_measuring(comparison).rows]
    assert at_stake == sorted(at_stake, reverse=True) and at_stake[-1] > 0
