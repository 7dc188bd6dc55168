"""The first and the last departure at every platform."""

import pytest
from support.editing import conflicts, moved
from support.networks import loose, written

from core.api import new_conflicts, retimed
from core.formats.alterations import altered
from core.measures.rules.conflicts import watch_of
from core.measures.rules.ends import published_end_trains
from core.measures.rules.promises import promises_of
from core.model.editing import trains
from core.model.lookups.index import Index
from core.model.values.alteration import Alteration
from core.model.values.timetable import Timetable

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


THREE = {f"{name} P 0": f"A 8:{n}0, B 8:{n}5, C 8:{n}9" for n, name in enumerate("abc")}


@pytest.mark.parametrize(
    ("rules", "gone", "way", "needed"),
    [
        ({"first_train": None}, "a", -1, 600),
        ({"last_train": None}, "c", 1, 600),
        ({"first_train": (28_000, 29_000)}, "a", -1, 400),
        ({"last_train": (29_900, 31_000)}, "c", 1, 500),
    ],
)
def test_the_next_train_may_take_the_place_of_an_end_train_that_is_gone(rules, gone, way, needed):
    project = written(THREE, rules=loose(**rules))
    project = project.changed(timetable=project.timetable.spliced([gone], Timetable()))
    (rule,) = rules
    assert [each[0] for each in conflicts(moved(project, "b", way * (needed - 1)))] == [
        f"{rule}_gone"
    ]
    assert conflicts(moved(project, "b", way * needed)) == []


def test_the_trains_that_have_to_stay_as_published_are_marked():
    project = written(THREE, rules=loose(first_train=None))
    assert published_end_trains(Index(project), promises_of(project)).tolist() == [
        True,
        False,
        False,
    ]


def test_an_extra_train_after_the_last_is_no_last_train_to_be_kept():
    project = written(THREE, rules=loose(last_train=None))
    project = altered(project, Alteration("extra", "P", "A", "C", "9:00")).project
    (extra,) = project.timetable.index.keys() - project.baseline.index.keys()
    assert (
        conflicts(project.changed(timetable=project.timetable.spliced([extra], Timetable()))) == []
    )
    assert [each[0] for each in conflicts(moved(project, "c", -1))] == ["last_train"]
