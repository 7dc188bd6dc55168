"""Trips assigned to trains, and the search for shorter journeys."""

import random
from dataclasses import replace

import numpy as np
import pytest
from support.feeds import data_path, real
from support.networks import random_project, written

from core.api import example
from core.formats.ridership.loading import load_trips
from core.measures.journeys import Planner
from core.measures.wording import new_conflicts
from core.model.ridership import Ridership
from core.model.schedule import retimed, schedules
from core.riders.assignment import assign_project
from core.riders.demand import with_trips
from core.riders.figures import evaluate
from core.riders.savings import hours_expected, hours_saved
from core.search.params import OBJECTIVES, Params
from core.search.solve import optimize


def with_random_trips(project, seed):
    dice, stations = random.Random(seed), project.network.stations
    opens = max(0, int(project.timetable.times.min()) - 200)
    rows = [
        (*dice.sample(range(len(stations)), 2), start := opens + dice.randrange(1500), start + 40) for _ in range(6)
    ]
    trips = Ridership(
        tuple((s.id,) for s in stations), *np.array(rows).T, np.array([dice.randint(1, 90) for _ in rows], float)
    )
    return replace(project, trips=trips)


@pytest.mark.parametrize("seed", range(40))
def test_the_assignment_equals_single_journeys(seed):
    project = with_random_trips(random_project(seed), seed)
    planner, trips, total = Planner(project), project.trips, 0.0
    for a, b, start, end, count in zip(
        trips.origin, trips.destination, trips.start, trips.end, trips.passengers, strict=True
    ):
        for second in range(start, end):  # whoever enters within this second is ready at its end
            journey = planner.journey(trips.places[a][0], trips.places[b][0], second + 1)
            total += count / (end - start) * min(10_800, journey.arrival - second - 0.5 if journey else 10_800)
    assert assign_project(project).total_seconds == pytest.approx(total)


def test_the_parts_of_a_journey_the_loads_and_the_demand():
    project = written({"a P 0": "A 8:10, X 8:15-8:16, B 8:20", "b Q 0": "X 8:18, C 8:25"}, walk=60)
    trips = Ridership((("A",), ("C",)), *np.array([[0], [1], [8 * 3600], [8 * 3600 + 1200]]), np.array([200.0]))
    project = with_trips(project, trips)
    figures = evaluate(project)
    assert (figures.riders, figures.stranded) == pytest.approx((200, 100))
    assert (figures.origin_wait, figures.riding_time, figures.changing_time) == pytest.approx(
        ((300 + 10_800) / 2, 360, 90)
    )
    assert assign_project(project).loads.tolist() == pytest.approx([100, 0, 0, 100, 0])
    assert [band.passengers for band in project.demand] == pytest.approx([100]) and figures.transfer_efficiency == 1
    assert hours_saved(retimed(project, {"b": -30})) == pytest.approx(100 * 30 / 3600)


def test_bengalurus_morning():
    project = load_trips(real("bengaluru", period=(8 * 3600, 12 * 3600)), data_path("trips/bengaluru.csv")).project
    figures = evaluate(project)
    assert (figures.riders, figures.journey_time, figures.origin_wait, figures.changing_time) == pytest.approx(
        (228_086, 1596.5, 207.2, 52.6), abs=0.1
    )
    result = optimize(project, Params(objective="journey", iterations=30))
    assert result.gain == pytest.approx(hours_expected(result.project)) and result.gain > 300


@pytest.mark.parametrize("seed", range(40))
def test_shorter_journeys_break_no_rule_cut_nothing_and_are_true(seed):
    project = (
        load_trips(random_project(seed, edited=False), "even").project
        if seed % 2
        else with_random_trips(random_project(seed, edited=False), seed)
    )
    project = replace(project, settings=replace(project.settings, keep_pattern=seed % 5 == 0))
    result = optimize(project, Params(objective="journey", iterations=4, seed=seed, robust=seed % 7 == 0))
    table = result.project.timetable
    assert new_conflicts(result.project) == []
    assert all(
        (np.diff(table.times[table.span(n)]) >= np.diff(table.base[table.span(n)])).all() for n in range(len(table))
    )
    assert (
        pytest.approx(result.gain, abs=1e-6)
        == result.hours_expected
        == pytest.approx(hours_expected(result.project), abs=1e-6)
    )


@pytest.mark.parametrize("seed", range(30))
def test_no_objective_makes_journeys_longer_unless_a_trend_needs_it(seed):
    project = with_random_trips(random_project(seed, edited=False), seed)
    params = Params(
        objective=OBJECTIVES[seed % 4], method=("pso-sa", "paper", "ga")[seed % 3], iterations=4, robust=seed % 5 == 0
    )
    result = optimize(project, params)
    assert hours_expected(result.project) >= -1e-6 or "Following the trend makes journeys longer" in "\n".join(
        result.unmet
    )
    assert hours_expected(result.project) >= -1e-6 or result.after.trend_breach < result.before.trend_breach


@pytest.mark.parametrize("method", ["paper", "pso-sa"])
def test_a_run_of_one_cooling_wins_syncs_where_its_aim_would_harm_the_riders(method):
    project = example("beijing-2014")
    project = replace(project, settings=project.settings.with_paper_preset())
    result = optimize(project, replace(Params(method=method).with_paper_preset(), swarm=4))
    assert result.gain > 1500 and hours_expected(result.project) >= 0


@pytest.mark.parametrize("seed", range(6))
def test_hours_saved_are_those_of_the_whole_days_riders(seed):
    project = load_trips(random_project(seed, edited=False), "even").project
    project = retimed(project, {list(schedules(project))[-1 - seed % 2]: 70})
    before, after = (assign_project(own).total_seconds for own in (project.as_baseline(), project))
    assert hours_saved(project) == pytest.approx((before - after) / 3600, abs=1e-6)
