"""No cell is lost in silence: blemishes get a note, faults are listed, and the user can say what
anything is.
"""

import csv
import random
import re

import pytest
from support.feeds import CASES, data_path, in_words

from core.errors import InputError, Question, cell_name
from core.formats.files import open_file
from core.formats.tables.choices import SheetChoices, TableChoices
from core.formats.tables.draft import Faults
from core.formats.timetable_import import Reading, Tables
from core.model.values.days import day_names
from metrosync_gui.entry import main

TABLES = CASES / "tables"


@pytest.mark.parametrize(
    ("name", "trains", "stations", "words"),
    [
        ("lost_number_format.xlsx", 3, 4, "Alder 18:17"),
        ("run_time_column_turned.csv", 4, 5, "G2:G5"),
        ("run_time_column.csv", 6, 5, "G2:G7"),
        ("calls_by_station.csv", 6, 5, "times give the order"),
        ("calls_by_station_ko.csv", 6, 5, "DAY, END, SAT"),
        ("day_codes_ko.csv", 6, 5, "DAY, END, SAT"),
        ("terminus_labels.csv", 4, 4, "Alder 06:00"),
        ("space_before_bracket.csv", 4, 5, "taken as one"),
        ("platform_codes.csv", 4, 5, "ALD1 → ALD"),
        ("whole_day_per_vehicle.csv", 12, 5, "cut into trains"),
        ("twin_timing_points.csv", 12, 5, "timing point"),
        ("zero_for_no_call.csv", 4, 5, "Cedar 06:00"),
        ("train_of_one_call.csv", 3, 4, "901"),
        ("stray_time_above_title.csv", 4, 5, "B1"),
        ("stray_number_in_margin.xlsx", 4, 5, "A2"),
        ("terminus_word.csv", 3, 5, "Terminates"),
        ("via_remark.csv", 3, 4, "via Fern"),
        ("letter_after_time.csv", 4, 5, "footnote"),
        ("strict.xlsx", 3, 4, "Alder 08:00"),
        ("carriage_return.xlsx", 3, 4, "Birch Park"),
    ],
)
def test_a_blemish_opens(name, trains, stations, words):
    project, notes = open_file(TABLES / name)
    assert (len(project.timetable), len(project.network.stations), len(project.network.lines)) == (
        trains,
        stations,
        1,
    )
    assert words in "\n".join([*notes, *in_words(project).values()])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("error_column.csv", "D2 D3 D4"),
        ("error_row_middle.csv", "B3 C3"),
        *((f"formula_{name}.xlsx", "D2 D3 D4 D5") for name in ("none", "zero")),
        *((f"formula_{name}", "D3") for name in ("none.ods", "none.xls", "str.xlsx")),
    ],
)
def test_all_faults_are_listed_at_once(name, cells):
    with pytest.raises(Faults) as raised:
        open_file(TABLES / name)
    assert [cell_name(fault.row, fault.column) for fault in raised.value.faults] == cells.split()


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("packed_row_per_train.csv", "into one cell"),
        ("times_in_one_cell.csv", "departure board"),
        ("web_page.xls", "web page"),
    ],
)
def test_a_layout_that_is_not_read_is_named(name, what):
    with pytest.raises(InputError, match=what):
        open_file(TABLES / name)


@pytest.mark.parametrize(
    ("choices", "trains"),
    [
        (TableChoices(skip_faulty=True), 2),
        (TableChoices(sheets={"*": SheetChoices(leave_out=("D3",))}), 2),
        (TableChoices(sheets={"*": SheetChoices(columns={"D": "ignore"})}), 2),
        (TableChoices(sheets={"*": SheetChoices(cells={"D2": "8:20", "D3": "", "D4": "8:26"})}), 3),
    ],
)
def test_each_way_on_from_a_fault(choices, trains):
    assert len(open_file(TABLES / "error_column.csv", choices=choices).project.timetable) == trains


def test_one_station_under_two_labels_makes_no_second_line():
    network = open_file(
        [TABLES / f"suffix_ja_{way}.csv" for way in ("east", "west")]
    ).project.network
    assert (len(network.lines), len(network.stations), network.transfers) == (1, 5, ())


