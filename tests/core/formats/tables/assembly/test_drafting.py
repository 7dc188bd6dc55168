import pytest
from support.feeds import CASES, data_path, in_words

from core.errors import InputError, Question
from core.formats.files import open_file
from core.formats.tables.choices import SheetChoices, TableChoices, save_choices
from core.model.editing.schedule import schedules
from core.model.values.days import day_names, on_day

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
        (
            "calls_no_header.csv",
            1,
            3,
            "青山 06:00, 白沙 06:03-06:03:30, 红桥 06:07",
            "row per call",
        ),
        (
            "calls_day_column.csv",
            1,
            3,
            "Alder 06:00, Birch 06:03, Cedar 06:06",
            "weekday, saturday",
        ),
        (
            "day_type_sheets.xlsx",
            4,
            20,
            "青葉 06:00, 石橋 06:03, 梅原 06:06, 江田 06:09, 大森 06:12",
            "梅原(北県)",
        ),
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
    assert (len(project.timetable), len(project.timetable.stop), len(project.network.lines)) == (
        count,
        calls,
        1,
    )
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


def test_incheons_two_files_are_one_line():
    project = open_file(
        [data_path(f"sheets/incheon1_weekday_{way}.csv") for way in ("up", "down")]
    ).project
    calls = [
        [len(t.calls) for t in schedules(project).values() if t.direction == way] for way in (0, 1)
    ]
    assert sorted((len(own), sum(own)) for own in calls) == [(155, 4967), (157, 4937)]
    assert (len(project.network.lines), len(project.network.stations)) == (1, 33)


def test_fukuokas_sheets_are_three_days_of_one_line():
    project = open_file(data_path("sheets/fukuoka_nanakuma.xlsx")).project
    assert [len(on_day(project, day).timetable) for day in day_names(project)] == [340, 342, 300]
    assert (
        len(project.network.lines),
        len(project.network.stations),
        project.network.transfers,
    ) == (1, 18, ())


def test_a_table_without_stations_asks_for_them(tmp_path):
    (path := tmp_path / "bare.csv").write_text(
        "".join(f"{h}:00,{h}:04,{h}:09\n" for h in range(6, 20))
    )
    with pytest.raises(Question, match="its 3 stations"):
        open_file(path)
    save_choices(
        TableChoices(sheets={"bare": SheetChoices(stations=("A", "B", "C"))}),
        tmp_path / "choices.json",
    )
    assert (
        "A 06:00, B 06:04, C 06:09"
        in in_words(open_file(path, choices=tmp_path / "choices.json").project).values()
    )


def test_sheets_that_may_be_days_or_lines_are_asked_about(tmp_path):
    for name in ("talvi", "kesä"):
        (tmp_path / f"{name}.csv").write_text(
            "station,1,2\nAlder,6:00,6:10\nBirch,6:05,6:15\nCedar,6:09,6:19\n", "utf-8"
        )
    with pytest.raises(Question, match="--alike"):
        open_file(paths := sorted(tmp_path.glob("*.csv")))
    assert day_names(open_file(paths, choices=TableChoices(alike="days")).project) == [
        "kesä",
        "talvi",
    ]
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
    assert (
        in_words(open_file(path).project)["2"] == "Hill 06:08, Lake 06:12, Cross 06:17, End 06:20"
    )


@pytest.mark.parametrize(
    ("name", "days", "stations", "train", "begins"),
    [
        ("first_train_mid_line.csv", {"": 8}, 7, "201", "Dunlin 00:25"),
        ("night_trains_first.csv", {"": 26}, 7, "304", "Gorse 02:45"),
        ("line_without_day.xlsx", {"Weekday": 11, "Saturday": 9}, 8, "701", "Heath 06:02"),
        ("service_kind.csv", {"": 8}, 5, "403", "Alder 07:10, Cedar"),
        ("row_counter.csv", {"": 7}, 5, "4723", "Alder 07:42"),
        (
            "spanish_titles.csv",
            {"Lunes a viernes": 12, "Fin de semana": 6},
            5,
            "111",
            "Aliso 06:50",
        ),
        ("row_out_of_order.csv", {"": 8}, 5, "605", "Alder 08:20, Birch"),
        (
            "overlapping_points.csv",
            {"": 8},
            5,
            "1101",
            "ALD 06:00-06:00:30, BIR 06:02:30-06:03, CED",
        ),
    ],
)
@pytest.mark.parametrize("with_known_words", [True, False])
def test_no_train_is_lost_or_misplaced(
    tmp_path, name, days, stations, train, begins, with_known_words
):
    path = CASES / "tables" / name
    if path.suffix == ".csv" and not with_known_words:
        text = path.read_text("utf-8")
        for word, unknown in (
            ("Local", "Lassú"),
            ("Express", "Gyors"),
            ("Train code", "Szám"),
            ("To Gorse\n", ""),
            ("To Alder\n", ""),
        ):
            text = text.replace(word, unknown)
        (path := tmp_path / name).write_text(text, "utf-8")
    project = open_file(path).project
    assert {day.name: len(day.baseline) for day in project.tree.days} == days
    assert len(project.network.stations) == stations
    assert in_words(project)[train].startswith(begins)
    assert project.timetable.times.max() <= 90_600


def test_a_time_after_midnight_may_have_a_plus(read):
    found = read("train,station,departure\n1,A,23:55:00\n1,B,+24:00:00\n1,C,+00:05:00\n")
    assert found["1"][3][1::2] == [86_100, 86_400, 86_700]
