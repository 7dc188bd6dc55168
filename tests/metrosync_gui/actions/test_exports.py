import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from support.feeds import tiny_feed

from metrosync_gui.actions import exports
from metrosync_gui.dialogs.export import ExportChoice


def test_an_export_over_its_own_source_is_asked_about(window, user, tmp_path):
    window.files.open(source := tiny_feed(tmp_path), review=False)
    window.idle()
    content = source.read_bytes()
    user.path = source
    window.menus.exports.export(ExportChoice("gtfs"))
    window.idle()
    assert "holds less" in user.asked[0] and source.read_bytes() == content


def test_quitting_during_an_export_shows_its_message_and_then_ends(
    window, user, qtbot, tmp_path, monkeypatch
):
    closing = threading.Event()
    read = []
    monkeypatch.setattr(exports, "write_file", lambda *_, **__: [closing.wait(30) and "A note."])
    user.path = tmp_path / "out.csv"
    window.menus.exports.export(ExportChoice("calls"))
    QTimer.singleShot(20, closing.set)
    QTimer.singleShot(200, lambda: read.append((window.isVisible(), user.reads_message())))
    assert window.close()
    assert (
        read == [(True, "Wrote out.csv.\nA note.")]
        and not window.tasks.running
        and QApplication.activeModalWidget() is None
    )


@pytest.mark.parametrize("action", ["picture", "print", "report", "export"])
def test_every_output_asks_about_a_pending_result(window, user, action):
    window.optimised()
    window.act(action)
    assert "not accepted" in user.asked[0]
    assert QApplication.activeModalWidget() is None
