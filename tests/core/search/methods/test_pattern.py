from collections import defaultdict

import numpy as np
import pytest
from support.networks import random_project
from support.reference import platforms_of, published_ends, trains_of
from support.searching import with_settings

from core.measures.live.conflict_texts import new_conflicts
from core.model.lookups.index import Index
from core.search.params import Params
from core.search.solve import optimize


@pytest.mark.parametrize("seed", range(25))
def test_keeping_the_pattern_changes_a_services_trains_alike(seed):
    project = with_settings(random_project(seed, edited=False), keep_pattern=True)
    result = optimize(
        project, Params(iterations=30, seed=seed, method=("pso-sa", "sa", "pso")[seed % 3])
    )
    index = Index(project)
    table = result.project.timetable
    changes = defaultdict(set)
    ends = {call.train.id for call in published_ends(project, platforms_of(trains_of(project))[1])}
    is_end = np.array([train.id in ends for train in table.trains])
    assert not table.retimed(table.base)[is_end].any()
    for event in table.events(np.flatnonzero(index.movable & ~is_end)).tolist():
        changes[index.call_platform[event // 2], event % 2].add(
            table.times[event] - table.base[event]
        )
    assert all(len(own) == 1 for own in changes.values()) and new_conflicts(result.project) == []
