from PySide6.QtCore import Qt
from support.feeds import CASES, in_words
from support.windows import settled

from core.formats.tables.draft import Role
from metrosync_gui.entry import main

BARE = "".join(f"{hour}:00,{hour}:04,{hour}:09\n" for hour in range(6, 20))


def test_a_workbook_is_shown_by_what_its_parts_are_and_its_days_can_be_switched(
    window, document, user, qtbot
):
    window.files.open(CASES / "tables" / "day_type_sheets.xlsx")
    dialog = user.dialog()
    cells = dialog.cells
    assert {cells.role_at(cells.index(cells.rowCount() - 2, column)) for column in (0, 2)} == {
        Role.STATION,
        Role.TIMES,
    }
    assert dialog.summary.text().startswith("Trains: 4. Lines: 1. Stations: 5.")
    dialog.spellings.item(0).setCheckState(Qt.Unchecked)
    assert "Stations: 6." in settled(qtbot, dialog).summary.text()
    dialog.accept()
    window.views.day.setCurrentIndex(1)
    assert document.project.day == "土休" and not document.modified


def test_a_question_is_answered_in_the_dialog_and_the_choices_serve_the_command_line(
    window, document, user, qtbot, tmp_path, capsys
):
    (path := tmp_path / "bare.csv").write_text(BARE)
    window.files.open(path, review=False)
    dialog = user.dialog()
    assert "names no stations" in dialog.error.text() and not dialog.ok_button.isEnabled()
    qtbot.keyClicks(dialog.controls.stations, "A, B, C")
    qtbot.keyClicks(dialog.controls.line, "Red")
    user.path = tmp_path / "choices.json"
    settled(qtbot, dialog)._save_choices()
    dialog.accept()
    assert ([line.name for line in document.project.network.lines], len(document.table)) == (
        ["Red"],
        14,
    )
    assert (
        main(
            [
                "journey",
                str(path),
                "--table-choices",
                str(user.path),
                "--from",
                "A",
                "--to",
                "C",
                "--at",
                "6:00",
            ]
        )
        == 0
    )
    assert "Red" in capsys.readouterr().out


def test_tables_open_together_and_one_can_be_added(window, document, user, tmp_path):
    for name, stations in (
        ("Red", "West Cross East"),
        ("Blue", "North Cross South"),
        ("Gold", "East Park Port"),
    ):
        rows = [f"{station},8:0{n},8:1{n}" for n, station in enumerate(stations.split())]
        (tmp_path / f"{name}.csv").write_text("\n".join(["station,1,2", *rows]))
    user.paths = [tmp_path / "Red.csv", tmp_path / "Blue.csv"]
    window.act("open")
    user.dialog().accept()
    assert (document.live.figures.lines, document.live.figures.transfer_directions) == (2, 2)
    user.paths = [tmp_path / "Gold.csv"]
    window.act("add_table")
    user.dialog().accept()
    assert (len(document.project.baseline), document.live.figures.transfer_directions) == (6, 3)
    window.act("undo")
    assert len(document.table) == 4


def test_a_fault_leads_to_its_cell_where_it_is_corrected_or_its_train_left_out(
    window, document, user, qtbot
):
    window.files.open(CASES / "tables" / "error_row_middle.csv", review=False)
    dialog = user.dialog()
    assert dialog.faults.list.count() == 2 and not dialog.ok_button.isEnabled()
    dialog.faults.list.setCurrentRow(0)
    dialog.cells.setData(dialog._cells.currentIndex(), "8:03")
    settled(qtbot, dialog).faults.list.setCurrentRow(0)
    dialog.faults.leave_out.click()
    dialog._cells.setCurrentIndex(dialog.cells.index_at(5, 0))
    dialog.pointer.row.choose("ignore")
    settled(qtbot, dialog).accept()
    assert in_words(document.project) == {"101": "Alder 08:00, Birch 08:03, Cedar 08:06"}
