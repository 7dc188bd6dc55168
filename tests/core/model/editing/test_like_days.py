"""Edits of one day on their way to another, whose trains have other ids."""

import pytest
from support.editing import moved, slowed
from support.networks import spelt, written

from core.model.editing import trains
from core.model.editing.baseline import restore
from core.model.editing.like_days import Edits
from core.model.editing.runs import Run, with_runs
from core.model.values.days import on_day, with_days, with_plan
from core.model.values.tree import Link, Tie, new_day


def two_days(monday="abcq", friday="xyzr"):
    """Trains a, b and c run on P as x, y and z do, and q runs on Q as r does."""
    calls = {
        name: f"A 8:{n}0, B 8:{n}3, C 8:{n}6"
        for n, pair in enumerate(("ax", "by", "cz"))
        for name in pair
    }
    heads = {f"{name} P 0": own for name, own in calls.items()}
    project = written(heads | {f"{name} Q 0": "D 8:00, B 8:04, E 8:08" for name in "qr"})
    table = project.timetable
    return with_days(
        project, [new_day("Mon", table.named(monday)), new_day("Fri", table.named(friday))]
    )


def carried(project, overwrite=False):
    """Friday once Monday's edits are carried to it, and how many trains took or refused them."""
    monday = on_day(project, "Mon")
    friday = on_day(project, "Fri")
    plan, taken, kept = Edits(monday, monday.baseline).onto(friday, friday.baseline, overwrite)
    return with_plan(friday, plan), taken, kept


def carried_back(project):
    """What comes of carrying Friday's edits to Monday."""
    monday = on_day(project, "Mon")
    friday = on_day(project, "Fri")
    return Edits(friday, friday.baseline).onto(monday, monday.baseline, overwrite=False)


def marked(project, train, **fields):
    run = Run.of(project.timetable, project.timetable.index[train])
    return project.changed(timetable=with_runs(project.timetable, [run.with_train(**fields)]))


def with_copy(project, train, seconds):
    edit = trains.copy(project, [project.timetable.index[train]], [seconds])
    return edit.apply(project), edit.add.trains[0].id


@pytest.mark.parametrize(
    ("there", "overwrite", "follows"),
    [("", False, True), ("edited", False, False), ("edited", True, True), ("locked", True, False)],
)
def test_a_twin_follows_unless_it_is_locked_or_has_an_edit_of_its_own(there, overwrite, follows):
    project = on_day(moved(two_days(), "b", 60), "Fri")
    if there:
        project = (
            moved(project, "y", -60) if there == "edited" else marked(project, "y", locked=True)
        )
    friday, taken, kept = carried(project, overwrite)
    assert spelt(friday, "y").startswith("A 8:11") == follows
    assert (taken, kept) == (follows, not follows)


@pytest.mark.parametrize(
    ("friday", "fits"), [("xyzr", True), ("xyr", False), ("xzr", False), ("yzr", True)]
)
def test_an_added_train_goes_where_both_its_neighbours_run(friday, fits):
    project, added = with_copy(two_days(friday=friday), "b", 300)
    assert (added in carried(project)[0].timetable.index) == fits


def test_an_added_train_is_not_added_again_where_one_runs_just_so():
    project, _ = with_copy(two_days(), "b", 300)
    project, _ = with_copy(on_day(project, "Fri"), "y", 300)
    assert carried(project)[1] == 0


def test_a_borrowed_train_follows_its_day_until_it_is_edited_where_it_was_lent():
    project, added = with_copy(two_days(), "b", 300)
    project = moved(on_day(carried(project)[0], "Mon"), added, 60)
    friday = carried(project)[0]
    assert spelt(friday, added).startswith("A 8:16")
    own = moved(friday, added, 60)
    assert spelt(carried(own)[0], added).startswith("A 8:17")
    assert spelt(carried(own, overwrite=True)[0], added).startswith("A 8:16")


def test_a_new_vehicle_is_carried_once():
    friday, taken, _ = carried(marked(two_days(), "b", block="v9"))
    assert (friday.timetable.trains[friday.timetable.index["y"]].block, taken) == ("v9", 1)
    assert carried(friday)[1] == 0


def test_a_retimed_twin_keeps_its_own_vehicle():
    project = two_days()
    friday = marked(on_day(project, "Fri"), "y", block="v2")
    project = moved(on_day(friday.changed(baseline=friday.timetable), "Mon"), "b", 60)
    table = carried(project)[0].timetable
    assert table.trains[table.index["y"]].block == "v2"


@pytest.mark.parametrize(("friday", "links"), [("xyzr", [("x", "r")]), ("xyz", [])])
def test_a_guarantee_is_carried_where_both_its_trains_run(friday, links):
    project = two_days(friday=friday).changed(links=(Link(Tie.GUARANTEED, "a", "q", "B"),))
    assert [(link.before, link.after) for link in carried(project)[0].links] == links


