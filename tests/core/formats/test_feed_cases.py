"""Feeds read as their publishers meant them."""

from dataclasses import replace

import pytest
from support.feeds import CASES, feed_rows, tiny_feed
from support.networks import written

from core.errors import InputError
from core.formats.files import open_file, write_file
from core.measures.journeys import Planner
from core.measures.wording import new_conflicts
from core.model.clock import format_minute
from core.model.days import day_names
from core.model.project import Link, Tie
from core.model.schedule import retimed, schedules
from core.model.settings import ANY_TIME, Rules
from core.riders.figures import evaluate
from core.search.params import Params
from core.search.solve import optimize


def case(name, **options):
    return open_file(CASES / "feeds" / name, **options)


@pytest.mark.parametrize(
    ("name", "arrival"),
    [
        ("in_seat", "09:06:30"),
        ("timed_transfer", "09:07"),
        ("route_rule_spreads", "09:07"),
        ("same_line_rule", "09:19"),
    ],
)
def test_journeys_follow_the_transfer_rows(name, arrival):
    assert format_minute(Planner(case(name).project).journey("West", "South", 9 * 3600).arrival) == arrival


@pytest.mark.parametrize("name", ["in_seat_optimised", "in_seat_block_optimised", "timed_optimised"])
@pytest.mark.parametrize("objective", ["syncs", "wait", "journey"])
def test_the_optimiser_keeps_tied_trains_together(name, objective):
    project = case(name).project
    result = optimize(project, Params(objective=objective, iterations=6))
    trains = schedules(result.project)
    for number in range(8):
        feeder, onward = ([t for t in trains.values() if t.id[0] == letter][number] for letter in "ab")
        arrives = next(call.arrival for call in feeder.calls if call.station == "Cross")
        leaves = next(call.departure for call in onward.calls if call.station == "Cross")
        assert 0 <= leaves - arrives <= (120 if name == "timed_optimised" else 35)
    assert result.after.syncs == 8 and new_conflicts(result.project) == []


@pytest.mark.parametrize(("name", "words"), [("in_seat_optimised", "its vehicle"), ("timed_optimised", "guaranteed")])
def test_an_edit_that_parts_tied_trains_is_flagged(name, words):
    assert any(words in text for text in new_conflicts(retimed(case(name).project, {"b1": -100})))


def test_a_connection_marked_as_guaranteed_is_a_rule():
    project = written(
        {"a P 0": "A 8:00, X 8:05, B 8:10", "b Q 0": "C 8:00, X 8:06, D 8:10"},
        rules=Rules(first_train=ANY_TIME, last_train=ANY_TIME),
    )
    assert new_conflicts(retimed(project, {"a": 90})) == []
    marked = replace(project, links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    assert "guaranteed connection from a to b" in new_conflicts(retimed(marked, {"a": 90}))[0]


def test_which_transfer_directions_there_are():
    assert len(case("bus_row_kills_walks").project.network.transfers) == 2
    network = case("corridor_stop_per_line").project.network
    assert [network.station(t.source.station).name for t in network.transfers] == ["Dunes"] * 6


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("pathway_untimed_step", 350, 400), ("pathway_boarding_shortcut", 190, 190), ("pathway_zero_length", 25, 35)],
)
def test_walks_along_pathways(name, least, most):
    assert least <= max(transfer.walk or 0 for transfer in case(name).project.network.transfers) <= most


@pytest.mark.parametrize(
    ("name", "count", "note"),
    [
        ("flex_row", 3, "on demand"),
        ("overlapping_frequencies", 5, "overlaps"),
        ("frequency_end_wraps", 4, "past 24:00"),
        ("twelve_hour_run", 2, "very long"),
        ("three_second_run", 2, "too fast"),
        ("five_second_headway", 240, "5 s apart"),
        ("files_named_csv", 1, ""),
    ],
)
def test_repairs_and_doubts_get_their_notes(name, count, note):
    project, notes = case(name)
    assert len(project.timetable) == count and note in "\n".join(notes)
    assert not project.date.endswith("-01-01")


def test_day_types_become_days():
    project = case("export_whole_feed").project
    assert (day_names(project), project.day) == (["Mon-Fri", "Sat-Sun"], "Mon-Fri")
    assert case("export_whole_feed", day="sat-sun").project.timetable != project.timetable


def exported(project, path):
    write_file(project, path)
    return feed_rows(path)


def test_the_one_day_export_alters_nothing(tmp_path):
    path = tmp_path / "day.zip"
    stops = exported(case("export_renames_stop").project, path)["stops.txt"]
    assert next(row["stop_name"] for row in stops if row["stop_id"] == "C2") == "Centre (westbound)"
    files = exported(case("export_flips_direction").project, path)
    assert next(row["direction_id"] for row in files["trips.txt"] if row["trip_id"] == "r1") == "0"
    assert not next(row for row in files["routes.txt"] if row["route_id"] == "A2").get("route_color")
    assert "1" in [row["transfer_type"] for row in exported(case("timed_transfer").project, path)["transfers.txt"]]
    project = case("export_drops_walk").project
    write_file(replace(project, settings=replace(project.settings, walk=45)), path)
    assert evaluate(open_file(path).project).syncs == 1


def test_codes_written_as_decimals_are_read_and_a_file_with_no_known_column_is_refused(tmp_path):
    rows = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nX1,X2,2.0,75.0\nX2,X1,3.0,"
    transfers = open_file(tiny_feed(tmp_path, transfers=rows)).project.network.transfers
    assert [transfer.walk for transfer in transfers if transfer.enabled] == [75]
    with pytest.raises(InputError, match=r"transfers\.txt, row 1: the column \w+ is missing"):
        open_file(tiny_feed(tmp_path, transfers="Transfers of 2026\n" + rows))
