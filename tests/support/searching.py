"""For the tests of searches."""

import random
from dataclasses import asdict, replace

import numpy as np
import pytest

from core.api import optimize
from core.model.values.ridership import Ridership
from support import reference


def with_settings(project, **changed):
    return replace(project, settings=replace(project.settings, **changed))


def check(project, params):
    result = optimize(project, params)
    assert reference.broken_rules(project, result.project) == []
    _, before = reference.figures(project)
    figures, after = reference.figures(result.project)
    assert {name: asdict(result.after)[name] for name in figures} == pytest.approx(figures)
    assert result.after.trend_breach <= result.before.trend_breach
    if not params.robust:
        assert result.gain == pytest.approx(
            after[params.objective] - before[params.objective], abs=1e-4
        )
    aims = [
        rules
        for line in project.network.lines
        if (rules := project.settings.rules_for(line.id)).efficiency_floor
    ]
    assert (
        result.gain >= 0
        or result.before.trend_breach
        or aims
        or project.settings.rules.efficiency_floor
    )
    return result


def with_random_trips(project, seed):
    dice = random.Random(seed)
    stations = project.network.stations
    opens = max(0, int(project.timetable.times.min()) - 200)
    rows = [
        (*dice.sample(range(len(stations)), 2), start := opens + dice.randrange(1500), start + 40)
        for _ in range(6)
    ]
    trips = Ridership(
        tuple((s.id,) for s in stations),
        *np.array(rows).T,
        np.array([dice.randint(1, 90) for _ in rows], float),
    )
    return replace(project, trips=trips)
