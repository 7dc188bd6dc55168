"""The window can be used without a mouse, and without seeing it."""

import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QScrollArea,
    QTabWidget,
    QWidget,
)
from support.editing import turn_short
from support.feeds import tiny_feed
from support.networks import random_project, written

from core.errors import InputError
from core.examples import example
from core.measures.live.state import Live
from core.model.editing import building, services, trains
from core.model.editing.baseline import restore, set_baseline
from core.model.editing.edits import Replace
from core.model.values.days import keep_plan

DIALOGS = (
    "export picture find add_train repeat short rules edit_line add_line generate add_station "
    "interchange capacities keep_plan notes"
)


def nameless(root):
    def is_part(widget):
        return isinstance(
            widget.parentWidget(), QComboBox | QAbstractSpinBox
        ) or widget.objectName().startswith("qt_")

    return [
        (type(widget).__name__, type(widget.parentWidget()).__name__)
        for widget in root.findChildren(QWidget)
        if widget.focusPolicy().value & Qt.TabFocus.value
        and widget.window() is root
        and not (is_part(widget) or isinstance(widget, QTabWidget | QScrollArea))
        and not (
            widget.accessibleName()
            or (
                isinstance(widget, QAbstractButton)
                and (widget.text() or not widget.isVisibleTo(root))
            )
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


@pytest.mark.parametrize(
    ("tile", "panel"), [("conflicts", "conflicts"), ("equilibrium", "analysis")]
)
def test_a_tile_opens_its_details_from_the_keyboard(window, qtbot, tile, panel):
    qtbot.keyClick(window.figures.tiles[tile], Qt.Key_Return)
    assert window.tabs.currentWidget() is getattr(window, panel)


def test_the_key_of_the_loads_says_of_what(window):
    window.act("even_trips")
    window.idle()
    window.diagram.loads.click()
    text = window.diagram._key.text()
    assert "fullest train" in text and "overfull" not in text


def test_names_are_never_taken_for_markup(window, document):
    document.open(
        written({"<b>1 <i>P 0": "<u>A 8:00, <img>X 8:05", "2 Q 0": "<img>X 8:06, B 8:09"})
    )
    labels = [label for label in window.findChildren(QLabel) if "<i>" in label.text()]
    assert labels and all(label.textFormat() == Qt.PlainText for label in labels)
    window.tabs.setCurrentWidget(window.grid)
    assert "&lt;b&gt;1" in window.grid.model.index(1, 0).data(Qt.ToolTipRole)


def test_the_window_fits_a_small_screen_and_shortcuts_are_unique(window):
    assert window.minimumSizeHint().width() <= 1200 and window.minimumSizeHint().height() <= 680
    keys = [
        key.toString()
        for action in window.menus.actions.values()
        for key in action.shortcuts()
        if not key.isEmpty()
    ]
    assert len(keys) == len(set(keys))


def random_edit(project, dice):
    table = project.timetable
    some = sorted(dice.sample(range(len(table)), min(len(table) - 1, dice.randint(1, 4))))
    line = table.trains[some[0]].line
    transfers = project.network.transfers
    return dice.choice(
        [
            *[lambda: trains.shift(table, table.events(some), dice.randint(-200, 400))] * 4,
            lambda: trains.shift(table, table.events(some[:1])[2:], dice.randint(0, 40)),
            lambda: trains.copy(project, some, [dice.randint(1, 500)]),
            lambda: trains.delete(table, some[:1]),
            lambda: turn_short(table, some[0], 1, 2),
            lambda: trains.lock(table, some, dice.random() < 0.3),
            lambda: trains.space_evenly(table, range(len(table))),
            lambda: restore(project, [train.id for train in project.baseline.trains[::2]]),
            lambda: set_baseline(project),
            lambda: services.add_train(project, line, 0, int(table.times.max())),
            lambda: building.change_transfers(project, transfers[:2], walk=dice.randrange(300)),
            lambda: Replace(settings=random_project(dice.randrange(99)).settings),
        ]
    )()


@pytest.mark.parametrize("seed", range(5))
def test_random_edits_stay_true_and_all_undo(window, document, seed):
    document.open(start := random_project(seed))
    dice = random.Random(seed)
    for _ in range(50):
        window.tabs.setCurrentIndex(dice.randrange(4))
        document.select([dice.choice(window.diagram.editor.drawn.trains.tolist() or [0])])
        try:
            document.apply("Edit", random_edit(document.project, dice))
        except InputError:
            continue
        if dice.random() < 0.2:
            document.history.undo()
        window.repaint()
        fresh = Live(document.project)
        assert vars(document.live.figures) | {"periods": 0} == pytest.approx(
            vars(fresh.figures) | {"periods": 0}
        )
        assert sorted(document.live.conflicts) == sorted(fresh.conflicts)
    assert document.history.count() > 20
    document.history.setIndex(0)
    assert document.project == start


def test_the_window_fits_a_small_screen(window, document):
    document.open(keep_plan(example("beijing-2014"), "Other"))
    window.idle()
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700
