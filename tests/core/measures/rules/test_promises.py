"""What an altered service has to keep of its baseline."""

import pytest
from support.editing import conflicts, moved
from support.networks import loose, written
from support.service import regular

from core.api import Alteration, altered

CLOSE_PAIR = {
    "a P 0": "A 8:00, B 8:03, C 8:06",
    "b P 0": "A 8:01, B 8:04, C 8:07",
    "c P 0": "A 9:00, B 9:03, C 9:06",
}


@pytest.mark.parametrize(("seconds", "found"), [(0, []), (-1, [("headway_short", 59, 60)])])
def test_a_short_gap_of_the_baseline_may_stay_after_an_alteration_but_not_shrink(seconds, found):
    project = written(CLOSE_PAIR, rules=loose(headway_min=120))
    slowed = altered(project, Alteration("slow", "P", "B", "C", "8:50", "9:30", 30)).project
    assert conflicts(moved(slowed, "b", seconds)) == found


def test_the_far_part_of_a_first_train_that_is_cut_in_two_is_still_a_first_train():
    project = regular(rules=loose(first_train=None))
    closed = altered(project, Alteration("close", "P", "B", "C", "6:00", "7:08")).project
    assert [rule for rule, _, _ in conflicts(moved(closed, "t101.2", 1))] == ["first_train"]
