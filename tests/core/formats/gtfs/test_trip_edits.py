"""The source feed, given back with the edits put in."""

import datetime as dt
from collections import Counter
from dataclasses import replace

import pytest
from support.editing import other_days
from support.exports import validated
from support.feeds import CASES, MORNING, feed_path, feed_rows, in_words, real, tiny_feed
from support.networks import written

from core.formats.files import open_file, write_file
from core.measures.vehicles.workings import with_blocks
from core.model.editing import building, trains
from core.model.editing.schedule import retimed
from core.model.values.days import on_day
from core.model.values.settings import Rules
from core.riders.figures import evaluate
from core.search.params import Params
from core.search.solve import optimize

SOURCE = CASES / "feeds" / "export_whole_feed"


def whole(project, tmp_path, **options):
    notes = write_file(project, path := tmp_path / "whole.zip", layout="whole-feed", **options)
    return path, "\n".join(notes)


def runs_on(path, date):
    return sorted(in_words(open_file(path, date=dt.date.fromisoformat(date)).project).values())


def faults(path):
    found = validated(path)
    return Counter(notice.code for notice in (*found.errors(), *found.warnings()))


def test_with_no_edit_every_row_comes_back_even_from_a_saved_project(tmp_path):
    write_file(open_file(SOURCE).project, tmp_path / "saved.metrosync")
    path, notes = whole(open_file(tmp_path / "saved.metrosync").project, tmp_path)
    assert feed_rows(path) == feed_rows(SOURCE) and "Nothing differs" in notes


def test_edits_go_in_and_the_rest_stays(tmp_path):
    project = open_file(SOURCE).project
    first = project.timetable.trains[0].id
    project = trains.copy(project, [0], [1800]).apply(retimed(project, {first: 45}))
    project = trains.delete(project.timetable, [len(project.timetable) - 1]).apply(project)
    project = building.change_transfers(project, project.network.transfers[:1], walk=33).apply(
        project
    )
    path, notes = whole(project, tmp_path)
    assert all(
        f"{words}: 1" in notes
        for words in ("Trips changed", "Trips added", "Trips deleted", "corrected")
    )
    assert runs_on(path, "2026-09-02") == sorted(in_words(project).values())
    assert runs_on(path, "2026-09-05") == runs_on(SOURCE, "2026-09-05")
    assert open_file(path).project.network.transfers[0].walk == 33
    before, after = feed_rows(SOURCE), feed_rows(path)
    assert all(after[name] == before[name] for name in ("stops.txt", "routes.txt", "pathways.txt"))
    assert after["feed_info.txt"] != before["feed_info.txt"] and "feed_version" in notes


def test_a_trip_that_runs_on_other_dates_is_split_off(tmp_path):
    project = retimed(open_file(source := tiny_feed(tmp_path)).project, {"r1": 60})
    path, notes = whole(project, tmp_path, since=dt.date(2020, 1, 20))
    assert (
        runs_on(path, "2020-01-17") == runs_on(source, "2020-01-17") != runs_on(path, "2020-01-20")
    )
    assert (
        runs_on(path, "2020-01-31") == sorted(in_words(project).values()) and "split off" in notes
    )


def test_only_frequencies_that_were_touched_are_written_out(tmp_path):
    rows = (
        "trip_id,start_time,end_time,headway_secs\nr1,08:00:00,09:00:00,600\n"
        "b1,08:00:00,09:00:00,900"
    )
    project = retimed(open_file(tiny_feed(tmp_path, frequencies=rows)).project, {"r1@08:20:00": 20})
    path, _ = whole(project, tmp_path)
    assert [row["trip_id"] for row in feed_rows(path)["frequencies.txt"]] == ["b1"]
    assert runs_on(path, "2020-01-08") == sorted(in_words(project).values())


def test_workings_go_out_as_blocks(tmp_path):
    project = open_file(tiny_feed(tmp_path)).project
    write_file(project, day := tmp_path / "day.zip")
    for path in (day, whole(with_blocks(project), tmp_path)[0]):
        assert sorted(row["block_id"] for row in feed_rows(path)["trips.txt"]) == ["b-w01", "r-w01"]


@pytest.mark.parametrize("name", ["bart_2019", "bengaluru", "kuala_lumpur"])
def test_an_optimised_real_feed_reopens_the_same_and_validates_no_worse(tmp_path, name):
    project = real(name, period=MORNING, rules=Rules(headway_max=1800, regularity=False))
    result = optimize(project, Params(iterations=3))
    path, _ = whole(result.project, tmp_path)
    back = open_file(path, date=dt.date.fromisoformat(project.date)).project
    assert (
        result.trains_changed
        and evaluate(replace(back, settings=project.settings)).syncs_day == result.after.syncs_day
    )
    for day in other_days(project):
        assert runs_on(path, day.date) == sorted(in_words(on_day(project, day.name)).values())
    # A feed that had no feed_info.txt gets one, from which the validator then sees when it runs
    # out.
    new = faults(path).keys() - faults(feed_path(name)).keys()
    assert not [code for code in new if not code.startswith("feed_expiration_date")]


def test_a_working_whose_stands_overlap_goes_out_as_two_blocks():
    trains = {
        "out P 0": "A 8:00, B 8:05-8:09",
        "back P 1": "B 8:07-8:10, A 8:15",
        "again P 0": "A 8:20, B 8:25",
    }
    blocks = {train.id: train.block for train in with_blocks(written(trains)).timetable.trains}
    assert blocks["out"] != blocks["back"] == blocks["again"]
