"""The dialogs that bring tables and ridership in."""

import pytest
from PySide6.QtCore import Qt
from support.feeds import CASES, in_words

from core.api import open_file
from core.formats.tables.draft import Role
from core.model import trains
from core.riders.savings import hours_expected
from metrosync_gui.entry import main

BARE = "".join(f"{hour}:00,{hour}:04,{hour}:09\n" for hour in range(6, 20))


def settled(qtbot, dialog):
    qtbot.waitUntil(dialog.busy.isHidden, timeout=30_000)
    return dialog


def test_a_workbook_is_shown_by_what_its_parts_are_and_its_days_can_be_switched(window, document, user, qtbot):
    window.files.open(CASES / "tables" / "day_type_sheets.xlsx")
    dialog = user.dialog()
    cells = dialog.cells
    assert {cells.role_at(cells.index(cells.rowCount() - 2, column)) for column in (0, 2)} == {Role.STATION, Role.TIMES}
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
    assert ([line.name for line in document.project.network.lines], len(document.table)) == (["Red"], 14)
    assert (
        main(["journey", str(path), "--table-choices", str(user.path), "--from", "A", "--to", "C", "--at", "6:00"]) == 0
    )
    assert "Red" in capsys.readouterr().out


def test_tables_open_together_and_one_can_be_added(window, document, user, tmp_path):
    for name, stations in (("Red", "West Cross East"), ("Blue", "North Cross South"), ("Gold", "East Park Port")):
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


def test_ridership_is_paired_and_then_follows_each_edit(window, document, user, qtbot, tmp_path):
    user.path = tmp_path / "trips.csv"
    user.path.write_text("date,hour,from,to,riders\n2026-05-06,8,WG,Southgate,600\n2026-05-07,8,WG,Southgate,60\n")
    window.act("import_trips")
    dialog = user.dialog()
    assert dialog.date.value == "mean"
    dialog.date.setCurrentIndex(dialog.date.findText("2026-05-06", Qt.MatchFlag.MatchContains))
    assert "600 at stations that are not known" in settled(qtbot, dialog).summary.text()
    dialog.names.setCurrentItem(dialog.names.topLevelItem(0))
    dialog.names.itemWidget(dialog.names.currentItem(), 2).choose("Westgate")
    settled(qtbot, dialog).accept()
    qtbot.waitUntil(lambda: document.project.trips is not None, timeout=30_000)
    window.idle()
    tile = window.figures.tiles["journey_time"]
    assert document.project.pairing == (("WG", "Westgate"),) and tile.isVisible() and tile.change == "as baseline"
    document.apply("Delete", trains.delete(document.table, [2, 3]))
    assert tile.change == "updating…"
    window.idle()
    assert tile.change == f"{-hours_expected(document.project):,.0f} h lost"
    window.map.shading_choice.choose("riders")
    assert window.map.emphasis().badness.keys() == {"Westgate"}


def test_loads_are_drawn_and_overfull_sections_listed(window, document, editor, user, tmp_path):
    user.path = tmp_path / "trips.csv"
    user.path.write_text("hour,from,to,riders\n8,Westgate,S3,600\n")
    window.act("import_trips")
    user.dialog().accept()
    window.idle()
    window.act("capacities")
    user.dialog().fields[0].setValue(1)
    user.dialog().accept()
    window.diagram.loads.setChecked(True)
    window.show_topic(window.analysis.loads)
    window.idle()
    along, overfull = window.analysis.findings
    assert editor.fullness().max() * 100 == pytest.approx(overfull.rows[0][-1], abs=0.5)
    assert along.rows[0][:2] == ("Westgate", "S1") and {row[1][:6] for row in overfull.rows} == {"Line 1"}


def test_a_fault_leads_to_its_cell_where_it_is_corrected_or_its_train_left_out(window, document, user, qtbot):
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


def test_the_hours_of_named_periods_are_typed_and_many_dates_start_on_their_mean(window, document, user, qtbot):
    document.open(open_file(CASES / "trips" / "network.csv").project)
    user.path = CASES / "trips" / "od_two_periods_across.csv"
    window.menus.imports.import_trips()
    dialog = user.dialog()
    dialog.periods["AM peak"].setText("7:00-9:00")
    dialog.periods["PM peak"].setText("17-19")
    assert "4,730 of" in settled(qtbot, dialog).summary.text()
    dialog.file.setCurrentIndex(dialog.cells.index(0, 2))
    dialog.column.choose("ignore")
    assert "4,730 of" not in settled(qtbot, dialog).summary.text()
    dialog.reject()
    user.path = CASES / "trips" / "od_many_columns.csv"
    window.menus.imports.import_trips()
    dialog = user.dialog()
    assert dialog.date.value == "mean"
    dialog.accept()
    window.idle()
    assert document.project.trips.passengers.sum() == 400
