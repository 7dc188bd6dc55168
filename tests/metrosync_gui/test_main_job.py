import csv

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLineEdit
from support import reference
from support.feeds import MORNING, feed_path, listing, tiny_feed
from support.gestures import click, drag, on_train, seconds

from core.api import Params, evaluate, open_file
from core.cli.arguments import window_request
from core.examples import example
from core.formats.files import write_file
from core.model import trains


@pytest.mark.parametrize("source", ["bundled", "beijing"])
def test_open_drag_optimise_accept_undo_export(window, document, editor, user, qtbot, tmp_path, source):
    trains_a_day, calls, syncs, gain = (
        (11_168, 230_629, "13,155", 2000) if source == "beijing" else (640, 4360, "1,881", 300)
    )
    user.path = feed_path("beijing") if source == "beijing" else tmp_path / "example.zip"
    if source == "bundled":
        write_file(example("beijing-2014"), user.path)
    window.act("open")
    assert f"Trains: {trains_a_day:,}" in user.dialog().summary.text()
    user.dialog().accept()
    window.period.field.setText("09:00-10:30")
    qtbot.keyClick(window.period.field, Qt.Key_Return)
    assert document.project.settings.period == MORNING and window.figures.tiles["syncs"].value == syncs
    at_start = document.live.figures.syncs_day

    start = on_train(editor, document.table.index["L1-0-120"] if source == "beijing" else 15, 1)
    drag(editor.viewport(), start, start + seconds(editor, 40 if source == "beijing" else 100))
    dragged = document.project
    assert window.figures.tiles["syncs"].value == f"{evaluate(dragged).syncs:,}" != syncs

    window.optimiser.controls.set_params(Params(iterations=10))
    window.act("optimise")
    qtbot.waitUntil(lambda: editor.proposal is not None, timeout=60_000)
    window.idle()
    assert document.project is dragged and len(window.optimiser.chart.getPlotItem().listDataItems()[0].xData) > 2
    window.act("accept")
    assert document.live.figures.syncs_day > at_start + gain and editor.proposal is None
    optimised = document.project
    window.act("undo")
    assert document.project == dragged
    window.act("redo")
    assert reference.broken_rules(dragged, document.project) == []

    user.path, user.answers = tmp_path / "out.csv", ["Export anyway"]
    window.act("export")
    assert user.dialog().format.value == "whole-feed"
    user.dialog().format.choose("calls")
    user.dialog().accept()
    window.idle()
    assert sum(1 for _ in csv.reader(user.path.open(encoding="utf-8-sig"))) == 1 + calls
    assert listing(open_file(user.path).project) == listing(optimised)


@pytest.mark.parametrize(
    ("name", "content"),
    [("gone.zip", None), ("torn.zip", b"PK\x03\x04torn"), ("torn.metrosync", b"{}"), ("note.docx", b"")],
)
def test_a_bad_file_leaves_the_open_timetable_alone(window, document, user, tmp_path, name, content):
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -10))
    before = document.project
    if content is not None:
        (tmp_path / name).write_bytes(content)
    window.files.open(tmp_path / name)
    assert name in user.reads_message()
    assert document.project is before and document.history.canUndo()


def running(window, qtbot):
    window.optimiser.controls.seconds.setValue(600)
    window.act("optimise")
    qtbot.waitUntil(lambda: window.diagram.editor.proposal is not None, timeout=60_000)


def test_edits_made_during_a_run_are_kept(window, document, user, qtbot):
    running(window, qtbot)
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -7))
    document.apply("Delete", trains.delete(document.table, [29]))
    edited = listing(document.project)
    window.act("stop")
    window.idle()
    user.willing = ["Accept anyway"]
    window.act("accept")
    assert "Your edits during the run are kept" in window.notes.text.text()
    assert (
        listing(document.project)["L1-0-0816"] == edited["L1-0-0816"]
        and listing(document.project).keys() == edited.keys()
    )
    assert listing(document.project) != edited


def test_closing_during_a_run_offers_to_keep_its_best(window, user, qtbot, tmp_path):
    running(window, qtbot)
    assert not window.close() and window.optimiser.run
    user.answers, user.path = ["Accept them", "Save"], tmp_path / "kept"
    assert window.close()
    assert evaluate(open_file(tmp_path / "kept.metrosync").project).syncs > 64


