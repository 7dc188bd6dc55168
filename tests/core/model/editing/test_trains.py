import numpy as np
import pytest
from support.editing import done, leaves, shuttle

from core.errors import InputError
from core.model.editing import trains
from core.model.editing.trains import Reach
from core.model.values.clock import MAX_TIME


@pytest.mark.parametrize(
    ("event", "reach", "events"),
    [
        (3, Reach.LATER, [3, 4, 5]),
        (3, Reach.EARLIER, [0, 1, 2, 3]),
        (2, Reach.ALONE, [2]),
        (1, Reach.ALONE, [0, 1]),
        (4, Reach.ALONE, [4, 5]),
    ],
)
def test_handles_reach(line, event, reach, events):
    assert trains.reached_events(line.timetable, event, reach).tolist() == events


def test_no_edit_makes_a_train_run_backwards(line):
    assert trains.possible_shifts(line.timetable, np.array([3])) == (-60, 180)
    with pytest.raises(InputError, match="t0 would run backwards"):
        trains.shift(line.timetable, np.array([3]), 181)
    with pytest.raises(InputError, match="outside"):
        trains.shift(line.timetable, np.arange(6), -30_000)


def test_copies_are_their_own_baseline(line):
    after = done(line, trains.copy(line, [3], [300, 600]))
    assert leaves(after)[-2:] == [29_820, 30_120]
    assert len(after.timetable.index) == 6 and len(after.baseline) == 4
    assert (after.timetable.times == after.timetable.base).all()


def test_fresh_ids_avoid_deleted_trains_numbered_ones_and_each_other(line):
    name = line.timetable.trains[0].id
    project = done(line, trains.copy(line, [0], [300, 600]))
    project = done(project, trains.delete(project.timetable, [0]))
    added = project.timetable.trains[-1].id
    fresh = trains.fresh_ids(project, [name, added, added, "new"])
    assert fresh == [f"{name}-2", f"{added}-2", f"{added}-3", "new"]


def test_space_evenly_holds_locked_trains(line):
    assert (
        np.diff(leaves(done(line, trains.space_evenly(line.timetable, range(4))))).tolist()
        == [240] * 3
    )
    locked = done(line, trains.lock(line.timetable, [1], True))
    assert np.diff(
        leaves(done(locked, trains.space_evenly(locked.timetable, range(4))))
    ).tolist() == [120, 300, 300]
    with pytest.raises(InputError, match="locked"):
        trains.delete(locked.timetable, [1])


@pytest.mark.parametrize(
    ("events", "shifts"),
    [([9], (-60, 180)), ([8, 9], (-180, 180)), ([9, 10, 11], (-60, MAX_TIME - 8 * 3600 - 17 * 60))],
)
def test_events_move_as_far_as_their_own_trains_other_times_let_them(events, shifts):
    assert trains.possible_shifts(shuttle().timetable, np.array(events)) == shifts


def test_a_train_may_leave_at_midnight_but_not_before_nor_run_backwards():
    table = shuttle().timetable
    assert trains.shift(table, table.events([0]), -8 * 3600).changes(shuttle())
    with pytest.raises(InputError, match="outside 00:00"):
        trains.shift(table, table.events([0]), -8 * 3600 - 1)
    with pytest.raises(InputError, match="from 08:04:01 to 08:04:00"):
        trains.shift(table, np.array([2]), 61)
