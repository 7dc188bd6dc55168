"""What becomes of the edits to an altered train, once the alterations are taken off."""

import pytest
from support.editing import moved, turn_short
from support.networks import loose, spelt, written
from support.service import regular

from core.api import Alteration, altered

SLOW = Alteration("slow", "P", "A", "B", "7:00", "9:00", 60)
SKIP = Alteration("skip", "P", "B", start="7:00", end="9:00")


def one_train():
    return written({"a P 0": "A 8:00, B 8:03, C 8:06, D 8:09"}, rules=loose())


@pytest.mark.parametrize("alteration", [SLOW, SKIP], ids=lambda each: each.kind)
def test_a_move_goes_with_a_train_that_the_works_only_changed(alteration):
    edited = moved(altered(one_train(), alteration).project, "a", 60)
    back, notes = altered(edited, [], replace=True)
    assert spelt(back, "a") == "A 8:01, B 8:04, C 8:07, D 8:10"
    assert notes == []


def test_a_slowed_train_that_was_turned_short_since_comes_back_whole_and_is_named():
    changed = altered(one_train(), SLOW).project
    edited = turn_short(changed.timetable, 0, 0, 2).apply(changed)
    back, notes = altered(edited, [], replace=True)
    assert spelt(back, "a") == spelt(one_train(), "a")
    assert notes == ["The edits of 1 train are dropped, as it no longer runs as it did: a"]


def test_a_move_does_not_go_with_a_train_that_a_headway_made_another_departure():
    project = regular(rules=loose())
    headway = Alteration("headway", "P", "A", start="8:00", end="9:00", value=420, direction=0)
    changed = altered(project, headway).project
    shifted = next(
        name
        for name in changed.reworking.made.index
        if name in project.timetable.index and spelt(changed, name) != spelt(project, name)
    )
    back, notes = altered(moved(changed, shifted, 20), [], replace=True)
    assert back.timetable == project.timetable
    assert notes[0].endswith(shifted)