@pytest.mark.parametrize(
    ("there", "overwrite", "follows"),
    [
        ("", False, True),
        ("r", False, True),
        ("x", True, False),
        ("edited", False, False),
        ("edited", True, True),
    ],
)
def test_a_line_edit_reaches_all_of_a_lines_trains_or_none(there, overwrite, follows):
    project = on_day(slowed(two_days(monday="abq"), "P", 60), "Fri")
    if there:
        project = (
            slowed(project, "P", 30) if there == "edited" else marked(project, there, locked=True)
        )
    friday = carried(project, overwrite)[0]
    assert ["B 8:14" in spelt(friday, "y"), "B 8:24" in spelt(friday, "z")] == [follows] * 2
    assert ([each.own.runs[0] for each in friday.itineraries] == [240]) == follows


def borrowed(project):
    return sorted(each.train for each in project.plan_in_view.borrowed if each.train)


def test_an_edit_that_is_taken_back_is_taken_back_where_it_was_lent():
    friday = carried(moved(two_days(), "b", 60))[0]
    assert borrowed(friday) == ["y"]
    monday = on_day(friday, "Mon")
    friday = carried(restore(monday, ["b"]).apply(monday))[0]
    assert spelt(friday, "y").startswith("A 8:10")
    assert borrowed(friday) == []


def test_an_edit_that_is_overwritten_becomes_a_borrowed_one():
    project = moved(on_day(moved(two_days(), "b", 60), "Fri"), "y", -60)
    assert borrowed(carried(project, overwrite=True)[0]) == ["y"]


def test_trains_that_follow_an_itinerary_are_borrowed_unless_they_have_an_edit_of_their_own():
    project = moved(on_day(slowed(two_days(monday="abq"), "P"), "Fri"), "y", -60)
    friday = carried(project)[0]
    assert borrowed(friday) == ["x", "z"]
    assert [each.line for each in friday.itineraries] == ["P"]
    assert carried(friday)[1] == 0


def test_a_deleted_train_is_deleted_on_the_other_day_too():
    project = two_days()
    project = trains.delete(project.timetable, [project.timetable.index["b"]]).apply(project)
    friday = carried(project)[0]
    assert "y" not in friday.timetable.index
    assert borrowed(friday) == ["y"]


def test_a_day_does_not_lend_on_a_train_that_it_has_borrowed():
    project, added = with_copy(two_days(), "b", 300)
    friday = carried(project)[0]
    monday = on_day(friday, "Mon")
    monday = trains.delete(monday.timetable, [monday.timetable.index[added]]).apply(monday)
    assert carried_back(monday).trains == 0


def test_an_itinerary_that_is_taken_back_is_taken_back_where_it_was_lent():
    friday = carried(slowed(two_days(), "P"))[0]
    assert spelt(friday, "y") == "A 8:10, B 8:14, C 8:17"
    friday = carried(slowed(on_day(friday, "Mon"), "P", -60))[0]
    assert spelt(friday, "y") == "A 8:10, B 8:13, C 8:16"
    assert friday.itineraries == ()


def slower_friday_with_a_borrowed_train():
    project, copy = with_copy(two_days(), "b", 300)
    project = on_day(slowed(on_day(project, "Fri"), "P", 30), "Mon")
    return carried(project)[0], copy


def test_a_days_own_itinerary_stays_when_a_train_that_it_has_borrowed_moves():
    friday, copy = slower_friday_with_a_borrowed_train()
    friday = carried(moved(on_day(friday, "Mon"), copy, 60))[0]
    assert [each.own.runs[0] for each in friday.itineraries] == [210]


def test_a_day_lends_its_own_itinerary_though_it_has_borrowed_a_train_of_that_line():
    friday, _ = slower_friday_with_a_borrowed_train()
    assert [each.own.runs[0] for each in carried_back(friday).plan.itineraries] == [210]


def test_a_day_does_not_lend_on_an_itinerary_that_it_has_borrowed():
    friday = carried(slowed(two_days(), "P"))[0]
    monday = slowed(on_day(friday, "Mon"), "P", -60)
    assert carried_back(monday).plan.itineraries == ()


def test_a_twin_that_was_moved_just_so_is_left_with_its_own_vehicle():
    project = moved(on_day(moved(two_days(), "b", 60), "Fri"), "y", 60)
    assert carried(marked(project, "y", block="v2"))[1:] == (0, 0)


@pytest.mark.parametrize(("friday", "fits"), [("xyz", True), ("xy", False)])
def test_a_train_of_a_new_service_goes_to_a_day_that_has_over_half_of_the_trains(friday, fits):
    project = two_days(friday=friday)
    model = Run.of(project.timetable, project.timetable.index["a"])
    back = model.moved(3600).with_train(id="n", direction=1)
    project = project.changed(timetable=with_runs(project.timetable, [back]))
    assert ("n" in carried(project)[0].timetable.index) == fits


def test_a_deletion_that_is_taken_back_is_taken_back_where_it_was_lent():
    project = two_days()
    project = trains.delete(project.timetable, [project.timetable.index["q"]]).apply(project)
    monday = on_day(carried(project)[0], "Mon")
    friday = carried(restore(monday, ["q"]).apply(monday))[0]
    assert "r" in friday.timetable.index
    assert borrowed(friday) == []
