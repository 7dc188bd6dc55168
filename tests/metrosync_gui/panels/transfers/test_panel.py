from PySide6.QtCore import Qt

from core.model.editing import trains
from metrosync_gui.widgets import transfer_table


def test_walks_and_demand_are_edited_in_place(window, document):
    document.focus(station="S1")
    window.tabs.setCurrentWidget(window.transfers)
    model = window.transfers.model
    matrix = window.transfers.matrix
    synced = sum(
        "✓" in (matrix.index(r, c).data() or "")
        for r in range(matrix.rowCount())
        for c in range(matrix.columnCount())
    )
    assert model.index(0, transfer_table.SYNCS).data() == f"{synced} / 5"
    model.setData(model.index(0, transfer_table.WALK), "400")
    model.setData(model.index(0, transfer_table.DEMAND), "250")
    assert (model.transfers[0].walk, model.index(0, transfer_table.DEMAND).data()) == (400, "250")
    model.setData(model.index(1, 0), Qt.Unchecked, Qt.CheckStateRole)
    assert (document.live.figures.transfer_directions, document.history.count()) == (39, 3)


def test_a_connection_is_guaranteed_from_the_matrix(window, document):
    window.show_panel(panel := window.transfers)
    cells = (panel.matrix.index(row, column) for row in range(3) for column in range(4))
    panel.matrix_table.setCurrentIndex(
        cell := next(cell for cell in cells if "✓" in (panel.matrix.data(cell) or ""))
    )
    arrival, _ = panel.matrix.events_at(cell)
    panel.guarantee_button.click()
    assert "⚓" in panel.matrix.data(panel.matrix_table.currentIndex())
    document.apply(
        "Move",
        trains.shift(
            document.table, document.table.events([document.index.train_at(arrival)]), 130
        ),
    )
    assert "guaranteed_short" in {conflict.rule for conflict in document.live.conflicts}
