import csv
import datetime as dt
import re

import openpyxl
import pytest
from support.feeds import listing
from support.networks import written
from support.tables import CLEAN

from core.api import InputError, open_file
from core.formats.timetable_import import read_times
from core.model.values.clock import parse_time

GRID = (
    "Line: Red\nStation,,r1,r2,r3\nWest,dep,9:05,23:55,0:10\nCross,arr,9:10,0:01,0:15\n"
    ",dep,9:11,0:02,0:15\n"
)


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
        " LINE , Direction,Train No,Sequence,Station Name,Arrival (hh:mm),Departure\n"
        + CLEAN.split("\n", 1)[1],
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
        "Red\nTrain,West,Cross arr,Cross dep\nr1,9:05,9:10,9:11\nr2,23:55,0:01,0:02\n"
        "r3,0:10,0:15,\n",
    ],
)
def test_files_as_people_save_them(read, text):
    assert read(text) == read(CLEAN)


@pytest.mark.parametrize(
    "form", [dt.timedelta, lambda seconds: seconds / 86400, lambda seconds: dated(seconds).time()]
)
def test_workbooks(read, tmp_path, form):
    book = openpyxl.Workbook()
    book.active.append(["Timetable"])
    for cells in csv.reader(CLEAN.splitlines()):
        book.active.append(
            [
                form(seconds=parse_time(c)) if ":" in c else int(c) if c.isdigit() else c
                for c in cells
            ]
        )
    book.save(tmp_path / "times.xlsx")
    assert listing(open_file(tmp_path / "times.xlsx").project) == read(CLEAN)


def test_a_grid_for_both_directions_is_read_upwards_too(read):
    found = read("Station,down,up\nA,8:00,9:10\nB,8:05,|\nC,8:10,9:00\n")
    assert [(run[1], run[2]) for run in found.values()] == [(0, ["A", "B", "C"]), (1, ["C", "A"])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("09:11:00", "09:61"), r"times\.csv, row 3: train r1: “09:61” is not a time"),
        (
            CLEAN.replace("09:10:00", "09:01:00"),
            r"times\.csv, row 3: the time of train r1 runs backwards",
        ),
        (CLEAN.replace("r1,2,Cross", "r1,2,"), r"row 3: the station is missing"),
        (CLEAN.replace("r1,2,", "r1,1,"), r"row 3: train r1 already has another call"),
        (
            re.sub(",(station|West|Cross)", "", CLEAN),
            "needs the columns train, station and departure",
        ),
        (GRID.replace("23:55", "23:5x"), r"row 3: train r2: “23:5x” is not a time"),
        ("", "is empty"),
        ("hello\nworld", "holds no timetable"),
    ],
)
def test_faults_name_file_row_and_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_times_apply_to_the_open_project(tmp_path):
    project = written({"007 P 0": "A 23:50, B 23:58, A 24:06", "b P 0": "A 8:00, B 8:05"})
    (path := tmp_path / "new.csv").write_text(
        "train,station,departure\n7,b,23:59\n7,A,0:07\nx,A,9:00\nx,B,9:05\n"
    )
    edit, notes = read_times(path, project)
    assert listing(edit.apply(project))["007"][3][::2] == [85_800, 86_340, 86_820]
    assert "new.csv, row 4: there is no train x here; it was left out" in notes
    path.write_text("train,station,departure\nb,B,8:00\nb,A,8:05\n")
    with pytest.raises(InputError, match="row 3: train b does not call at A"):
        read_times(path, project)


def test_a_line_typed_in_two_ways_is_one_line(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "line,train,station,time\nRéd,1,Opéra,9:00\nRE\u0301D,1,B,9:05\n", "utf-8"
    )
    assert listing(open_file(path).project) == {
        "1": ("Réd", 0, ["Opéra", "B"], [32400, 32400, 32700, 32700])
    }


def test_a_grid_may_have_any_text_in_its_corner(tmp_path):
    (path := tmp_path / "t.csv").write_text("Halt / No.,905,907\nA,9:00,9:10\nB,9:05,9:15\n")
    assert sorted(listing(open_file(path).project)) == ["905", "907"]
