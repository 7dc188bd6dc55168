import csv

import pytest
from PySide6.QtCore import Qt
from support import reference
from support.feeds import MORNING, feed_path, listing, tiny_feed
from support.gestures import drag, on_train, seconds

from core.api import Params, evaluate, open_file
from core.cli.arguments import window_request
from core.examples import example
from core.formats.files import write_file


@pytest.mark.parametrize("source", ["bundled", "beijing"])
def test_open_drag_optimise_accept_undo_export(
    window, document, editor, user, qtbot, tmp_path, source
):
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
    assert (
        document.project.settings.period == MORNING and window.figures.tiles["syncs"].value == syncs
    )
    at_start = document.live.figures.syncs_day

    start = on_train(editor, document.table.index["L1-0-120"] if source == "beijing" else 15, 1)
    drag(editor.viewport(), start, start + seconds(editor, 40 if source == "beijing" else 100))
    dragged = document.project
    assert window.figures.tiles["syncs"].value == f"{evaluate(dragged).syncs:,}" != syncs

    window.optimiser.controls.set_params(Params(iterations=10))
    user.willing = ["Optimise anyway"]
    window.act("optimise")
    qtbot.waitUntil(lambda: editor.proposal is not None, timeout=60_000)
    window.idle()
    assert (
        document.project is dragged
        and len(window.optimiser.chart.getPlotItem().listDataItems()[0].xData) > 2
    )
    window.act("accept")
    assert document.live.figures.syncs_day > at_start + gain and editor.proposal is None
    optimised = document.project
    window.act("undo")
    assert document.project == dragged
    window.act("redo")
    assert reference.broken_rules(dragged, document.project) == []

    user.path = tmp_path / "out.csv"
    user.answers = ["Export anyway"]
    window.act("export")
    assert user.dialog().format.value == "whole-feed"
    user.dialog().format.choose("calls")
    user.dialog().accept()
    window.idle()
    assert sum(1 for _ in csv.reader(user.path.read_text("utf-8-sig").splitlines())) == 1 + calls
    assert listing(open_file(user.path).project) == listing(optimised)


def test_the_window_takes_the_shared_flags(window, document, user, tmp_path):
    window.begin(
        *window_request([str(tiny_feed(tmp_path)), "--period", "08:00-09:00", "--walk", "45"])
    )
    window.idle()
    assert (len(document.table), document.project.settings.period) == (2, (8 * 3600, 9 * 3600))
    assert document.project.settings.walk == 45
    assert window_request([]) == ([], None) and window_request(["a.zip"])[1] is None
