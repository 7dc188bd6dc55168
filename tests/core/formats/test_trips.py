"""Ridership as operators publish it."""

import datetime as dt
from dataclasses import replace

import pytest
from support.feeds import data_path, real
from support.networks import written

from core.errors import InputError, Question
from core.formats.files import open_file, write_file
from core.formats.ridership.loading import load_trips

HOUR = 3600
CLEAN = "origin,destination,start,end,passengers\nAlder,Cedar,08:00,09:00,120\nCedar,Alder,09:00,10:00,30\n"
READ = {("Alder", "Cedar", 8 * HOUR, 9 * HOUR): 120, ("Cedar", "Alder", 9 * HOUR, 10 * HOUR): 30}
NETWORK = written(
    {"a P 0": "Alder 8:30, Birchington 8:35, Cedar 8:40", "b P 1": "Cedar 9:30, Birchington 9:35, Alder 9:40"}
)


@pytest.fixture
def read(tmp_path):
    def read(text, project=NETWORK, **options):
        (path := tmp_path / "trips.csv").write_text(text, "utf-8")
        read.project, read.notes = load_trips(project, path, **options)
        trips = read.project.trips
        rows = zip(
            trips.origin, trips.destination, trips.start.tolist(), trips.end.tolist(), trips.passengers, strict=True
        )
        return {(trips.places[a][0], trips.places[b][0], start, end): count for a, b, start, end, count in rows}

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.split("\n", 1)[1],
        CLEAN.replace("09:00,120", "08:59,120").replace(",", ";"),
        "Ridership, May\n\nDate,Hour,Origin Station,Destination "
        "Station,Ridership\n2026-05-06,8,Alder,Cedar,120\n2026-05-06,9,Cedar,Alder,30",
        "2026-05-06,8,Alder,Cedar,120\n2026-05-06,9,Cedar,Alder,30",
        "date,hour,origin,destination,riders\n6 May 2026,8,Alder,Cedar,120\n06-May-26,9,Cedar,Alder,30\nTotal,,,,150",
        "lähtö,pääte,aika,määrä\nALDER,cedar station,08:00-09:00,120\nCedar,Alder,9-10,30",
        "时段,进站车站,出站车站,客流\n8:00,Alder,Cedar,100\n8:00,Alder,Cedar,20\n9:00,Cedar,Alder,30\n合计,,,150",
        "destination,origin,from,to,count\nCedar,Alder,8:00,9:00,120\nAlder,Cedar,9:00,10:00,30",
        "08:00-09:00\nfrom\\to,Alder,Cedar\nAlder,,120\nCedar,0,\n\n09:00-10:00\nfrom\\to,Alder,Cedar\nAlder,0,0\nCedar,30,0",
    ],
)
def test_layouts(read, text):
    assert read(text) == READ


@pytest.mark.parametrize(
    ("head", "options", "there"),
    [
        ("Origin / Destination,Alder,Cedar,Total", {}, 120),
        ("Exit stations,Entry stations->\n,Alder,Cedar,Exits", {}, 30),
        (",Alder,Cedar,Entries", {}, 120),
        (",Alder,Cedar,Total", {"origins": "columns"}, 30),
    ],
)
def test_a_matrix_either_way_round(read, head, options, there):
    found = read(f"{head}\nAlder,5,120,125\nCedar,30,0,30\nTotal,35,120,155", **options)
    assert sum(count for key, count in found.items() if key[0] == "Alder") == there
    assert sum(found.values()) == 150 and "no times of day" in read.notes[-1]


def test_what_is_open_is_asked(read):
    with pytest.raises(Question, match="--trips-origins"):
        read(",Alder,Cedar\nAlder,0,120\nCedar,30,0")
    dated = "date,hour,from,to,riders\n2026-05-06,8,Alder,Cedar,1\n2026-05-07,8,Alder,Cedar,2"
    with pytest.raises(Question, match="--trips-date"):
        read(dated)
    assert list(read(dated, date=dt.date(2026, 5, 7)).values()) == [2]
    with pytest.raises(Question, match="which column"):
        read("Alder,Cedar,300,120\nCedar,Alder,400,30")


def test_the_day_type_follows_the_day_in_view(read):
    text = "day,from,to,hour,riders\nWeekday,Alder,Cedar,8,9\nSaturday,Alder,Cedar,8,4"
    assert list(read(text).values()) == [9]
    assert list(read(text, replace(NETWORK, date="2026-05-09")).values()) == [4]


def test_fare_gate_records_are_pooled(read):
    rows = [
        "Alder,Cedar,2026-05-06 08:01:10,2026-05-06 08:41:00",
        "Alder,Cedar,2026-05-06 08:14:00,",
        "Alder,Cedar,soon,",
    ]
    assert read("\n".join(["origin,destination,entry_time,exit_time", *rows])) == {
        ("Alder", "Cedar", 8 * HOUR, 8 * HOUR + 900): 2
    }
    assert read.project.trips.left_out == 1 and any("row 4" in note for note in read.notes)


def test_names_are_matched_tolerantly_and_the_rest_is_counted_and_can_be_paired(read, tmp_path):
    text = CLEAN + "Birchinton,Cedar,8:00,9:00,7\nAL,Cedar,8:00,9:00,5\nCedar,Cedar,8:00,9:00,2"
    assert sum(read(text).values()) == 157
    assert "5 at stations that are not known, and 2 who leave" in read.notes[0] and "“Birchinton”" in read.notes[1]
    assert sum(read(text, pairing={"AL": "Alder"}).values()) == 162
    write_file(read.project, tmp_path / "saved.metrosync")
    saved = open_file(tmp_path / "saved.metrosync").project
    assert saved.trips == read.project.trips and sum(read(text, saved).values()) == 162


@pytest.mark.parametrize(
    ("row", "cause"),
    [("8:00,9:00,-1", "from 0.*E4"), ("8:00,7:00,1", "end after.*D4"), ("8:00,9:00,x", "not a number")],
)
def test_a_bad_row_names_its_cell(read, row, cause):
    with pytest.raises(InputError, match=f"trips.csv, row 4: .*{cause}"):
        read(f"{CLEAN}Alder,Cedar,{row}")


def test_barts_matrix_has_its_exits_down_the_side():
    project, notes = load_trips(
        real("bart_2019"), data_path("trips/bart_as_published.xlsx"), pairing={"RM": "RICH", "EN": "DELN"}
    )
    from_richmond = project.trips.passengers[project.trips.origin == project.trips.places.index(("RICH",))]
    assert from_richmond.sum() == pytest.approx(121.68, abs=0.01) and "WEEKDAY" in notes[1]


def test_a_missing_or_broken_count_is_named(read):
    assert read(CLEAN + "Alder,Birchington,08:00,09:00,n/a") == READ
    assert "row 4: it gives no passengers" in "\n".join(read.notes)
    with pytest.raises(InputError, match=r"#REF!.*C2"):
        read("from\\to,Alder,Cedar\nAlder,0,#REF!\nCedar,30,0")
