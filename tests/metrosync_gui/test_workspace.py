"""The window can be used without a mouse, and without seeing it."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QScrollArea, QTabWidget, QWidget
from support.feeds import tiny_feed

DIALOGS = (
    "export picture find add_train repeat short rules edit_line add_line generate add_station interchange capacities "
    "keep_plan notes"
)


def nameless(root):
    def is_part(widget):
        return isinstance(widget.parentWidget(), QComboBox | QAbstractSpinBox) or widget.objectName().startswith("qt_")

    return [
        (type(widget).__name__, type(widget.parentWidget()).__name__)
        for widget in root.findChildren(QWidget)
        if widget.focusPolicy().value & Qt.TabFocus.value
        and widget.window() is root
        and not (is_part(widget) or isinstance(widget, QTabWidget | QScrollArea))
        and not (
            widget.accessibleName()
            or (isinstance(widget, QAbstractButton) and (widget.text() or not widget.isVisibleTo(root)))
        )
    ]


def test_every_control_of_the_window_has_a_name(window):
    assert nameless(window) == []


def test_every_control_of_the_dialogs_has_a_name(window, document, user, tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,passengers\nWestgate,Southgate,5\n")
    (tmp_path / "times.csv").write_text("station,x1,x2\nNorth,9:00,9:10\nSouth,9:04,9:14\n")
    document.select([0])
    found = {}

    def look(name):
        found[name] = nameless(dialog := user.dialog())
        dialog.reject()

    for name in DIALOGS.split():
        window.act(name)
        look(name)
    for name, user.path in (
        ("import_trips", tmp_path / "trips.csv"),
        ("open", tmp_path / "times.csv"),
        ("open", tiny_feed(tmp_path)),
    ):
        window.act(name)
        look(user.path.name)
    assert {name: own for name, own in found.items() if own} == {}


@pytest.mark.parametrize(("tile", "panel"), [("conflicts", "conflicts"), ("equilibrium", "analysis")])
def test_a_tile_opens_its_details_from_the_keyboard(window, qtbot, tile, panel):
    qtbot.keyClick(window.figures.tiles[tile], Qt.Key_Return)
    assert window.tabs.currentWidget() is getattr(window, panel)


def test_the_key_of_the_loads_says_of_what(window):
    window.act("even_trips")
    window.idle()
    window.diagram.loads.click()
    text = window.diagram._key.text()
    assert "fullest train" in text and "overfull" not in text
