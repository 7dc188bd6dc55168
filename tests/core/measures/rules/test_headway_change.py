"""The limit on how much a gap may change."""

import pytest
from support.editing import conflicts, moved
from support.networks import loose, written
from support.service import regular

from core.api import Alteration, InputError, Rules, altered, retimed
from core.measures.rules.conflicts import watch_of
from core.measures.rules.headway_change import gap_changes
from core.model.editing import trains
from core.model.lookups.index import Index

EVERY_QUARTER = {f"t{n} P 0": f"A 8:{15 * n:02d}, B 8:{15 * n + 2:02d}" for n in range(3)}


@pytest.mark.parametrize(
    ("share", "seconds", "rules"),
    [
        (None, 1, {"headway_long"}),
        (0.1, 90, set()),
        (0.1, -90, set()),
        (0.1, 91, {"change_long", "change_short"}),
        (0.0, 1, {"change_long", "change_short"}),
    ],
)
def test_it_takes_the_place_of_the_longest_headway(share, seconds, rules):
    project = written(EVERY_QUARTER, rules=Rules(headway_change=share, regularity=False))
    assert {
        conflict.rule for conflict in watch_of(retimed(project, {"t1": seconds})).new()
    } == rules


@pytest.mark.parametrize("share", [-0.1, 1.01])
def test_a_share_outside_0_to_1_is_refused(share):
    with pytest.raises(InputError, match="headway_change"):
        Rules(headway_change=share)


def test_the_changes_of_gaps_are_measured():
    project = regular()
    table = project.timetable
    times = table.times.copy()
    times[table.span(table.index["q105"])] += 60
    assert gap_changes(Index(project), table.times, table.times) == (0, 0, 0, 0)
    assert gap_changes(Index(project), table.times, times) == pytest.approx((4, 0.1, 0.1, 60))


def test_a_gap_that_a_deleted_train_has_opened_keeps_the_longest_headway():
    project = written(EVERY_QUARTER, rules=loose(headway_max=1000, headway_change=0.5))
    assert conflicts(moved(project, "t1", 450)) == []
    without = trains.delete(project.timetable, [project.timetable.index["t1"]]).apply(project)
    assert [value for _, value, _ in conflicts(without)] == [1800]


def test_the_rule_binds_as_closely_beside_an_alteration():
    project = regular(rules=loose(headway_change=0.1))
    project = altered(project, Alteration("skip", "P", "B", start="10:00", end="10:30")).project
    assert conflicts(moved(project, "q105", 60)) == []
    assert len(conflicts(moved(project, "q105", 61))) == 2


def test_two_trains_that_leave_together_have_no_gap_to_take_a_share_of():
    project = written({"a P 0": "A 8:00, B 8:02", "b P 0": "A 8:00, B 8:02"})
    apart = moved(project, "b", 60).timetable.times
    assert gap_changes(Index(project), project.timetable.times, apart) == (0, 0, 0, 0)
