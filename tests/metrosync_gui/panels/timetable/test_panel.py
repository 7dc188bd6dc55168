import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication


@pytest.fixture
def grid(window):
    window.tabs.setCurrentWidget(window.grid)
    return window.grid


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("8:17", "08:17:00"), ("0817", "08:17:00"), ("08:16:30", "08:16:30"), ("+30", "08:16:30")],
)
def test_typing_a_time(grid, document, typed, expected):
    assert grid.model.setData(grid.model.index(1, 3), typed)
    assert grid.model.index(1, 3).data() == expected
    assert (
        grid.model.index(8, 3).data(Qt.FontRole).bold()
        and grid.model.index(1, 2).data(Qt.FontRole) is None
    )


def test_a_bad_time_is_refused(grid, document, user):
    assert not grid.model.setData(grid.model.index(2, 3), "7:00")
    assert "backwards" in user.reads_message() and document.history.count() == 0


def test_copy_and_paste(grid, document, user):
    model = grid.model
    grid.table.selectionModel().select(
        QItemSelection(model.index(1, 3), model.index(2, 4)), QItemSelectionModel.ClearAndSelect
    )
    assert document.selected == [3, 4]
    grid.table.copy()
    assert QApplication.clipboard().text() == "08:16:00\t08:26:00\n08:19:20\t08:29:20\n"
    QApplication.clipboard().setText("8:15 AM\t\r\n8:19\t8:29:25\r\n")
    grid.table.paste()
    assert [model.index(*cell).data() for cell in ((1, 3), (1, 4), (2, 3), (2, 4))] == [
        "08:15:00",
        "08:26:00",
        "08:19:00",
        "08:29:25",
    ]
    QApplication.clipboard().setText("8:14\tsoon")
    grid.table.paste()
    assert "soon" in user.reads_message() and document.history.count() == 1
