import datetime as dt
from contextlib import nullcontext
from dataclasses import replace

import pytest
from support.editing import shuttle

from core.api import InputError, on_dates
from core.model.editing import dates
from core.model.values.days import with_days

MONDAY = dt.date(2027, 1, 4)


def on_mondays(weeks):
    project = shuttle()
    listed = tuple(str(MONDAY + dt.timedelta(weeks=week)) for week in range(weeks))
    day = replace(project.day_in_view, name="Mon", date=listed[1], dates=listed)
    return with_days(project, [day])


@pytest.mark.parametrize(("days", "is_read"), [(0, True), (999, True), (1000, False), (-1, False)])
def test_a_range_goes_forwards_by_under_a_thousand_days(days, is_read):
    with nullcontext() if is_read else pytest.raises(InputError):
        assert len(dates.parse_dates(f"{MONDAY}..{MONDAY + dt.timedelta(days)}")) == days + 1


@pytest.mark.parametrize(("weeks", "goes_on"), [(dates.LISTED_DATES, True), (999, False)])
def test_a_day_whose_list_was_cut_goes_on_though_dates_are_split_from_it(weeks, goes_on):
    tree = on_dates(on_mondays(weeks), MONDAY).tree
    assert bool(dates.day_on(tree, MONDAY + dt.timedelta(weeks=2000))) == goes_on


@pytest.mark.parametrize(("taken", "shown"), [([0], 1), ([1], 2), ([1, 2], 0)])
def test_a_day_type_is_shown_by_a_date_that_it_still_has(taken, shown):
    project = on_dates(on_mondays(3), [MONDAY + dt.timedelta(weeks=week) for week in taken])
    assert project.tree.days[0].date == str(MONDAY + dt.timedelta(weeks=shown))


@pytest.mark.parametrize(
    ("name", "is_free"), [("Cup", True), ("final", True), ("mon", False), (" ", False)]
)
def test_a_day_needs_a_name_of_its_own(name, is_free):
    project = on_dates(on_mondays(3), MONDAY, "Final")
    with nullcontext() if is_free else pytest.raises(InputError):
        assert dates.rename_day(project, name).day == name


def test_a_range_lists_its_dates_in_order():
    assert dates.parse_dates("2027-01-04..2027-01-05") == [MONDAY, dt.date(2027, 1, 5)]


@pytest.mark.parametrize(("name", "shown"), [("Cup", "Cup"), ("", str(MONDAY))])
def test_a_day_of_its_own_is_named_as_asked_or_by_its_date(name, shown):
    assert on_dates(on_mondays(3), MONDAY, name).day == shown


def test_a_day_of_its_own_gives_its_dates_back_to_its_day_type():
    project = on_mondays(3)
    (day,) = dates.give_back(on_dates(project, MONDAY)).tree.days
    assert (day.name, day.dates) == ("Mon", project.day_in_view.dates)
    with pytest.raises(InputError, match="is a day type"):
        dates.give_back(project)


def test_a_day_whose_list_was_cut_does_not_take_a_date_that_the_list_leaves_out():
    project = on_mondays(dates.LISTED_DATES + 1)
    day = project.day_in_view
    holiday = day.dates[5]
    listed = tuple(date for date in day.dates if date != holiday)
    tree = with_days(project, [replace(day, dates=listed)]).tree
    assert dates.day_on(tree, dt.date.fromisoformat(holiday)) is None


@pytest.mark.parametrize(("weekday", "goes_on"), [(0, True), (1, False)])
def test_a_day_whose_list_was_cut_goes_on_at_the_weekdays_of_its_last_weeks(weekday, goes_on):
    project = on_mondays(dates.LISTED_DATES)
    day = project.day_in_view
    one_tuesday = str(MONDAY + dt.timedelta(weeks=500, days=1))
    tree = with_days(project, [replace(day, dates=tuple(sorted((*day.dates, one_tuesday))))]).tree
    assert bool(dates.day_on(tree, MONDAY + dt.timedelta(weeks=2000, days=weekday))) == goes_on
