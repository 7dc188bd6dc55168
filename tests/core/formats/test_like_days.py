import csv
import datetime as dt
from dataclasses import replace

from support.editing import slowed
from support.exports import case
from support.feeds import in_words

from core.api import (
    on_day,
    open_file,
    retimed,
)
from core.examples import example
from core.formats.files import write_file
from core.formats.like_days import like_days, on_like_days, originals, with_carried
from core.model.editing import trains
from core.model.editing.baseline import set_baseline
from core.model.values.days import with_days
from core.model.values.tree import new_day


def test_an_id_stays_with_most_of_its_dates_and_like_days_need_no_new_one(export, out, tmp_path):
    project = retimed(case("friday_ids"), {"r1": 60})
    _, notes = export(project, id_list=tmp_path / "ids.csv")
    assert "New trip ids: 1" in notes and in_words(open_file(out).project)["r1"].startswith(
        "Alder 08:01"
    )
    listed = list(csv.DictReader((tmp_path / "ids.csv").read_text("utf-8-sig").splitlines()))
    assert {row["new_trip_id"]: row["dates"] for row in listed} == {
        "r1": "51",
        "r1~unchanged": "12",
    }
    for edited in (project, set_baseline(project).apply(project)):
        rows, notes = export(edited, like_days=True)
        assert len(rows["trips.txt"]) == 3 and "Fri: 1 train takes the edit" in notes
        assert in_words(open_file(out, date=dt.date(2027, 1, 8)).project)["r1"].startswith(
            "Alder 08:01"
        )


def test_like_days_keep_their_own_edits():
    project = retimed(case("friday_ids"), {"r1": 60, "g1": 60})
    project = on_day(retimed(on_day(project, "Fri"), {"r1": -60}), project.day)
    friday = in_words(on_day(on_like_days(project, originals(project))[0], "Fri"))
    assert (friday["r1"][:11], friday["g1"][:11]) == ("Alder 07:59", "Cedar 08:11")


def carried(project, overwrite=False):
    return with_carried(
        project, (each.carried for each in like_days(project, originals(project), overwrite))
    )


def test_an_edit_that_is_withdrawn_does_not_come_back_and_goes_on_the_other_day_too():
    original = case("friday_ids")
    project = retimed(carried(retimed(original, {"r1": 60})), {"r1": -60})
    assert in_words(on_day(project, "Fri"))["r1"].startswith("Alder 08:01")
    for in_view in (project, on_day(project, "Fri")):
        published = on_like_days(in_view, originals(project))[0]
        assert in_words(on_day(published, original.day)) == in_words(original)
        assert in_words(on_day(published, "Fri")) == in_words(on_day(original, "Fri"))


def test_a_borrowed_edit_follows_its_day_until_it_is_edited_further(tmp_path):
    write_file(carried(retimed(case("friday_ids"), {"r1": 60})), tmp_path / "p.metrosync")
    project = carried(retimed(open_file(tmp_path / "p.metrosync").project, {"r1": 60}))
    assert in_words(on_day(project, "Fri"))["r1"].startswith("Alder 08:02")
    project = on_day(retimed(on_day(project, "Fri"), {"r1": 60}), project.day)
    assert in_words(on_day(carried(retimed(project, {"r1": -120})), "Fri"))["r1"].startswith(
        "Alder 08:03"
    )


def test_all_of_a_lines_trains_follow_an_itinerary_that_is_carried():
    project = example()
    extra = trains.copy(project, [0], [100]).apply(project).timetable
    project = with_days(project, [replace(project.day_in_view, name="Mon"), new_day("Sat", extra)])
    saturday = on_day(carried(slowed(project)), "Sat")
    own = [number for number, train in enumerate(saturday.timetable.trains) if train.line == "L1"]
    assert len(own) == 11
    assert saturday.timetable.retimed(saturday.baseline.times)[own].all()
    assert slowed(saturday, seconds=-60).timetable == saturday.baseline
