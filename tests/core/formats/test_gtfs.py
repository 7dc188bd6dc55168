import csv
import datetime as dt
import io
import zipfile
from dataclasses import replace

import gtfs_guru
import pytest
from support.feeds import FEEDS, TINY, feed_path, listing, real, tiny_feed

from core.api import InputError, evaluate, example, open_file, write_file
from core.formats import limits
from core.formats.gtfs.feed import Feed
from core.formats.gtfs.table import read_table
from core.model import trains


def walks(project):
    return {(t.source.line, t.target.line): t.walk for t in project.network.transfers if t.enabled}


@pytest.mark.parametrize("name", FEEDS)
def test_real_feeds_open_with_their_trains(name):
    figures = evaluate(real(name))
    assert (figures.trains, figures.lines) == FEEDS[name][1:]
    assert figures.transfer_directions > 0


def test_real_interchanges():
    def guessed(name):
        station = real(name).network.station
        return {
            (station(t.source.station).name, station(t.target.station).name)
            for t in real(name).network.transfers
            if t.guessed
        }

    assert guessed("hyderabad") == {("Parade Ground", "JBS Parade Ground"), ("JBS Parade Ground", "Parade Ground")}
    assert {("三田", "三田"), ("東日本橋", "馬喰横山")} <= guessed("tokyo_toei")
    assert guessed("nyc") == set()
    bart = {transfer.source.station for transfer in real("bart").network.transfers}
    assert "place_MCAR" in bart and "place_POWL" not in bart  # in the middle of the shared corridor


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("delhi_missing_stops", "stops.txt is missing"),
        ("google_reference_examples", "stop_times.txt, row 2: the stop “S1” is not in stops.txt"),
        ("transitland_example-nested-two-feeds", "several feeds: example1, example2"),
        *(
            (name, 140)
            for name in (
                "google_sample_feed_1",
                "tidytransit_sample-feed-bom",
                "tidytransit_sample-feed-calendar_dates",
            )
        ),
        *((name, 140) for name in ("transitland_example-nested-dir", "transitland_example-nested-zip")),
        *((name, 3) for name in ("tidytransit_routing", "tidytransit_routing-NA-times")),
    ],
)
def test_format_samples_open_or_say_why_not(name, outcome):
    path = feed_path(f"format/{name}")
    if isinstance(outcome, str):
        with pytest.raises(InputError, match=outcome):
            open_file(path)
    else:
        assert len(open_file(path).project.timetable) == outcome


def test_a_folder_reads_like_a_zip(tmp_path):
    zipfile.ZipFile(path := tiny_feed(tmp_path)).extractall(tmp_path / "feed")
    from_folder, from_zip = (replace(open_file(each).project, source=None) for each in (tmp_path / "feed", path))
    assert from_folder == from_zip


def test_the_default_day_is_a_typical_weekday(tmp_path):
    path = tiny_feed(tmp_path, calendar_dates="service_id,date,exception_type\nwk,20200108,2\nwk,20200111,1")
    assert open_file(path).project.date == "2020-01-15"
    assert len(open_file(path, date=dt.date(2020, 1, 11)).project.timetable) == 2
    with pytest.raises(InputError, match=r"no train on 2020-01-08.*from 2020-01-06 to 2020-01-31"):
        open_file(path, date=dt.date(2020, 1, 8))


def test_buses_are_left_out_with_a_note_unless_asked_for(tmp_path):
    path = tiny_feed(tmp_path, routes=(",401,", ",3,"))
    project, notes = open_file(path)
    assert (len(project.timetable), notes) == (1, ["1 trip was left out, on routes (bus) that are not chosen"])
    assert len(open_file(path, all_modes=True).project.timetable) == 2


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (
            ("08:09:00,08:09:00", "08:01:00,08:01:00"),
            "stop_times.txt, row 4: the time runs backwards; trip r1 was left out",
        ),
        ((",E,3", ",Z,3"), "stop_times.txt, row 4: the stop “Z” is not in stops.txt; trip r1 was left out"),
        (("08:03:30", "8h99"), "stop_times.txt, row 3: “8h99” is not a time; trip r1 was left out"),
        ((",E,3", ",E,2"), "stop_times.txt, row 4: two different rows have the stop_sequence 2; trip r1 was left out"),
        (
            ("08:00:00,08:00:00", ","),
            "stop_times.txt, row 2: a trip's first and last call need a time; trip r1 was left out",
        ),
    ],
)
def test_a_faulty_trip_is_named_with_file_and_row(tmp_path, change, note):
    project, notes = open_file(tiny_feed(tmp_path, stop_times=change))
    assert (list(listing(project)), notes) == (["b1"], [note])


