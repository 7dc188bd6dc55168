"""What the export dialog says will be published is what is."""

import datetime as dt

import pytest
from support.feeds import CASES, in_words

from core.api import keep_plan, on_day, open_file, retimed

FRIDAY = dt.date(2027, 1, 8)
MONDAY = dt.date(2027, 1, 11)


@pytest.fixture
def edited(window, document):
    document.open(open_file(CASES / "exports" / "friday_ids.zip").project)
    document.change_to("Move", retimed(document.project, {"r1": 60}))


def leaves(path, date):
    return in_words(open_file(path, date=date).project)["r1"][6:11]


def test_the_calendar_shows_the_dates_that_the_feed_then_has(window, edited, user, tmp_path):
    window.act("export")
    form = user.dialog().publication
    window.idle()
    assert [form.calendar.running(date).is_edited for date in (MONDAY, FRIDAY)] == [True, False]
    assert (
        "1 train differs, on 51 dates" in form.summary.text()
        and "As they were: Fri" in form.summary.text()
    )
    form.like_days.click()
    form.id_list.click()
    window.idle()
    assert form.calendar.running(FRIDAY).is_edited and not form.calendar.grab().isNull()
    user.path = tmp_path / "out.zip"
    user.willing = ["Export anyway"]
    user.dialog().accept()
    assert "out-trip-ids.csv" in user.reads_message() and (tmp_path / "out-trip-ids.csv").exists()
    assert leaves(user.path, FRIDAY) == leaves(user.path, MONDAY) == "08:01"


def test_the_plan_that_is_chosen_is_written_and_stays_chosen(
    window, document, edited, user, tmp_path
):
    document.change_to(
        "Keep",
        keep_plan(document.project, "Final", retimed(document.project, {"r1": 60}).timetable),
    )
    window.act("export")
    user.dialog().publication.plans[document.project.day].setCurrentIndex(1)
    window.idle()
    assert "plan “Final”" in user.dialog().publication.summary.text()
    user.path = tmp_path / "out.zip"
    user.willing = ["Export anyway"]
    user.dialog().accept()
    user.reads_message()
    assert leaves(user.path, MONDAY) == "08:02" and document.project.day_in_view.plans[1].published


def test_the_conflicts_of_a_day_that_is_out_of_view_are_asked_about(
    window, document, edited, user, tmp_path
):
    document.change_to("Move", retimed(document.project, {"r1": 3000}))
    day = document.project.day
    window.views.day.setCurrentIndex(1 - window.views.day.currentIndex())
    user.path = tmp_path / "out.zip"
    window.act("export")
    user.dialog().accept()
    assert f"{day}: " in user.asked[0] and not user.path.exists()


def test_like_days_from_the_menu_are_one_undo_step(window, document, edited, user, qtbot):
    before = document.project
    window.act("like_days")
    qtbot.waitUntil(user.dialog().ok_button.isEnabled)
    assert user.dialog().days.item(0).text() == "Fri: 1 train takes the edit; new conflicts: 1"
    user.dialog().accept()
    assert in_words(on_day(document.project, "Fri"))["r1"][6:11] == "08:01"
    document.history.undo()
    assert document.project == before
