import csv
import datetime as dt
import re
from dataclasses import replace

import openpyxl
import pytest
from support.feeds import listing, real
from support.networks import random_project, written

from core.api import InputError, evaluate, example, open_file, write_file
from core.errors import EncodingError
from core.formats.demand import read_demand, write_demand
from core.formats.fares import read_fares
from core.formats.timetable_import import read_times
from core.model import trains
from core.model.clock import parse_time

CLEAN = """line,direction,train,sequence,station,arrival,departure
Red,0,r1,1,West,09:05:00,09:05:00
Red,0,r1,2,Cross,09:10:00,09:11:00
Red,0,r2,1,West,23:55:00,23:55:00
Red,0,r2,2,Cross,24:01:00,24:02:00
Red,0,r3,1,West,24:10:00,24:10:00
Red,0,r3,2,Cross,24:15:00,24:15:00
"""
GRID = "Line: Red\nStation,,r1,r2,r3\nWest,dep,9:05,23:55,0:10\nCross,arr,9:10,0:01,0:15\n,dep,9:11,0:02,0:15\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "times.csv").write_bytes(text.encode(encoding))
        return listing(open_file(tmp_path / "times.csv").project)

    return read


def times_as(write):
    return re.sub(r"\d\d:\d\d:\d\d", lambda match: write(parse_time(match[0])), CLEAN)


def dated(seconds):
    return dt.datetime(1899, 12, 31) + dt.timedelta(seconds=seconds)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Weekday timetable, winter\n\n,,,\n" + CLEAN.replace("\n", "\n\n"),
        " LINE , Direction,Train No,Sequence,Station Name,Arrival (hh:mm),Departure\n" + CLEAN.split("\n", 1)[1],
        CLEAN.replace("Red,0,r1,2", ",,,2"),
        times_as(lambda s: f"{s // 3600}:{s // 60 % 60:02d}"),
        times_as(lambda s: f"{s // 3600:02d}{s // 60 % 60:02d}"),
        times_as(lambda s: f"{s // 3600}.{s // 60 % 60:02d}"),
        times_as(lambda s: f"{dated(s):%I:%M %p}"),
        times_as(lambda s: f"{dated(s):%H:%M:%S}"),
        times_as(lambda s: f"{s / 86400:.9f}"),
        times_as(lambda s: f"{s / 86400:.9f}").replace(",", ";").replace(".", ","),
        times_as(lambda s: f"{dated(s):%d/%m/%Y %H:%M:%S}"),
        times_as(lambda s: f"1/{s // 86400}/1900 {dated(s):%I:%M:%S %p}"),
        times_as(lambda s: f'"{dt.timedelta(seconds=s)}"'),
        CLEAN.replace("station", "place"),
        GRID,
        GRID.replace("dep", "d").replace("arr", "a"),
        "Red\n,r1,r2,r3\nWest,9:05,23:55,24:10\nCross,9:10,24:01,24:15\nCross,9:11,24:02,-\n",
        "Red\nTrain,West,Cross arr,Cross dep\nr1,9:05,9:10,9:11\nr2,23:55,0:01,0:02\nr3,0:10,0:15,\n",
    ],
)
def test_files_as_people_save_them(read, text):
    assert read(text) == read(CLEAN)


@pytest.mark.parametrize(
    ("encoding", "west", "cross"),
    [
        ("utf-8-sig", "西直门", "Čakovec"),
        ("utf-16", "西直门", "Cross"),
        ("utf-16-le", "West", "Cross"),
        ("gbk", "西直门", "东单"),
        ("gbk", "苹果园", "复兴门"),
        ("shift_jis", "新宿", "大門"),
        ("shift_jis", "都庁前", "とうきょう"),
        ("cp1252", "Pantitlán", "Gare de l’Est"),
        ("cp1252", "Châtelet", "Östermalm"),
    ],
)
def test_encodings_are_found(read, encoding, west, cross):
    assert read(CLEAN.replace("West", west).replace("Cross", cross), encoding)["r1"][2] == [west, cross]