@pytest.mark.parametrize(
    "files",
    [
        {"stop_times": "\nr1,08:03:00,08:03:30,X1,2,,\n\n"},
        {"stop_times": (",", ", ")},
        {"stop_times": ("\n", "\r\n"), "encoding": "utf-8-sig"},
        {"stop_times": (",08:", ",8:"), "encoding": "utf-16"},
        {"stop_times": "\n".join([TINY["stop_times"].splitlines()[0], *TINY["stop_times"].splitlines()[:0:-1]])},
        {"trips": "\nr,wk,r1,1"},
        {"trips": "route_id,service_id,trip_id\nr,wk,r1\nb,wk,b1"},
        {"stops": ("X,Cross,48.0,2.0,1,\n", "")},
        {"calendar": None, "calendar_dates": "service_id,date,exception_type\nwk,20200108,1"},
        {"calendar": None, "agency": None},
    ],
)
def test_untidy_feeds_read_like_tidy_ones(tmp_path, files):
    tidy = open_file(tiny_feed(tmp_path)).project
    untidy = open_file(tiny_feed(tmp_path, **files)).project
    assert (listing(untidy), walks(untidy)) == (listing(tidy), walks(tidy))


def test_blank_times_and_passes(tmp_path):
    project, _ = open_file(tiny_feed(tmp_path, stop_times=("08:03:00,08:03:30,X1,2,,", ",,X1,2,1,1")))
    assert listing(project)["r1"][3][2:4] == [28_980, 28_980]  # a third of the way
    assert project.network.transfers == ()
    no_pickup = open_file(tiny_feed(tmp_path, stop_times=("X1,2,,", "X1,2,1,"))).project
    assert list(walks(no_pickup)) == [("r", "b")]


def test_a_clock_that_starts_again_at_midnight(tmp_path):
    project, _ = open_file(
        tiny_feed(
            tmp_path,
            stop_times=(
                "r1,08:00:00,08:00:00,W,1,,\nr1,08:03:00,08:03:30,X1,2,,\nr1,08:09:00,08:09:00",
                "r1,23:58:00,23:58:00,W,1,,\nr1,00:01:00,00:01:00,X1,2,,\nr1,00:09:00,00:09:00",
            ),
        )
    )
    assert listing(project)["r1"][3][::2] == [86_280, 86_460, 86_940]


def test_frequencies_leave_out_their_end(tmp_path):
    project, _ = open_file(
        tiny_feed(tmp_path, frequencies="trip_id,start_time,end_time,headway_secs\nr1,06:00:00,06:30:00,600")
    )
    assert list(listing(project)) == ["b1", "r1@06:00:00", "r1@06:10:00", "r1@06:20:00"]
    assert listing(project)["r1@06:10:00"][3][:4] == [22_200, 22_200, 22_380, 22_410]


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


@pytest.mark.parametrize(
    ("second", "joined"),
    [("Cross,48.004", True), ("Market,48.004", False), ("Market,48.001", True), ("Cross,48.006", False)],
)
def test_nearness_is_helped_by_names(tmp_path, second, joined):
    project, _ = open_file(tiny_feed(tmp_path, stops=("X2,Cross,48.0,2.0,0,X", f"X2,{second},2.0,0,")))
    assert [transfer.guessed for transfer in project.network.transfers] == [True, True] * joined


def test_one_way_routes_merge_and_the_user_can_part_them(tmp_path):
    back = "\nr2,09:00:00,09:00:00,E,1,,\nr2,09:05:00,09:05:00,X1,2,,\nr2,09:09:00,09:09:00,W,3,,"
    feed = Feed(tiny_feed(tmp_path, routes="\nr2,Red westbound,1,FF0000", trips="\nr2,wk,r2,0", stop_times=back))
    assert {name: run[:2] for name, run in listing(feed.build().project).items()} == {
        "b1": ("Blue", 0),
        "r1": ("Red", 0),
        "r2": ("Red", 1),
    }
    parted = feed.build(line_names={"r2": "Other"}).project
    assert len(parted.network.lines) == 3
    assert ("r", "r2") not in walks(parted)  # it would lead back the way one came


