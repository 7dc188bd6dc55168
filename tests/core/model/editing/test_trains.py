from contextlib import nullcontext

import numpy as np
import pytest
from support.editing import done, leaves, moved, shuttle
from support.networks import spelt, written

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


@pytest.mark.parametrize(("event", "events"), [(0, [0, 1]), (5, [4, 5])])
def test_a_train_s_two_times_at_either_end_move_as_one(event, events):
    assert trains.reached_events(shuttle().timetable, event, Reach.ALONE).tolist() == events


@pytest.mark.parametrize(
    ("count", "times", "is_allowed"),
    [
        (trains.MAX_ADDED, [0, MAX_TIME], True),
        (trains.MAX_ADDED + 1, [0], False),
        (1, [-1, 0], False),
        (1, [0, MAX_TIME + 1], False),
    ],
)
def test_what_is_added_must_fit_the_day(count, times, is_allowed):
    with nullcontext() if is_allowed else pytest.raises(InputError):
        assert trains.check_added(count, np.array(times)) is None


def test_a_train_may_run_to_the_last_second_of_the_day():
    project = written({"a P 0": "A 8:00, B 8:05"})
    assert spelt(moved(project, "a", MAX_TIME - 29_100), "a").endswith("99:59:59")


def test_three_trains_are_spaced_at_the_first_stop_that_they_share():
    project = written(
        {
            "a P 0": "A 8:00, B 8:03, C 8:05",
            "b P 0": "B 8:05, C 8:09",
            "c P 0": "A 8:08, B 8:13, C 8:20",
        }
    )
    assert (
        spelt(done(project, trains.space_evenly(project.timetable, [0, 1, 2])), "b")
        == "B 8:08, C 8:12"
    )


@pytest.mark.parametrize(("chosen", "later"), [("a", 180), ("b", trains.USUAL_HEADWAY)])
def test_a_copy_runs_halfway_to_the_next_train_of_its_direction(chosen, later):
    project = written(
        {"a P 0": "A 8:00, B 8:05", "b P 0": "A 8:06, B 8:11", "c P 1": "B 8:07, A 8:12"}
    )
    table = project.timetable
    copy = trains.copy_behind(project, [table.index[chosen]]).add
    assert copy.times[0] - table.times[table.span(table.index[chosen])][0] == later


@pytest.mark.parametrize(
    ("text", "found"), [("T1", "t1"), (" 10", "at10"), ("x", None), ("", None)]
)
def test_a_train_is_found_by_its_id_or_else_by_a_part_of_it(text, found):
    table = written({"at10 P 0": "A 8:00, B 8:05", "t1 P 0": "A 9:00, B 9:05"}).timetable
    with nullcontext() if found else pytest.raises(InputError):
        assert table.trains[trains.find(table, text)].id == found


def test_deleted_trains_are_those_of_the_line_that_neither_run_nor_are_switched_off():
    project = written({f"{name} 0": "A 8:00, B 8:05" for name in ("a P", "b P", "c P", "d Q")})
    project = trains.switch_off(project, [1]).apply(project)
    project = project.changed(timetable=project.timetable.named(["a"]))
    assert trains.deleted(project, "P") == ["c"]


@pytest.mark.parametrize("locked", [False, True])
def test_an_edit_that_puts_a_train_back_as_it_is_changes_nothing(locked):
    project = shuttle()
    assert trains.lock(project.timetable, [1], locked).changes(project) == locked
