from dataclasses import replace

import numpy as np
import pytest
from support.feeds import data_path, real
from support.networks import random_project
from support.searching import with_random_trips
from support.service import regular

from core.api import example
from core.formats.ridership.loading import load_trips
from core.measures.figures.evaluation import Evaluation
from core.measures.live.conflict_texts import new_conflicts
from core.riders.account import RiderAccount
from core.riders.figures import evaluate
from core.riders.savings import hours_expected
from core.search.params import OBJECTIVES, Params
from core.search.solve import optimize


def test_bengalurus_morning():
    project = load_trips(
        real("bengaluru", period=(8 * 3600, 12 * 3600)), data_path("trips/bengaluru.csv")
    ).project
    figures = evaluate(project)
    assert (
        figures.riders,
        figures.journey_time,
        figures.origin_wait,
        figures.changing_time,
    ) == pytest.approx((228_086, 1596.5, 207.2, 52.6), abs=0.1)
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
    result = optimize(
        project, Params(objective="journey", iterations=4, seed=seed, robust=seed % 7 == 0)
    )
    table = result.project.timetable
    assert new_conflicts(result.project) == []
    assert all(
        (np.diff(table.times[table.span(n)]) >= np.diff(table.base[table.span(n)])).all()
        for n in range(len(table))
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
        objective=OBJECTIVES[seed % 4],
        method=("pso-sa", "paper", "ga")[seed % 3],
        iterations=4,
        robust=seed % 5 == 0,
    )
    result = optimize(project, params)
    assert hours_expected(
        result.project
    ) >= -1e-6 or "Following the trend makes journeys longer" in "\n".join(result.unmet)
    assert (
        hours_expected(result.project) >= -1e-6
        or result.after.trend_breach < result.before.trend_breach
    )


@pytest.mark.parametrize("method", ["paper", "pso-sa"])
def test_a_run_of_one_cooling_wins_syncs_where_its_aim_would_harm_the_riders(method):
    project = example("beijing-2014")
    project = replace(project, settings=project.settings.with_paper_preset())
    result = optimize(project, replace(Params(method=method).with_paper_preset(), swarm=4))
    assert result.gain > 1500 and hours_expected(result.project) >= 0


@pytest.mark.parametrize(
    ("as_planned", "share_of_doubt", "harmless"),
    [(False, 0.99, False), (False, 1.01, True), (True, 0, True), (True, -0.01, False)],
)
def test_a_saving_has_to_outweigh_the_doubt_in_moved_connections(
    monkeypatch, as_planned, share_of_doubt, harmless
):
    project = load_trips(regular(), "even").project
    table = project.timetable
    account = RiderAccount(Evaluation(project), np.ones(len(table), bool), 1, as_planned)
    times = table.times.copy()
    times[table.events([n for n, train in enumerate(table.trains) if train.line == "Q"])] += 1
    changing = account.start.flows.changing.sum()  # all of them between P and Q: a second each
    monkeypatch.setattr(account, "seconds_saved", lambda _: share_of_doubt * changing)
    assert account.harmless(times) == harmless
