from support.editing import turn_short
from support.exports import case
from support.feeds import tiny_feed

from core.api import (
    evaluate,
    open_file,
    retimed,
)
from core.measures.figures.evaluation import Evaluation
from core.measures.rules.guarantees import toggle_guarantee
from core.measures.vehicles.workings import unlink
from core.model.editing import trains
from core.model.lookups.index import Index


def unlinked(project, train):
    state = Evaluation(project)
    return unlink(state.fleet, state.times, [project.timetable.index[train]]).apply(project)


def test_an_unlinked_pair_loses_its_row(export, out):
    rows, _ = export(unlinked(case("unlink"), "r1"))
    assert "transfers.txt" not in rows and evaluate(open_file(out).project).vehicles == 2


def test_nothing_names_the_call_that_a_short_turn_has_cut(export):
    project = case("short_turn")
    rows, notes = export(
        turn_short(project.timetable, project.timetable.index["r1"], 0, 1).apply(project)
    )
    assert not rows.keys() & {"transfers.txt", "translations.txt"} and "no longer meet: 1" in notes
    assert "Cedar" not in str([rows["trips.txt"], rows["stop_times.txt"]])
    assert rows["feed_info.txt"][0]["feed_version"].startswith("v1+")


def test_rows_are_written_only_for_trips_that_meet(export):
    rows, _ = export(retimed(case("split_links"), {"r1": 300, "g1": 300}))
    assert [row["transfer_type"] for row in rows["transfers.txt"]] == ["4", "4"]
    rows, _ = export(retimed(case("frequency_links"), {"r1@08:00:00": 10, "g1@08:01:00": 10}))
    assert 330 < len(rows["transfers.txt"]) <= 340


def test_a_guarantee_on_frequency_trains_names_trips_that_exist(export, tmp_path):
    frequencies = (
        "trip_id,start_time,end_time,headway_secs\nr1,08:00:00,09:00:00,600\n"
        "b1,08:02:00,09:00:00,600"
    )
    project = open_file(tiny_feed(tmp_path, frequencies=frequencies)).project
    table = project.timetable
    events = (
        table.span(table.index["r1@08:00:00"]).start + 2,
        table.span(table.index["b1@08:02:00"]).start + 3,
    )
    rows, _ = export(toggle_guarantee(Index(project), *events).apply(project))
    assert [row["to_trip_id"] for row in rows["transfers.txt"]] == ["b1@08:02:00"]


def test_a_translation_goes_with_its_attribution(tmp_path, export):
    feed = tiny_feed(
        tmp_path,
        attributions=(
            "attribution_id,trip_id,organization_name,is_operator\none,r1,Red Co,1\ntwo,b1,Blue "
            "Co,1"
        ),
        feed_info="feed_publisher_name,feed_publisher_url,feed_lang\nMade-up,https://example.com,en",
        translations="table_name,field_name,language,translation,record_id\n"
        "attributions,organization_name,fr,Rouge,one\nattributions,organization_name,fr,Bleu,two",
    )
    project = open_file(feed).project
    rows, _ = export(
        trains.delete(project.timetable, [project.timetable.index["r1"]]).apply(project)
    )
    assert [row["record_id"] for row in rows["translations.txt"]] == ["two"]
