"""The conflict list, the drag strip, Best time and the search agree on what is allowed."""

import random

import numpy as np
import pytest
from support.editing import conflicts, moved
from support.feeds import night_feed
from support.networks import loose, random_project, written

from core.api import Params, new_conflicts, open_file
from core.measures.live.shifts import best_shift, shift_profile
from core.measures.live.state import Live
from core.model.editing import trains
from core.search.problem.flattened import Problem

REACH = 400


def shifts_that_the_search_allows(problem, events, shifts):
    """By its rows for single events and for gaps, and by its cap on Σh²."""
    limits = problem.limits
    allowed = []
    for shift in shifts:
        times = problem.times.copy()
        times[events] += shift
        own = limits.events[events]
        within = ((own["earliest"] <= times[events]) & (times[events] <= own["latest"])).all()
        for event, row in zip(events, own, strict=True):
            gaps = limits.gaps[row["first_gap"] : row["end_gap"]]
            apart = times[event] - times[gaps["other"]]
            within &= ((gaps["low"] <= apart) & (apart <= gaps["high"])).all()
        services = problem.state(times).services
        allowed.append(bool(within and (services["squares"] <= services["squares_cap"]).all()))
    return allowed


def check_agreement(project, dice):
    table = project.timetable
    problem = Problem(project, Params())
    problem.set_objective()
    for train in dice.sample(range(len(table)), min(3, len(table))):
        events = table.events([train])
        live = Live(project)
        profile = shift_profile(live, events, REACH)
        edges = np.flatnonzero(np.diff(profile.legal))
        rows = [*dice.choices(range(len(profile.shifts)), k=2), *edges, *(edges + 1)]
        searched = shifts_that_the_search_allows(problem, events, profile.shifts[rows])
        for row, is_searched in zip(rows, searched, strict=True):
            moved = trains.shift(table, events, profile.shifts[row]).apply(project)
            # With no least headway two trains may run level, and which of them is first is then a
            # matter of ids.
            broken = {conflict.rule for conflict in Live(moved, live).conflicts}
            assert profile.legal[row] == (not broken) or broken == {"order"}
            assert profile.legal[row] or not is_searched
        best = best_shift(live, events, project.settings.rules_for(table.trains[train].line))
        assert not [
            text
            for text in new_conflicts(trains.shift(table, events, best[0]).apply(project))
            if "order" not in text
        ]


@pytest.mark.parametrize("seed", range(20))
def test_all_agree_on_random_networks(seed):
    check_agreement(random_project(seed, edited=False), random.Random(seed))


@pytest.mark.parametrize("seed", range(8))
def test_all_agree_where_days_meet_at_night(tmp_path, seed):
    project = open_file(night_feed(tmp_path, seed)).project
    project = project.changed(
        settings=project.settings.with_rules(regularity=False, headway_max=3000)
    )
    check_agreement(project, random.Random(seed))


@pytest.mark.parametrize(("keep_pattern", "too_long"), [(True, 0), (False, 1)])
def test_with_the_pattern_kept_the_gap_after_the_first_train_may_grow(keep_pattern, too_long):
    running = {f"t{n} P 0": f"A 8:{n}0, B 8:{n}3" for n in range(3)}
    rules = loose(headway_max=600, first_train=None, last_train=None)
    project = written(running, rules=rules, keep_pattern=keep_pattern)
    assert len(conflicts(moved(project, "t1", 30))) == too_long


@pytest.mark.parametrize(("keep_pattern", "uneven"), [(True, 0), (False, 1)])
def test_with_the_pattern_kept_the_gaps_at_the_days_ends_need_not_be_even(keep_pattern, uneven):
    running = {f"t{n} P 0": f"A 8:{n}0, B 8:{n}3" for n in range(3)}
    rules = loose(regularity=True, first_train=None, last_train=None)
    project = written(running, rules=rules, keep_pattern=keep_pattern)
    assert len(conflicts(moved(project, "t1", 30))) == uneven
