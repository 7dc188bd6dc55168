import random

import numpy as np
import pytest
from support.networks import random_project, written
from support.searching import check

from core.api import Params, Rules, optimize
from core.examples import example
from core.formats.ridership.loading import load_trips
from core.measures.live.conflict_texts import new_conflicts
from core.model.values.clock import format_time
from core.model.values.settings import ANY_TIME
from core.search.params import OBJECTIVES


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_method_breaks_no_rule(seed):
    result = check(
        random_project(seed), Params(method="exact", objective=OBJECTIVES[seed % 3], time_limit=0.6)
    )
    assert result.bound is None or result.bound >= result.gain


def small_case(seed):
    dice = random.Random(seed)
    runs = {}
    for line, route in (("P", "AXYB"), ("Q", "CYZXD")):
        for number in range(3):
            time = 8 * 3600 + 300 * number + dice.randrange(0, 120, 5)
            times = np.cumsum([time, *(dice.randrange(100, 200, 10) for _ in route[1:])])
            runs[f"{line}{number} {line} 0"] = ", ".join(
                f"{s} {format_time(t)}" for s, t in zip(route, times, strict=True)
            )
    rules = Rules(
        shift=90,
        first_train=ANY_TIME,
        last_train=ANY_TIME,
        regularity=seed % 3 == 0,
        one_profile=seed % 4 == 1,
    )
    return written(
        runs, walk=45, rules=rules, count=("first", "pairs")[seed % 2], wait_window=(0, 40)
    )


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


def test_the_exact_method_works_with_riders():
    result = optimize(load_trips(example(), "even").project, Params(method="exact", time_limit=1))
    assert new_conflicts(result.project) == []
    assert result.hours_expected >= 0