def test_a_doubtful_encoding_is_left_to_the_user(read, tmp_path):
    text = CLEAN.replace("West", "서울").replace("Cross", "강남")
    with pytest.raises(EncodingError, match="--encoding") as caught:
        read(text, "cp949")
    assert "서울" in caught.value.readings["cp949"]
    assert listing(open_file(tmp_path / "times.csv", encoding="cp949").project)["r1"][2] == ["서울", "강남"]


@pytest.mark.parametrize("form", [dt.timedelta, lambda seconds: seconds / 86400, lambda seconds: dated(seconds).time()])
def test_workbooks(read, tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append(["Timetable"])
    for cells in csv.reader(CLEAN.splitlines()):
        book.active.append([form(seconds=parse_time(c)) if ":" in c else int(c) if c.isdigit() else c for c in cells])
    book.save(tmp_path / "times.xlsx")
    assert listing(open_file(tmp_path / "times.xlsx").project) == read(CLEAN)


def test_a_grid_for_both_directions_is_read_upwards_too(read):
    found = read("Station,down,up\nA,8:00,9:10\nB,8:05,|\nC,8:10,9:00\n")
    assert [(run[1], run[2]) for run in found.values()] == [(0, ["A", "B", "C"]), (1, ["C", "A"])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("09:11:00", "09:61"), r"times\.csv, row 3: train r1: “09:61” is not a time"),
        (CLEAN.replace("09:10:00", "09:01:00"), r"times\.csv, row 3: the time of train r1 runs backwards"),
        (CLEAN.replace("r1,2,Cross", "r1,2,"), r"row 3: the station is missing"),
        (CLEAN.replace("r1,2,", "r1,1,"), r"row 3: train r1 already has another call"),
        (re.sub(",(station|West|Cross)", "", CLEAN), "needs the columns train, station and departure"),
        (GRID.replace("23:55", "23:5x"), r"row 3: train r2: “23:5x” is not a time"),
        ("", "is empty"),
        ("hello\nworld", "holds no timetable"),
    ],
)
def test_faults_name_file_row_and_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("layout", ["calls", "grid"])
@pytest.mark.parametrize("source", [*range(12), "bart", "tokyo_toei"])
def test_export_then_import_gives_the_same_timetable(tmp_path, layout, source):
    project = random_project(source) if isinstance(source, int) else real(source)
    write_file(project, tmp_path / "out.csv", layout=layout)
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbfline,")
    back = open_file(tmp_path / "out.csv").project
    assert listing(back) == listing(project)
    assert layout == "grid" or (back.timetable.flags == project.timetable.flags).all()


@pytest.mark.parametrize("layout", ["calls", "grid", "departures", "transfers"])
def test_names_stay_text_in_a_spreadsheet(tmp_path, layout):
    project = written({"=1+1 @P 0": "+A 8:00, -X 8:05", "'=b '-Q 0": "-X 8:06, 'B 8:10"})
    write_file(project, tmp_path / "out.csv", layout=layout)
    cells = [cell for row in csv.reader((tmp_path / "out.csv").open(encoding="utf-8-sig")) for cell in row]
    assert "'=1+1" in cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    if layout in ("calls", "grid"):
        assert listing(open_file(tmp_path / "out.csv").project) == listing(project)


def test_the_other_layouts(tmp_path):
    def rows(project, layout, **options):
        write_file(project, tmp_path / "out.csv", layout=layout, **options)
        return list(csv.DictReader((tmp_path / "out.csv").open(encoding="utf-8-sig")))

    project = example()
    assert sum(row["synced"] == "1" for row in rows(project, "transfers")) == 64
    assert {row["line"] for row in rows(project, "departures", lines=["L2"])} == {"Line 2"}
    project = trains.shift(project.timetable, project.timetable.events([0])[-2:], -3).apply(project)
    project = trains.delete(project.timetable, [1]).apply(trains.copy(project, [2], [60]).apply(project))
    assert [(row["change"], row["arrival_change"]) for row in rows(project, "changes")] == [
        ("retimed", "-3"),
        ("added", None),
        ("deleted", None),
    ]


