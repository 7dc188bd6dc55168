from dataclasses import replace

import numpy as np
import pytest
from support.networks import random_project

from core.examples import example
from core.measures.live.conflict_texts import new_conflicts
from core.model.editing.schedule import retimed, schedules
from core.search.params import Params
from core.search.solve import optimize


@pytest.mark.parametrize("seed", range(20))
def test_no_more_trains_change_than_allowed(seed):
    project = random_project(seed, edited=False)
    result = optimize(project, Params(iterations=6, seed=seed, max_changes=seed % 4))
    table = result.project.timetable
    assert (
        len(set(table.train_of(np.flatnonzero(table.times != table.base))))
        == result.trains_changed
        <= seed % 4
    )
    assert new_conflicts(result.project) == []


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
    result = optimize(
        replace(retimed(project, jitter), trips=None), Params(max_changes=20, time_limit=0.01)
    )
    assert (
        result.after.trend_breach < result.before.trend_breach and 0 < result.trains_changed <= 20
    )
