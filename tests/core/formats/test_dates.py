import datetime as dt
from dataclasses import replace

import pytest
from support.feeds import listing, tiny_feed
from support.service import regular

from core.api import (
    InputError,
    day_names,
    new_conflicts,
    on_dates,
    on_day,
    open_file,
    retimed,
    write_file,
)
from core.model.editing.dates import give_back
from core.model.lookups.nights import neighbours
from core.model.values.days import with_days

WEEKENDS = {
    "calendar": "\nwe,0,0,0,0,0,1,1,20200106,20200131",
    "trips": "\nr,we,r2,0",
    "stop_times": "\nr2,09:00:00,09:00:00,W,1,,\nr2,09:09:00,09:09:00,E,2,,",
}


@pytest.fixture
def project(tmp_path):
    return open_file(tiny_feed(tmp_path, **WEEKENDS)).project


def test_dates_of_several_day_types_give_a_day_each_and_are_given_back(project, tmp_path):
    project = retimed(project, {"r1": 30})
    split = on_dates(project, "2020-01-17..2020-01-19,2020-01-08", "Works")
    assert day_names(split) == ["Mon-Fri", "Sat-Sun", "Works (Mon-Fri)", "Works (Sat-Sun)"]
    assert (split.dates, split.timetable) == (("2020-01-08", "2020-01-17"), project.timetable)
    assert on_dates(split, split.dates) == split
    write_file(split, tmp_path / "p.metrosync")
    assert open_file(tmp_path / "p.metrosync").project == split
    back = give_back(on_day(give_back(split), "Works (Sat-Sun)"))
    assert [(day.dates, day.plans) for day in back.tree.days] == [
        (day.dates, day.plans) for day in project.tree.days
    ]


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        ("2020-02-03", "no train on 2020-02-03"),
        ("8 Jan", "not a date"),
        ("2020-01-09..2020-01-08", "forwards"),
        ([], "one date"),
    ],
)
def test_dates_that_cannot_be_used_are_refused(project, dates, cause):
    with pytest.raises(InputError, match=cause):
        on_dates(project, dates)


def leaves_on(path, day):
    return sorted(
        calls[3][0]
        for calls in listing(open_file(path, date=dt.date(2020, 1, day)).project).values()
    )


def test_the_feed_changes_on_just_those_dates_and_keeps_its_ids_on_the_others(project, export, out):
    most_dates = [date for date in project.dates if date != "2020-01-06"]
    export(retimed(on_dates(project, most_dates), {"r1": 30}))
    assert [leaves_on(out, day)[0] for day in (6, 7, 31)] == [28_800, 28_830, 28_830]
    assert "r1" in open_file(out, date=dt.date(2020, 1, 6)).project.timetable.index


def test_edits_can_end_on_a_date(project, export, out):
    export(retimed(project, {"r1": 30}), since=dt.date(2020, 1, 7), until=dt.date(2020, 1, 29))
    assert [leaves_on(out, day)[0] for day in (6, 7, 29, 30)] == [28_800, 28_830, 28_830, 28_800]
    assert "r1" in open_file(out, date=dt.date(2020, 1, 30)).project.timetable.index


def test_a_date_far_into_an_endless_calendar_can_have_its_day(tmp_path, export, out):
    project = open_file(tiny_feed(tmp_path, calendar=("20200131", "20351231"))).project
    export(retimed(on_dates(retimed(project, {"b1": 10}), "2030-01-02"), {"r1": 30}))
    found = [listing(open_file(out, date=dt.date(2030, 1, day)).project).values() for day in (2, 3)]
    assert [sorted(calls[3][0] for calls in each) for each in found] == [
        [28_830, 28_930],
        [28_800, 28_930],
    ]


def test_day_types_with_no_calendar_are_told_by_their_names():
    project = regular()
    day = project.day_in_view
    saturday = replace(day, name="Samstag", plans=(replace(day.plans[0], id="other"),))
    project = with_days(project, [replace(day, name="Werktag"), saturday])
    assert [on_dates(project, f"2024-06-{day}").day_in_view.day_type for day in (14, 15)] == [
        "Werktag",
        "Samstag",
    ]
    assert day_names(on_dates(regular(), "2024-06-16")) == ["Other days", "2024-06-16"]


def test_a_day_of_its_own_meets_just_its_neighbours_at_night(project):
    next_door = {
        (each.day, each.offset)
        for each in neighbours(on_dates(project, "2020-01-10"))
        if abs(each.offset) == 86_400
    }
    assert next_door == {("Mon-Fri", -86_400), ("Sat-Sun", 86_400)}


@pytest.mark.parametrize(
    ("zone", "clashes"), [("Europe/Paris", True), ("Asia/Tokyo", False), ("Nowhere/Land", False)]
)
def test_the_night_on_which_the_clocks_go_forward_is_an_hour_shorter(tmp_path, zone, clashes):
    feed = tiny_feed(
        tmp_path,
        agency=("Europe/Paris", zone),
        calendar=("1,1,1,1,1,0,0,20200106,20200131", "1,1,1,1,1,1,1,20200301,20200430"),
        trips="\nr,wk,late,0",
        stop_times="\nlate,30:57:00,30:57:00,W,1,,\nlate,31:00:00,31:00:30,X1,2,,\nlate,31:06:00,31:06:00,E,3,,",
    )
    conflicts = new_conflicts(retimed(open_file(feed).project, {"late": 150}))
    assert any("next day" in text for text in conflicts) == clashes
