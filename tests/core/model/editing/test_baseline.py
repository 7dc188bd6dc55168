import numpy as np
from support.editing import done, turn_short
from support.feeds import listing
from support.service import regular

from core.model.editing import trains
from core.model.editing.baseline import restore, set_baseline
from core.model.values.tree import Link, Tie


def test_restore_brings_back_moved_shortened_and_deleted_trains(line):
    after = done(line, trains.shift(line.timetable, np.arange(6), 30))
    after = done(after, turn_short(after.timetable, 1, 1, 2))
    after = done(after, trains.delete(after.timetable, [2]))
    assert listing(after)["t1"][2] == ["B", "C"] and "t2" not in listing(after)
    assert done(after, restore(after, ["t0", "t1", "t2"])) == line


def test_set_as_baseline(line):
    after = done(line, trains.shift(line.timetable, np.arange(6), 30))
    rebased = done(after, set_baseline(after))
    assert listing(rebased.as_baseline()) == listing(after)
    assert (rebased.timetable.base == after.timetable.times).all()


def test_a_new_baseline_takes_the_plans_links():
    links = (Link(Tie.REBOARD, "t101", "t102", ""),)
    project = regular().changed(links=links)
    assert not project.is_baseline
    rebased = set_baseline(project).apply(project)
    assert rebased.baseline_links == links
    assert rebased.is_baseline
