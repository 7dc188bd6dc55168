import pytest
from PySide6.QtCore import Qt
from support.service import regular, served
from support.windows import change

from metrosync_gui.dialogs.train_sheet import TrainSheet


@pytest.fixture
def sheet(window, document, qtbot):
    document.open(regular())
    window.show_train("t103")
    sheet = window.findChild(TrainSheet)
    sheet.shown = lambda: qtbot.waitUntil(lambda: not sheet._refresh.isActive())
    yield sheet
    sheet.reject()


def own_change(document):
    return change(document, document.table.index["t103"])


def test_a_typed_time_moves_the_later_ones_and_can_be_undone(sheet, document):
    sheet.calls.item(2, 2).setText("+20")
    sheet.shown()
    assert own_change(document) == [0] * 5 + [20] * 5
    assert [sheet.calls.item(2, column).text() for column in (2, 4)] == ["07:15:20", "07:15:00"]
    document.history.undo()
    sheet.shown()
    assert sheet.calls.item(2, 2).text() == "07:15:00"


def test_what_cannot_be_is_refused_and_shown_as_it_was(sheet, document):
    sheet.calls.item(2, 2).setText("noon")
    sheet.shown()
    assert sheet.error.isVisible()
    assert sheet.calls.item(2, 2).text() == "07:15:00"
    assert document.history.count() == 0


def test_the_number_the_stops_and_the_next_train_are_changed(sheet, document):
    sheet.number.setText("2A07")
    sheet.number.editingFinished.emit()
    sheet.calls.item(1, 3).setCheckState(Qt.Unchecked)
    sheet.shown()
    assert sheet.forms_next.value == "t104"
    sheet.forms_next.choose("t106")
    sheet.shown()
    by_id = {train.id: train for train in document.table.trains}
    assert by_id["t103"].number == "2A07"
    assert served(document.project, "t103") == "ACDE"
    assert by_id["t103"].block == by_id["t106"].block != by_id["t104"].block
    assert document.history.count() == 3


@pytest.mark.parametrize("row", [0, 1])
def test_a_typed_wait_moves_the_train_to_give_it(sheet, document, row):
    other = sheet.connections.item(row, 2).text()
    minutes, seconds = map(int, sheet.connections.item(row, 3).text().split(":"))
    sheet.connections.item(row, 3).setText(str(60 * minutes + seconds - 10))
    sheet.shown()
    assert set(own_change(document)) == {10 if row == 0 else -10}
    assert sheet.connections.item(row, 2).text() == other


def test_a_conflict_is_waived_with_a_reason_and_counts_again_without(sheet, document):
    sheet.calls.item(2, 2).setText("+100")
    sheet.shown()
    count = len(document.live.conflicts)
    assert 0 < sheet.conflicts.rowCount() <= count
    sheet.conflicts.item(0, 1).setText("crew change")
    sheet.shown()
    assert len(document.live.conflicts) == count - 1
    sheet.conflicts.item(sheet.conflicts.rowCount() - 1, 1).setText("")
    assert len(document.live.conflicts) == count
