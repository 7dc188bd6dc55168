import random

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPointF, Qt
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QSpinBox
from support.gestures import click
from support.networks import random_project, written

from core.errors import InputError
from core.measures.live import Live
from core.model import building, services, trains
from core.model.baseline import restore, set_baseline
from core.model.edits import Replace
from metrosync_gui.theme import DARK, theme
from metrosync_gui.widgets import transfer_table


@pytest.fixture
def grid(window):
    window.tabs.setCurrentWidget(window.grid)
    return window.grid


@pytest.mark.parametrize(
    ("typed", "expected"), [("8:17", "08:17:00"), ("0817", "08:17:00"), ("08:16:30", "08:16:30"), ("+30", "08:16:30")]
)
def test_typing_a_time(grid, document, typed, expected):
    assert grid.model.setData(grid.model.index(1, 3), typed)
    assert grid.model.index(1, 3).data() == expected
    assert grid.model.index(8, 3).data(Qt.FontRole).bold() and grid.model.index(1, 2).data(Qt.FontRole) is None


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


def test_a_conflict_leads_to_its_place_and_export_warns(window, document, user, tmp_path):
    document.apply("Move", trains.shift(document.table, document.table.events([21]), 100))
    window.tabs.setCurrentWidget(window.conflicts)
    table = window.conflicts.table
    assert "L3-0-0806 is only 80 s behind L3-0-0803" in table.model().index(0, 2).data()
    table.clicked.emit(table.model().index(0, 2))
    assert (document.line, document.selection) == ("L3", {"L3-0-0806"})
    user.path = tmp_path / "out.csv"
    window.act("export")
    user.dialog().accept()
    assert "1 new conflict:" in user.asked[0] and not user.path.exists()


def test_walks_and_demand_are_edited_in_place(window, document):
    document.focus(station="S1")
    window.tabs.setCurrentWidget(window.transfers)
    model, matrix = window.transfers.model, window.transfers.matrix
    synced = sum(
        "✓" in (matrix.index(r, c).data() or "") for r in range(matrix.rowCount()) for c in range(matrix.columnCount())
    )
    assert model.index(0, transfer_table.SYNCS).data() == f"{synced} / 5"
    model.setData(model.index(0, transfer_table.WALK), "400")
    model.setData(model.index(0, transfer_table.DEMAND), "250")
    assert (model.transfers[0].walk, model.index(0, transfer_table.DEMAND).data()) == (400, "250")
    model.setData(model.index(1, 0), Qt.Unchecked, Qt.CheckStateRole)
    assert (document.live.figures.transfer_directions, document.history.count()) == (39, 3)


def test_rules_for_the_network_and_a_line(window, document, user):
    window.act("rules")
    dialog = user.dialog()
    dialog.accept()
    assert document.history.count() == 0
    window.act("rules")
    dialog = user.dialog()
    dialog.paper_button.click()
    dialog.scope.choose("L2")
    dialog.fields["headway_min"][0].setValue(700)
    dialog.accept()
    assert "longest headway" in dialog.error.text()
    dialog.fields["headway_min"][0].setValue(150)
    dialog.accept()
    settings = document.project.settings
    assert (settings.count, settings.rules.efficiency_floor, settings.line_rules) == (
        "pairs",
        0.6,
        {"L2": {"headway_min": 150}},
    )
    assert window.figures.tiles["syncs"].value == "400"


def test_one_click_sets_period_and_trend(window, document):
    document.apply("", Replace(settings=document.project.settings.with_rules(trend="none")))
    window.period.period.activated.emit(1)
    assert (document.project.settings.period, document.project.settings.rules.trend) == ((28_800, 30_600), "widening")


def test_the_trains_menu(window, document, user):
    window.act("find")
    user.dialog().findChild(QLineEdit).setText("l2-1-0826")
    user.dialog().accept()
    window.act("repeat")
    user.dialog().findChildren(QSpinBox)[0].setValue(400)
    user.dialog().accept()
    assert (document.line, len(document.selection), len(document.table)) == ("L2", 3, 33)
    window.act("copy")
    window.act("add_train")
    user.dialog().accept()
    assert len(document.table) == 37
    window.act("select_all")
    window.act("space")
    window.act("restore")
    assert (document.table.times == document.table.base).all()
    window.act("delete")
    window.act("undelete")
    user.dialog().accept()
    assert document.table == document.project.baseline


