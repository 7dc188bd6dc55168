from dataclasses import replace

import pytest
from support.editing import done, shuttle, turn_short
from support.networks import written

from core.api import new_conflicts
from core.model.editing import building, trains
from core.model.values.tree import Link, Tie


@pytest.mark.parametrize(
    ("gone", "words"), [([3], "last train"), ([0], "first train"), ([0, 1, 2, 3], "no train left")]
)
def test_what_is_left_out_breaks_a_rule(gone, words):
    (conflict,) = new_conflicts(done(shuttle(), trains.delete(shuttle().timetable, gone)))
    assert words in conflict


def test_a_guaranteed_train_that_is_switched_off_is_flagged():
    project = written(
        {
            "a P 0": "A 8:00, X 8:05",
            **{f"b{n} Q 0": f"X 8:0{2 + 3 * n}, B 8:1{3 * n}" for n in range(3)},
        }
    )
    project = replace(project, links=(Link(Tie.GUARANTEED, "a", "b1", "X"),))
    assert any(
        "guaranteed connection with b1" in text
        for text in new_conflicts(done(project, trains.switch_off(project, [2])))
    )


@pytest.mark.parametrize("by", ["mark", "timed transfer"])
@pytest.mark.parametrize(("train", "first", "last"), [("a", 0, 1), ("b", 2, 3)])
def test_turning_a_train_short_of_its_guaranteed_connection_is_flagged(by, train, first, last):
    project = written(
        {"a P 0": "A 8:00, B 8:02, X 8:05", "b Q 0": "C 8:03, X 8:06, D 8:09, E 8:12"}
    )
    if by == "mark":
        project = project.changed(links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    else:
        project = building.change_transfers(project, project.network.transfers, timed=True).apply(
            project
        )
    assert new_conflicts(project) == []
    short = done(
        project, turn_short(project.timetable, project.timetable.index[train], first, last)
    )
    assert "a and b have a guaranteed connection, and no longer meet there" in new_conflicts(short)


def test_deleting_a_train_of_a_timed_transfer_is_flagged():
    project = written(
        {
            "a P 0": "A 8:00, X 8:05",
            **{f"b{n} Q 0": f"X 8:{n}6, B 8:{n}9" for n in range(3)},
            "early Q 0": "X 7:00, B 7:03",
        }
    )
    timed = building.change_transfers(project, project.network.transfers, timed=True).apply(project)
    without = done(timed, trains.delete(timed.timetable, [timed.timetable.index["b0"]]))
    assert any("guaranteed connection" in text for text in new_conflicts(without))
