import csv
import datetime as dt

from support.exports import case
from support.feeds import in_words

from core.api import (
    on_day,
    open_file,
    retimed,
)
from core.formats.like_days import on_like_days, originals
from core.model.baseline import set_baseline


def test_an_id_stays_with_most_of_its_dates_and_like_days_need_no_new_one(export, out, tmp_path):
    project = retimed(case("friday_ids"), {"r1": 60})
    _, notes = export(project, id_list=tmp_path / "ids.csv")
    assert "New trip ids: 1" in notes and in_words(open_file(out).project)["r1"].startswith("Alder 08:01")
    listed = list(csv.DictReader((tmp_path / "ids.csv").read_text("utf-8-sig").splitlines()))
    assert {row["new_trip_id"]: row["dates"] for row in listed} == {"r1": "51", "r1~unchanged": "12"}
    for edited in (project, set_baseline(project).apply(project)):
        rows, notes = export(edited, like_days=True)
        assert len(rows["trips.txt"]) == 3 and "Fri: 1 train takes the edit" in notes
        assert in_words(open_file(out, date=dt.date(2027, 1, 8)).project)["r1"].startswith("Alder 08:01")


def test_like_days_keep_their_own_edits():
    project = retimed(case("friday_ids"), {"r1": 60, "g1": 60})
    project = on_day(retimed(on_day(project, "Fri"), {"r1": -60}), project.day)
    friday = in_words(on_day(on_like_days(project, originals(project))[0], "Fri"))
    assert (friday["r1"][:11], friday["g1"][:11]) == ("Alder 07:59", "Cedar 08:11")