def test_oversized_feeds_are_refused(tmp_path, monkeypatch):
    endless = "trip_id,start_time,end_time,headway_secs\nr1,00:00:00,90:00:00,1\nb1,00:00:00,90:00:00,1"
    with pytest.raises(InputError, match=r"frequencies\.txt, row 3: this makes 648,002 trains"):
        open_file(tiny_feed(tmp_path, frequencies=endless))
    with pytest.raises(InputError, match="row of more than"):
        open_file(tiny_feed(tmp_path, stop_times="\n" + "0" * 3 * limits.MAX_LINE))
    monkeypatch.setattr(limits.check_size, "__defaults__", (1 << 20,))
    with pytest.raises(InputError, match=r"stop_times\.txt holds 4 MB; the limit is 1 MB"):
        open_file(tiny_feed(tmp_path, stop_times="\n" * (4 << 20)))


def test_damaged_and_missing_files(tmp_path):
    data = tiny_feed(tmp_path).read_bytes()
    for name, content in (
        ("cut.zip", data[:-40]),
        ("empty.zip", b""),
        ("scrambled.zip", data[:60] + bytes(40) + data[100:]),
    ):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=name):
            open_file(tmp_path / name)
    with pytest.raises(InputError, match="does not exist"):
        open_file(tmp_path / "none.zip")
    with pytest.raises(InputError, match=r"trips\.txt, row 1: the column service_id is missing"):
        open_file(tiny_feed(tmp_path, trips="route_id,trip_id\nr,r1"))


@pytest.mark.parametrize("name", ["sample", "beijing-2014", "hyderabad", "bart", "tokyo_toei"])
def test_an_independent_validator_accepts_the_export(tmp_path, name):
    project = real(name) if name in FEEDS else example(name)
    project = trains.copy(project, [0], [45]).apply(project)
    write_file(project, tmp_path / "out.zip")
    assert [(notice.code, notice.message) for notice in gtfs_guru.validate(str(tmp_path / "out.zip")).errors()] == []
    back = open_file(tmp_path / "out.zip").project
    assert listing(back) == listing(project)
    assert {stop.id for stop in back.network.stops} == {stop.id for stop in project.network.stops}
    if name != "bart":  # where a stop serves both directions of a route, GTFS cannot tell their walks apart
        assert evaluate(replace(back, settings=project.settings)).syncs_day == evaluate(project).syncs_day


@pytest.mark.parametrize("odd", ['7,"a,\nb",c', "7,a", "7,a,b,c\n8,a", "7,a,b\r8,a,b", "", "7, a ,b\r"])
@pytest.mark.parametrize("place", [0, 4000, 9000])
def test_plain_and_awkward_rows_read_as_a_csv_parser_reads_them(odd, place):
    lines = [f"{number},x{number % 7},y" for number in range(9000)]
    text = "\n".join(["one,two,three", *lines[:place], odd, *lines[place:]])
    table = read_table(io.StringIO(text, newline=""), "t.txt", ["one", "two", "three"], [], lambda: None)
    rows = enumerate(csv.reader(io.StringIO(text, newline="")), 1)
    expected = [(number, tuple(cell.strip() for cell in [*row, "", ""][:3])) for number, row in rows if row]
    assert list(table.rows("one", "two", "three")) == expected[1:]


def test_a_line_whose_directions_stop_apart_connects_both_ways(tmp_path):
    feed = tiny_feed(
        tmp_path,
        stops="stop_id,stop_name,stop_lat,stop_lon\nW,West,48,1.98\nE,East,48,2.04\nS,South,47.98,2\n"
        "X1,Cross,48,2\nIN,Market Street,48.0005,2\nOUT,Mill Street,47.999,2",
        trips="\nb,wk,b2,1",
        stop_times="trip_id,departure_time,stop_id,stop_sequence\nr1,8:00:00,W,1\nr1,8:03:00,X1,2\nr1,8:09:00,E,3\n"
        "b1,7:50:00,S,1\nb1,8:00:00,IN,2\nb2,8:06:00,OUT,1\nb2,8:16:00,S,2",
    )
    transfers = open_file(feed).project.network.transfers
    assert {(t.source.station, t.target.station) for t in transfers} == {("IN", "X1"), ("X1", "OUT")}