def test_times_apply_to_the_open_project(tmp_path):
    project = written({"007 P 0": "A 23:50, B 23:58, A 24:06", "b P 0": "A 8:00, B 8:05"})
    (path := tmp_path / "new.csv").write_text("train,station,departure\n7,b,23:59\n7,A,0:07\nx,A,9:00\nx,B,9:05\n")
    edit, notes = read_times(path, project)
    assert listing(edit.apply(project))["007"][3][::2] == [85_800, 86_340, 86_820]
    assert "new.csv, row 4: there is no train x here; it was left out" in notes
    path.write_text("train,station,departure\nb,B,8:00\nb,A,8:05\n")
    with pytest.raises(InputError, match="row 3: train b does not call at A"):
        read_times(path, project)


def test_demand_goes_round_through_its_table(tmp_path):
    project = example("beijing-2014")
    write_demand(project, tmp_path / "demand.csv")
    bare = replace(project, demand=())
    assert evaluate(read_demand(tmp_path / "demand.csv", bare)[0].apply(bare)) == evaluate(project)
    write_demand(bare, tmp_path / "template.csv")
    assert len((tmp_path / "template.csv").read_text("utf-8").splitlines()) == 1 + len(project.network.transfers)


@pytest.mark.parametrize(
    ("cell", "passengers"),
    [("1200", 1200), ("1,200", 1200), ("1 200", 1200), ("1.200,5", 1200.5), ("12,5", 12.5), ("0.125", 0.125)],
)
def test_demand_numbers_and_wildcards(tmp_path, cell, passengers):
    (path := tmp_path / "demand.csv").write_text(
        f"Station;From line;Start;End;Passengers;Weight\ns1;line 1;8:00;9:00;{cell};2\n"
    )
    project = read_demand(path, example())[0].apply(example())
    assert [band.passengers for band in project.demand] == [passengers / 4] * 4
    assert sum(transfer.weight == 2 for transfer in project.network.transfers) == 4


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("S9,,5", "no station “S9”"),
        ("S1,Line 3,5", "no such transfer"),
        ("S1,,-5", "from 0"),
        ("S1,,1.200", "decimal or thousands"),
    ],
)
def test_bad_demand(tmp_path, row, cause):
    (path := tmp_path / "demand.csv").write_text(f"station,from_line,passengers\n{row}\n")
    with pytest.raises(InputError, match=f"demand.csv, row 2: .*{cause}"):
        read_demand(path, example())


def test_fare_records_note_bad_rows(tmp_path):
    (path := tmp_path / "gates.csv").write_text(
        "Origin,Destination,Entry time,Exit time\nS1,S2,2026-01-05 08:01:00,2026-01-05 08:20:00\nS1,Mars,8:00,8:10\n"
    )
    records, notes = read_fares(path, example())
    assert records == [("S1", "S2", 28_860, 30_000)]
    assert notes[0].startswith("gates.csv, row 3: There is no station “Mars”")


def test_a_line_typed_in_two_ways_is_one_line(tmp_path):
    (path := tmp_path / "t.csv").write_text("line,train,station,time\nRéd,1,Opéra,9:00\nRE\u0301D,1,B,9:05\n", "utf-8")
    assert listing(open_file(path).project) == {"1": ("Réd", 0, ["Opéra", "B"], [32400, 32400, 32700, 32700])}


def test_a_grid_may_have_any_text_in_its_corner(tmp_path):
    (path := tmp_path / "t.csv").write_text("Halt / No.,905,907\nA,9:00,9:10\nB,9:05,9:15\n")
    assert sorted(listing(open_file(path).project)) == ["905", "907"]


def test_a_total_under_the_demand_is_left_out_with_a_note(tmp_path):
    (path := tmp_path / "d.csv").write_text("station,passengers\nS1,80\nTotal,80\n")
    edit, notes = read_demand(path, example())
    assert sum(band.passengers for band in edit.apply(example()).demand) == 80
    assert "d.csv, row 3: it is a total, and was left out" in notes
