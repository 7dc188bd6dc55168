import random

import numpy as np
import pytest
from support.networks import random_project

from core.measures.live import Live
from core.measures.wording import describe


@pytest.mark.parametrize("seed", range(40))
def test_live_conflicts_equal_fresh_ones(seed):
    project, dice = random_project(seed), random.Random(seed)
    live = Live(project)
    for _ in range(5):
        events = project.timetable.events([dice.randrange(len(project.timetable))])
        live.move(events, np.maximum(0, live.times[events] + dice.choice([-300, -20, 7, 100, 500])))
        live.settle()
        fresh = Live(project.with_times(live.times))
        assert sorted(describe(live.index, c) for c in live.conflicts) == sorted(
            describe(fresh.index, c) for c in fresh.conflicts
        )
