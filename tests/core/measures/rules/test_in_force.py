"""Works go on binding a plan. Train t113 leaves B at 8:02:30, and stands at C from 8:04:30."""

import pytest
from support.editing import conflicts, moved, slowed
from support.networks import loose, written
from support.service import regular

from core.api import Alteration, altered
from core.model.editing import trains


def with_works(*alteration):
    return altered(regular(rules=loose()), Alteration(*alteration, direction=0)).project


def rules_broken(project):
    return [rule for rule, _, _ in conflicts(project)]


@pytest.mark.parametrize(
    ("works", "last_legal", "rule"),
    [
        (("close", "P", "B", "C", "8:05", "8:11"), 30, "closed"),
        (("close", "P", "B", "C", "7:56", "8:02"), -30, "closed"),
        (("skip", "P", "C", "", "8:06", "8:11"), 59, "skipped"),
        (("skip", "P", "C", "", "7:58", "8:04"), -30, "skipped"),
    ],
)
def test_a_train_may_come_up_to_the_edge_of_the_span(works, last_legal, rule):
    project = altered(regular(rules=loose()), Alteration(*works)).project
    beyond = last_legal + (1 if last_legal > 0 else -1)
    assert rules_broken(moved(project, "t113", last_legal)) == []
    assert rules_broken(moved(project, "t113", beyond)) == [rule]


@pytest.mark.parametrize(
    ("start", "end", "is_slowed"),
    [("8:02:30", "8:13", True), ("8:02:31", "8:13", False), ("7:50", "8:02:30", False)],
)
def test_only_a_train_that_was_slowed_may_not_make_time_up(start, end, is_slowed):
    project = with_works("slow", "P", "B", "C", start, end, 45)
    quicker = moved(project, "t113", -1, slice(4, None))
    assert conflicts(quicker) == [("slow_short", 164, 165)] * is_slowed


def test_a_train_that_is_moved_into_a_slow_span_must_be_as_slow():
    project = with_works("slow", "P", "B", "C", "8:03", "8:10", 45)
    inside = moved(project, "t113", 30)
    assert conflicts(inside) == [("slow_short", 120, 165)]
    assert conflicts(moved(inside, "t113", 45, slice(4, None))) == []


def test_a_copy_of_a_slowed_train_is_slow_enough():
    project = with_works("slow", "P", "B", "C", "8:00", "9:00", 45)
    copied = trains.copy(project, [project.timetable.index["t113"]], [300]).apply(project)
    assert conflicts(copied) == []


@pytest.mark.parametrize(("end", "is_slowed"), [("8:02:30", False), ("8:02:31", True)])
def test_a_train_that_another_alteration_has_changed_is_slowed_only_within_the_span(end, is_slowed):
    works = [Alteration("slow", "P", "B", "C", "7:50", end, 45), Alteration("skip", "P", "D")]
    project = altered(regular(rules=loose()), works).project
    quicker = moved(project, "t113", -1, slice(4, None))
    assert conflicts(quicker) == [("slow_short", 164, 165)] * is_slowed


def test_a_train_that_is_slowed_as_the_span_starts_sets_the_pace_for_its_copies():
    project = with_works("slow", "P", "B", "C", "8:02:30", "8:10", 45)
    copied = trains.copy(project, [project.timetable.index["t113"]], [200]).apply(project)
    assert conflicts(copied) == []


@pytest.mark.parametrize(("seconds", "takes"), [(60, 165), (-20, 145)])
def test_after_a_line_is_edited_a_slowed_train_takes_the_shorter_of_its_two_times(seconds, takes):
    project = slowed(with_works("slow", "P", "A", "B", "8:00", "8:05", 45), "P", seconds)
    table = project.timetable
    _, leaves, arrives, *_ = table.times[table.span(table.index["t113"])].tolist()
    quicker = moved(project, "t113", takes - 1 - (arrives - leaves), slice(2, None))
    assert ("slow_short", takes - 1, takes) in conflicts(quicker)


def test_no_train_is_sent_to_before_a_span_that_starts_with_the_day():
    project = written({"a P 0": "A 1:00, B 1:02", "b P 0": "A 2:00, B 2:02"}, rules=loose())
    closed = altered(project, Alteration("close", "P", "A", "B", "0:00", "0:50")).project
    assert ("closed", 660, 3000) in conflicts(moved(closed, "a", -2940))
