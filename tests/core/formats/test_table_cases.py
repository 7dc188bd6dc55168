"""Tables as operators keep them: the made-up cases, and the real ones where they are at hand."""

import datetime as dt
import zipfile

import openpyxl
import pytest
import xlwt
from support.feeds import CASES, data_path, in_words, listing, real
from support.networks import random_project, written

from core.errors import InputError, Question
from core.formats.demand import read_demand
from core.formats.files import open_file, write_file
from core.formats.tables.choices import SheetChoices, TableChoices, save_choices
from core.model.days import day_names, on_day
from core.model.schedule import retimed, schedules
from core.riders.figures import evaluate

TABLES = CASES / "tables"
ALDER = "Alder 06:00, Birch 06:03, Cedar 06:06, Dunes 06:09"


@pytest.mark.parametrize(
    ("name", "count", "calls", "run", "note"),
    [
        ("rows_korean_corner.csv", 3, 12, "가람 06:00, 나래 06:03, 다솜 06:06, 라온 06:09", ""),
        ("rows_blank_corner.csv", 3, 12, ALDER, ""),
        ("rows_no_train_column.csv", 3, 12, ALDER, "have no number"),
        ("rows_origin_destination.csv", 3, 7, "Alder 24:10, Birch 24:13", "after midnight"),
        ("rows_two_header_rows.csv", 2, 6, "Alder 07:00, Birch 07:03-07:03:30, Cedar 07:07", ""),
        ("grid_no_train_numbers.csv", 3, 8, "石橋 05:54, 梅原 05:57", ""),
        ("grid_destination_row.csv", 2, 5, "Alder 06:10, Birch 06:13", ""),
        ("grid_12_hour_clock.csv", 3, 9, "Alder 13:40, Birch 13:43, Cedar 13:46", "twelve hours"),
        ("one_letter_am_pm.csv", 2, 5, "Alder 23:55, Cedar 24:01", ""),
        ("calls_chinese_headers.csv", 1, 3, "青山 06:00, 白沙 06:03-06:03:30, 红桥 06:07", ""),
        ("calls_no_header.csv", 1, 3, "青山 06:00, 白沙 06:03-06:03:30, 红桥 06:07", "row per call"),
        ("calls_day_column.csv", 1, 3, "Alder 06:00, Birch 06:03, Cedar 06:06", "weekday, saturday"),
        ("day_type_sheets.xlsx", 4, 20, "青葉 06:00, 石橋 06:03, 梅原 06:06, 江田 06:09, 大森 06:12", "梅原(北県)"),
        ("dot_minutes.xlsx", 2, 6, "West 09:20, Centre 09:24, East 09:28", ""),
        ("hhmm_midnight.xlsx", 2, 6, "West 24:12, Centre 24:15, East 24:19", ""),
        ("dated.xlsx", 3, 6, "West 24:10, East 24:16", ""),
        ("merged_train.xlsx", 2, 6, "West 09:00, Centre 09:03-09:03:30, East 09:06", ""),
        ("hidden.xlsx", 1, 2, "West 09:00, Centre 09:03", "column C is hidden"),
        ("czech.csv", 1, 3, "Můstek 09:00, Křižíkova 09:03, Anděl 09:06", "cp1250"),
        ("turkish.csv", 1, 3, "Şişli 09:00, Kadıköy 09:03, Ataşehir 09:06", "cp1254"),
    ],
)
def test_each_case_gives_its_timetable(name, count, calls, run, note):
    project, notes = open_file(TABLES / name)
    assert (len(project.timetable), len(project.timetable.stop), len(project.network.lines)) == (count, calls, 1)
    assert run in in_words(project).values() and note in "\n".join(notes)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("departure_board.csv", "names no trains"),
        ("na_error.xlsx", r"\[Red\].*#N/A.*C3"),
        ("uncached_formula.xlsx", "without its value.*D3"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cell(name, cause):
    with pytest.raises(InputError, match=cause):
        open_file(TABLES / name)


def test_a_merged_cell_holds_for_each_row_of_demand():
    project = open_file(TABLES / "merged_demand_network.csv").project
    demand = read_demand(TABLES / "merged_demand.xlsx", project)[0].apply(project).demand
    assert [(band.source.line, band.start, band.end) for band in demand] == [("A", 8 * 3600, 10 * 3600)] * 2


def test_incheons_two_files_are_one_line():
    project = open_file([data_path(f"sheets/incheon1_weekday_{way}.csv") for way in ("up", "down")]).project
    calls = [[len(t.calls) for t in schedules(project).values() if t.direction == way] for way in (0, 1)]
    assert sorted((len(own), sum(own)) for own in calls) == [(155, 4967), (157, 4937)]
    assert (len(project.network.lines), len(project.network.stations)) == (1, 33)


def test_fukuokas_sheets_are_three_days_of_one_line():
    project = open_file(data_path("sheets/fukuoka_nanakuma.xlsx")).project
    assert [len(on_day(project, day).timetable) for day in day_names(project)] == [340, 342, 300]
    assert (len(project.network.lines), len(project.network.stations), project.network.transfers) == (1, 18, ())


def test_a_table_without_stations_asks_for_them(tmp_path):
    (path := tmp_path / "bare.csv").write_text("".join(f"{h}:00,{h}:04,{h}:09\n" for h in range(6, 20)))
    with pytest.raises(Question, match="its 3 stations"):
        open_file(path)
    save_choices(TableChoices(sheets={"bare": SheetChoices(stations=("A", "B", "C"))}), tmp_path / "choices.json")
    assert "A 06:00, B 06:04, C 06:09" in in_words(open_file(path, choices=tmp_path / "choices.json").project).values()


def test_sheets_that_may_be_days_or_lines_are_asked_about(tmp_path):
    for name in ("talvi", "kesä"):
        (tmp_path / f"{name}.csv").write_text(
            "station,1,2\nAlder,6:00,6:10\nBirch,6:05,6:15\nCedar,6:09,6:19\n", "utf-8"
        )
    with pytest.raises(Question, match="--alike"):
        open_file(paths := sorted(tmp_path.glob("*.csv")))
    assert day_names(open_file(paths, choices=TableChoices(alike="days")).project) == ["kesä", "talvi"]
    assert len(open_file(paths, choices=TableChoices(alike="lines")).project.network.lines) == 2


def test_two_branches_above_their_junction(tmp_path):
    rows = [
        "Alder,6:00,,6:20",
        "Birch,6:04,,6:24",
        "Hill,,6:08,",
        "Lake,,6:12,",
        "Cross,6:09,6:17,6:29",
        "End,6:12,6:20,6:32",
    ]
    (path := tmp_path / "y.csv").write_text("\n".join([",1,2,3", *rows]))
    assert in_words(open_file(path).project)["2"] == "Hill 06:08, Lake 06:12, Cross 06:17, End 06:20"


def test_an_xls_workbook(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("Red")
    sheet.write_merge(0, 0, 1, 2, "T1")
    for row, (station, *times) in enumerate([("West", 9.1, 9.1), ("Centre", 9.14, 9.2), ("East", 9.3, 9.3)], 1):
        sheet.write(row, 0, station)
        for column, time in enumerate(times, 1):
            sheet.write(row, column, time, xlwt.easyxf(num_format_str="0.00"))
    book.save(tmp_path / "old.xls")
    project = open_file(
        tmp_path / "old.xls", choices=TableChoices(sheets={"*": SheetChoices(trains="columns")})
    ).project
    assert in_words(project) == {"T1": "West 09:10, Centre 09:14-09:20, East 09:30"}


def ods(path, rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        body = f'<office:body><table:table table:name="Red">{rows}</table:table></office:body>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return path


def test_an_ods_workbook(tmp_path):
    def row(*cells, more=""):
        kinds = [f'office:value-type="time" office:time-value="{c}"' * c.startswith("PT") for c in cells]
        inner = "".join(
            f"<table:table-cell {k}><text:p>{c}</text:p></table:table-cell>" for k, c in zip(kinds, cells, strict=True)
        )
        return f"<table:table-row {more}>{inner}</table:table-row>"

    rows = (
        row("Station", "101") + row("West", "PT23H58M00S") + row("Depot", "PT24H", more='table:visibility="collapse"')
    )
    project, notes = open_file(ods(tmp_path / "new.ods", rows + row("East", "PT24H03M30S")))
    assert in_words(project) == {"101": "West 23:58, East 24:03:30"} and "row 3: the row is hidden" in notes[0]
    with pytest.raises(InputError, match="limit"):
        open_file(ods(tmp_path / "huge.ods", row("West", "PT1H", more='table:number-rows-repeated="900000000"')))


@pytest.mark.parametrize("source", [*range(8), "bart"])
def test_a_workbook_opens_again_with_the_same_figures(tmp_path, source):
    project = random_project(source) if isinstance(source, int) else real(source)
    write_file(project, tmp_path / "out.xlsx")
    back = open_file(tmp_path / "out.xlsx").project
    assert listing(back) == listing(project) and evaluate(back) == evaluate(project)


def test_a_workbook_has_real_times_marks_changes_and_keeps_text_as_text(tmp_path):
    project = retimed(written({"=1+1 P 0": "+A 8:00, X 8:05", "b Q 0": "X 8:06, B 8:10"}), {"b": 30})
    write_file(project, path := tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:4] == ["P to X", "Q to B", "Figures", "Walks"]
    kept, changed = book.worksheets[0]["D4"], book.worksheets[1]["D4"]
    assert (kept.value, book.worksheets[0].freeze_panes) == (dt.timedelta(hours=8), "D4")
    assert changed.fill.fgColor != kept.fill.fgColor
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    for cell in ("D4", "D5"):
        book.worksheets[1][cell] = dt.timedelta(hours=8, minutes=7)
    book.save(path)
    assert in_words(open_file(path).project) == {"=1+1": "+A 08:00, X 08:05", "b": "X 08:07, B 08:10:30"}


@pytest.mark.parametrize(("out", "layout"), [("out.xlsx", "calls"), ("out.csv", "grid"), ("out.csv", "calls")])
@pytest.mark.parametrize("names", [None, ("6:00", "6:10"), ("a@06:00:00", "a@06:10:00")])
def test_trains_that_are_named_like_times_open_again(tmp_path, out, layout, names):
    project = open_file(TABLES / "grid_no_train_numbers.csv").project
    if names:
        project = written(
            {f"{name} P 0": "A 6:00, B 6:05, C 6:09".replace(":0", f":{n}") for n, name in enumerate(names)}
        )
    write_file(project, tmp_path / out, layout=layout)
    assert in_words(open_file(tmp_path / out).project) == in_words(project)
