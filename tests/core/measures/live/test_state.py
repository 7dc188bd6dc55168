import random
from dataclasses import asdict

import numpy as np
import pytest
from support.editing import turn_short
from support.networks import random_project

from core.examples import example
from core.measures.live.conflict_texts import describe, new_conflicts
from core.measures.live.state import Live
from core.model.editing import trains
from core.riders.figures import evaluate


@pytest.mark.parametrize("seed", range(40))
def test_live_conflicts_equal_fresh_ones(seed):
    project = random_project(seed)
    dice = random.Random(seed)
    live = Live(project)
    for _ in range(5):
        events = project.timetable.events([dice.randrange(len(project.timetable))])
        live.move(events, np.maximum(0, live.times[events] + dice.choice([-300, -20, 7, 100, 500])))
        live.settle()
        fresh = Live(project.with_times(live.times))
        assert sorted(describe(live.index, c) for c in live.conflicts) == sorted(
            describe(fresh.index, c) for c in fresh.conflicts
        )


def in_numbers(figures):
    return [
        {
            name: value
            for name, value in asdict(each).items()
            if name not in ("periods", "period", "trend")
        }
        for each in (figures, *figures.periods)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_renewing_only_the_edited_lines_gives_what_a_fresh_state_has(seed):
    project = random_project(seed)
    dice = random.Random(seed)
    live = Live(project)
    for _ in range(5):
        table = project.timetable
        train = dice.choice(
            [number for number, own in enumerate(table.trains) if not own.locked] or [None]
        )
        if train is None:
            break
        edit = dice.choice(
            [
                trains.copy(project, [train], [dice.choice([30, 200, 2000])]),
                trains.delete(table, [train]),
                turn_short(table, train, 0, 1),
                trains.shift(table, table.events([train]), 70),
            ]
        )
        project = edit.apply(project)
        live = Live(project, live)
        live.narrow_to([dice.randrange(len(project.network.lines))])
        assert in_numbers(live.figures) == [
            pytest.approx(each) for each in in_numbers(evaluate(project))
        ]
        assert sorted(describe(live.index, each) for each in live.conflicts) == sorted(
            new_conflicts(project)
        )


def test_an_edit_measures_no_other_line_afresh():
    project = example("beijing-2014")
    edited = trains.delete(project.timetable, [5]).apply(project)
    assert Live(edited, Live(project)).focus_on([]).lines.sum() == 1
