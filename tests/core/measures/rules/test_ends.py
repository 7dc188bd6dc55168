"""The first and the last departure at every platform."""

import pytest
from support.networks import written

from core.api import new_conflicts, retimed
from core.measures.rules.conflicts import watch_of
from core.model.editing import trains

TRAINS = {
    "short P 0": "B 8:00, C 8:02",
    "first P 0": "A 8:03, B 8:05, C 8:07",
    "middle P 0": "A 8:08, B 8:10, C 8:12",
    "last P 0": "A 8:13, B 8:15, C 8:17",
}


def broken(project):
    return {conflict.rule for conflict in watch_of(project).new()} - {"regularity"}


@pytest.mark.parametrize(
    ("train", "seconds", "rules"),
    [
        ("short", 1, {"first_train"}),
        ("first", 1, {"first_train"}),  # it is the first at A, though not at B
        ("first", -1, {"first_train"}),
        ("middle", 60, set()),
        ("last", -1, {"last_train"}),
    ],
)
def test_the_ends_are_bound_at_every_platform(train, seconds, rules):
    assert broken(retimed(written(TRAINS), {train: seconds})) == rules


def test_a_train_added_after_the_last_does_not_set_that_free():
    project = written(TRAINS)
    project = trains.copy(project, [project.timetable.index["last"]], [300]).apply(project)
    assert new_conflicts(retimed(project, {"last": -30}))
    assert "last_train" in broken(retimed(project, {"last": -30}))