def test_calls_in_any_order_under_unknown_headings(tmp_path):
    rows = (TABLES / "day_codes_ko.csv").read_text("cp949").splitlines()[1:]
    random.Random(1).shuffle(rows)
    (path := tmp_path / "calls.csv").write_text(
        "\n".join(["a,b,c,d,e,f,g,h,i,j,k,l", *rows]), "utf-8"
    )
    project = open_file(path).project
    assert (len(day_names(project)), len(project.timetable), len(project.network.stations)) == (
        3,
        6,
        5,
    )


def test_trains_that_coincide_are_asked_about_and_pointing_settles_it(tmp_path):
    rows = [
        "station,1,3,5,7",
        "kind,x,x,y,y",
        "Alder,6:00,6:10,6:00,6:10",
        "Birch,6:03,6:13,6:03,6:13",
    ]
    (path := tmp_path / "twice.csv").write_text("\n".join([rows[0], *rows[2:]]))
    with pytest.raises(Question, match="very same times"):
        open_file(path)
    path.write_text("\n".join(rows))
    project = open_file(
        path, choices=TableChoices(sheets={"*": SheetChoices(rows={2: "day"})})
    ).project
    assert day_names(project) == ["x", "y"]


@pytest.mark.parametrize("seed", range(150))
def test_every_value_is_used_or_reported(tmp_path, seed):
    dice = random.Random(seed)
    names = ["Alder", "Birch", "Cedar", "Dunes", "Elm"][: dice.randint(3, 5)]
    trains = range(dice.randint(3, 7))
    grid = [["station", *(f"T{n}" for n in trains)]]
    grid += [[name, *(f"{6 + n}:{10 + 4 * at}" for n in trains)] for at, name in enumerate(names)]
    grid = [*map(list, zip(*grid, strict=True))] if dice.random() < 0.5 else grid
    grid = [[""] * (len(grid[0]) + 4) for _ in range(2)] + [
        ["", "", *cells, "", ""] for cells in grid
    ]
    for _ in range(dice.randint(1, 3)):
        cells = dice.choice(grid)
        cells[dice.randrange(len(cells))] = dice.choice(
            ["#REF!", "12", "0", "0.3472222222", "3:33", "7:7x", "via X"]
        )
    with (path := tmp_path / "grid.csv").open("w", newline="") as file:
        csv.writer(file).writerows(grid)
    reading = Reading()
    try:
        reading.project(Tables([path], None), TableChoices())
    except InputError as error:
        assert "grid" in str(error)
        return
    calls = [call for train in reading.draft.trains for call in train.calls]
    used = {(call.row, call.column) for call in calls} | set(reading.draft.unused["grid.csv"])
    labels = {t.id for t in reading.draft.trains} | {call.station for call in calls}
    notes = "\n".join(reading.notes)
    labels |= {
        f"{call.departure // 3600}:{call.departure // 60 % 60}"
        for call in calls
        if call.arrival != call.departure
    }
    for row, cells in enumerate(grid, 1):
        for column, cell in enumerate(cells):
            if re.fullmatch(r"#REF!|[\d.:]+", cell):
                assert (
                    (row, column) in used
                    or cell in labels
                    or f"cell {cell_name(row, column)})" in notes
                )


def test_a_signalling_export_and_termini_in_another_language():
    project, notes = open_file(data_path("sheets/hyderabad_blue_weekday.csv"))
    assert (len(project.timetable), len(project.network.stations)) == (
        268,
        12,
    ) and "22 depot moves" in "".join(notes)
    project = open_file(data_path("sheets/tehran_branch_1.xls")).project
    assert (len(project.timetable), len(project.network.stations), len(project.network.lines)) == (
        14,
        4,
        1,
    )


def test_flags_may_stand_between_the_files_and_the_output(tmp_path):
    files = [str(TABLES / name) for name in ("error_column.csv", "suffix_ja_east.csv")]
    assert (
        main(["convert", *files, "--alike", "days", "--skip-faulty", str(tmp_path / "out.csv")])
        == 0
    )
    assert len(open_file(tmp_path / "out.csv").project.timetable) == 5
