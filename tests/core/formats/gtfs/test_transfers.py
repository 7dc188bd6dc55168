import pytest
from support.feed_cases import case, walks
from support.feeds import tiny_feed

from core.api import open_file
from core.measures.journeys.planner import Planner
from core.model.values.clock import format_minute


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
    assert (
        format_minute(Planner(case(name).project).journey("West", "South", 9 * 3600).arrival)
        == arrival
    )


def test_which_transfer_directions_there_are():
    assert len(case("bus_row_kills_walks").project.network.transfers) == 2
    network = case("corridor_stop_per_line").project.network
    assert [network.station(t.source.station).name for t in network.transfers] == ["Dunes"] * 6


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("pathway_untimed_step", 350, 400),
        ("pathway_boarding_shortcut", 190, 190),
        ("pathway_zero_length", 25, 35),
    ],
)
def test_walks_along_pathways(name, least, most):
    assert (
        least
        <= max(transfer.walk or 0 for transfer in case(name).project.network.transfers)
        <= most
    )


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


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("", {("r", "b"): None, ("b", "r"): None}),
        ("X,X,2,200,,", {("r", "b"): 200, ("b", "r"): 200}),
        ("X1,X2,2,50,,\nX,X,2,200,,", {("r", "b"): 50, ("b", "r"): 200}),
        ("X,X,2,70,b,r\nX2,X1,2,50,,", {("r", "b"): None, ("b", "r"): 70}),
        ("X,X,2,200,,\nX1,X2,3,,,", {("b", "r"): 200}),
    ],
)
def test_the_most_specific_transfer_wins(tmp_path, rows, expected):
    header = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id\n"
    assert walks(open_file(tiny_feed(tmp_path, transfers=header + rows)).project) == expected


def test_pathways_give_walks(tmp_path):
    pathways = "pathway_id,from_stop_id,to_stop_id,is_bidirectional,traversal_time,length\n"
    pathways += "1,X1,H,1,40,\n2,H,X2,1,,60\n3,X2,X1,0,25,"
    project, _ = open_file(tiny_feed(tmp_path, stops="\nH,Hall,,,3,X", pathways=pathways))
    assert walks(project) == {("r", "b"): 90, ("b", "r"): 25}