def test_methods_are_laid_over_each_other_and_can_be_discarded(window, document, user):
    user.answers = ["Discard them"]
    for method in ("pso-sa", "ga"):
        window.optimiser.controls.set_params(Params(method=method, iterations=3))
        window.act("optimise")
        window.idle()
    assert [curve.name() for curve in window.optimiser.chart.getPlotItem().listDataItems()] == [
        "Best, PSO-SA",
        "Being tried",
        "Best, Genetic algorithm",
    ]
    window.act("discard")
    assert document.history.count() == 0 and window.diagram.editor.proposal is None


def test_the_import_dialog(window, document, user, qtbot, tmp_path):
    window.files.open(tiny_feed(tmp_path, routes=(",401,", ",3,")))
    dialog = user.dialog()
    assert dialog.summary.text().startswith("Trains: 1.") and "bus" in dialog.notes.toPlainText()
    dialog.date.setDate(dialog.date.date().addDays(3))
    qtbot.waitUntil(lambda: "no train on 2020-01-11" in dialog.error.text())
    dialog.date.setDate(dialog.date.date().addDays(2))
    dialog.modes["bus"].click()
    dialog.routes.topLevelItem(0).setText(3, "Crimson")
    qtbot.waitUntil(dialog.ok_button.isEnabled)
    dialog.transfers.setData(dialog.transfers.index(0, 3), "75")
    dialog.accept()
    network = document.project.network
    assert (document.project.date, [line.name for line in network.lines]) == ("2020-01-13", ["Crimson", "Blue"])
    assert {transfer.walk for transfer in network.transfers} == {75, None}


def test_two_crossing_lines_from_nothing(window, document, user):
    window.act("new")
    for stations in (("West", "Cross", "East"), ("North", "cross", "South")):
        window.act("add_line")
        user.dialog().accept()
        assert "two stations" in user.dialog().error.text()
        for (name, _, _), station in zip(user.dialog().cells(), stations, strict=True):
            name.setText(station)
        user.dialog().accept()
        window.act("generate")
        user.dialog().accept()
    before = document.live.figures
    assert (before.lines, before.transfer_directions, len(document.project.network.stations)) == (2, 8, 5)
    window.optimiser.controls.set_params(Params(iterations=10))
    window.act("optimise")
    window.idle()
    window.act("accept")
    assert document.live.figures.syncs > before.syncs and document.live.conflicts == []

    window.act("move_stations")
    start = QPointF(*window.map.pixels[0])
    drag(window.map, start, start + QPointF(20, 30))
    assert window.map.pixels[0] == pytest.approx((start.x() + 20, start.y() + 30))
    window.menus.network.edit_station("West")
    user.dialog().findChild(QLineEdit).setText("Harbour")
    user.dialog().accept()
    assert document.project.network.station("West").name == "Harbour"
    document.history.setIndex(0)
    assert document.project.network.stations == ()


def test_the_map_opens_lines_and_interchanges(window, document):
    index, pixels = document.project.network.station_index, window.map.pixels
    click(window.map, QPointF(*(pixels[index["S4"]] + pixels[index["Southgate"]]) / 2))
    assert document.line == "L3" and set(window.diagram.editor.drawn.lines) == {2}
    click(window.map, QPointF(*pixels[index["S1"]]))
    assert window.tabs.currentWidget() is window.transfers
    assert [transfer.source.station for transfer in window.transfers.model.transfers] == ["S1"] * 8


def test_the_window_takes_the_shared_flags(window, document, user, tmp_path):
    window.begin(*window_request([str(tiny_feed(tmp_path)), "--period", "08:00-09:00", "--walk", "45"]))
    window.idle()
    assert (len(document.table), document.project.settings.period) == (2, (8 * 3600, 9 * 3600))
    assert document.project.settings.walk == 45
    assert window_request([]) == ([], None) and window_request(["a.zip"])[1] is None


def test_a_short_run_is_plotted_in_seconds_and_hands_the_keys_back(window, editor, qtbot):
    window.activateWindow()
    window.optimiser.controls.set_params(Params(iterations=3))
    window.act("optimise")
    window.idle()
    window.optimiser.chart.grab()
    assert window.optimiser.chart.getAxis("bottom").autoSIPrefixScale == 1
    window.optimiser.accept_button.setFocus()
    qtbot.mouseClick(window.optimiser.accept_button, Qt.LeftButton)
    assert window.focusWidget() is editor
