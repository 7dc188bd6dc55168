import numpy as np
import pytest
from support.editing import done, from_nothing, moved, slowed, turn_short
from support.feeds import listing
from support.service import regular, served

from core.model.editing import reshaping, trains
from core.model.editing.baseline import restore, set_baseline
from core.model.editing.edits import Retime
from core.model.values.days import keep_plan, on_plan, with_days
from core.model.values.tree import Link, Tie, new_day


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


def test_a_restored_train_stops_again_where_it_was_made_to_pass():
    project = regular()
    train = project.timetable.index["t105"]
    station = project.network.station_index["C"]
    passing = done(project, reshaping.set_stop(project, [train], station, stops=False))
    assert served(passing, "t105") == "ABDE"
    assert served(done(passing, restore(passing, ["t105"])), "t105") == "ABCDE"


def test_a_locked_train_is_not_restored_with_the_others():
    project = regular()
    table = project.timetable
    numbers = [table.index["t105"], table.index["t107"]]
    project = done(project, trains.shift(table, table.events(numbers), 60))
    project = done(project, trains.lock(project.timetable, numbers[:1], True))
    table = done(project, restore(project, ["t105", "t107"])).timetable
    assert np.flatnonzero(table.retimed(table.base)).tolist() == [table.index["t105"]]


def test_a_new_baseline_leaves_another_plan_its_own_itinerary():
    project = keep_plan(from_nothing(), "As it was")
    before = project.network.line("P").itinerary
    slower = slowed(project, "P")
    rebased = done(slower, set_baseline(slower))
    assert rebased.network.line("P").itinerary != before
    assert on_plan(rebased, "As it was").network.line("P").itinerary == before


def test_a_locked_train_that_was_turned_short_is_not_restored(line):
    short = done(line, turn_short(line.timetable, 1, 1, 2))
    locked = done(short, trains.lock(short.timetable, [short.timetable.index["t1"]], True))
    restored = done(locked, restore(locked, ["t0", "t1"]))
    assert restored.timetable == locked.timetable


def test_to_restore_a_train_that_was_only_moved_changes_times_alone(line):
    later = moved(line, "t1", 30)
    assert isinstance(restore(later, ["t1"]), Retime)


@pytest.mark.parametrize("other", ["plan", "day"])
def test_an_edited_itinerary_stays_on_record_while_anything_runs_the_old_one(other):
    project = from_nothing()
    if other == "plan":
        project = keep_plan(project, "As it was")
    else:
        project = with_days(project, [project.day_in_view, new_day("Sun", project.timetable)])
    slower = slowed(project, "P")
    assert done(slower, set_baseline(slower)).itineraries
