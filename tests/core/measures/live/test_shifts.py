import random

import numpy as np
import pytest
from support.networks import random_project

from core.measures.live.shifts import shift_profile
from core.measures.live.state import Live
from core.model.editing import trains
from core.riders.figures import evaluate


@pytest.mark.parametrize("seed", range(30))
def test_the_shift_strip_tells_what_each_shift_does(seed):
    project = random_project(seed, edited=False)
    dice = random.Random(seed)
    table = project.timetable
    chosen = sorted(dice.sample(range(len(table)), dice.choice([1, 1, 2])))
    events = table.events(chosen)[dice.choice([0, 0, 2]) :]
    profile = shift_profile(Live(project), events, 200)
    before = evaluate(project).syncs_day
    edges = np.flatnonzero(np.diff(profile.legal))
    for row in [*dice.choices(range(len(profile.shifts)), k=4), *edges, *(edges + 1)]:
        live = Live(trains.shift(table, events, profile.shifts[row]).apply(project))
        assert live.figures.syncs_day - before == profile.gain[row]
        assert not (
            profile.legal[row] and {conflict.rule for conflict in live.conflicts} - {"order"}
        )
        assert (
            profile.legal[row]
            or live.conflicts
            or any(rules.one_profile for rules in live.index.rules)
        )