def test_analysis_follows_edits_and_saves(window, document, user, qtbot, tmp_path):
    analysis = window.analysis
    window.tabs.setCurrentWidget(analysis)
    for topic in [topic for topic in analysis.topics if not topic.hint][::-1]:
        window.show_topic(topic)
        window.idle()
        assert analysis.findings
    window.show_topic(analysis.headways)
    window.idle()
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -120))
    qtbot.waitUntil(lambda: analysis.findings[0].rows[0][3] != analysis.findings[0].rows[0][2])
    user.path = tmp_path / "table.csv"
    analysis.view.save_table()
    assert "Line 1 to Eastgate" in user.path.read_text("utf-8-sig")
    user.path = tmp_path / "plot.png"
    analysis.view.save_chart()
    assert user.path.read_bytes().startswith(b"\x89PNG")


def test_a_journey_from_two_clicks_on_the_map(window, document, user, tmp_path):
    window.tabs.setCurrentWidget(window.analysis)
    window.show_topic(window.analysis.journeys)
    for station in ("Westgate", "Southgate"):
        click(window.map, QPointF(*window.map.pixels[document.project.network.station_index[station]]))
    window.idle()
    assert [row[0] for row in window.analysis.findings[1].rows] == ["Line 1", "Line 3"]
    window.show_topic(window.analysis.fares)
    (path := tmp_path / "gates.csv").write_text("origin,destination,entry,exit\nWestgate,Southgate,8:00,8:30\n")
    window.analysis.fares.path = path
    window.analysis.fares.asked.emit()
    window.idle()
    assert window.analysis.findings[0].rows[0][4] == 30


def test_a_long_run_is_cancelled_from_the_status_bar(window):
    window.tabs.setCurrentWidget(window.analysis)
    window.show_topic(window.analysis.topics[-1])
    window.analysis.topic.seconds.setValue(600)
    window.analysis.topic.run_button.click()
    assert window.status.title.text() == "Efficiency floor sweep"
    window.status.cancel_button.click()
    window.idle()
    assert window.analysis.view.table.hint == "Cancelled."


def test_names_are_never_taken_for_markup(window, document):
    document.open(written({"<b>1 <i>P 0": "<u>A 8:00, <img>X 8:05", "2 Q 0": "<img>X 8:06, B 8:09"}))
    labels = [label for label in window.findChildren(QLabel) if "<i>" in label.text()]
    assert labels and all(label.textFormat() == Qt.PlainText for label in labels)
    window.tabs.setCurrentWidget(window.grid)
    assert "&lt;b&gt;1" in window.grid.model.index(1, 0).data(Qt.ToolTipRole)


def test_the_dark_theme_reaches_the_diagram(window, editor, qtbot):
    window.act("dark")
    qtbot.waitUntil(lambda: editor.viewport().grab().toImage().pixelColor(3, 3).name() == DARK.paper)
    window.act("system")
    assert not theme().dark


def test_the_window_fits_a_small_screen_and_shortcuts_are_unique(window):
    assert window.minimumSizeHint().width() <= 1200 and window.minimumSizeHint().height() <= 680
    keys = [
        key.toString() for action in window.menus.actions.values() for key in action.shortcuts() if not key.isEmpty()
    ]
    assert len(keys) == len(set(keys))


def random_edit(project, dice):
    table = project.timetable
    some = sorted(dice.sample(range(len(table)), min(len(table) - 1, dice.randint(1, 4))))
    line, transfers = table.trains[some[0]].line, project.network.transfers
    return dice.choice(
        [
            *[lambda: trains.shift(table, table.events(some), dice.randint(-200, 400))] * 4,
            lambda: trains.shift(table, table.events(some[:1])[2:], dice.randint(0, 40)),
            lambda: trains.copy(project, some, [dice.randint(1, 500)]),
            lambda: trains.delete(table, some[:1]),
            lambda: trains.turn_short(table, some[0], 1, 2),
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
        assert vars(document.live.figures) | {"periods": 0} == pytest.approx(vars(fresh.figures) | {"periods": 0})
        assert sorted(document.live.conflicts) == sorted(fresh.conflicts)
    assert document.history.count() > 20
    document.history.setIndex(0)
    assert document.project == start
