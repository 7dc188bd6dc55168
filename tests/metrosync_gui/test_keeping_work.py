import subprocess
import sys
import time

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from support.feeds import ROOT

from core.api import example, open_file, write_file
from core.model import trains
from metrosync_gui.failures import catch_failures
from metrosync_gui.recovery import abandoned
from metrosync_gui.window import Window


def edit(document):
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -33))


def run_until(script, file):
    process = subprocess.Popen([sys.executable, "-c", script], cwd=ROOT)
    deadline = time.monotonic() + 60
    while not file():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)
    return process


def test_work_is_recovered_after_a_kill(window, document, user, home):
    script = """
from core.model import trains
from metrosync_gui.app import application
from metrosync_gui.window import Window
app, window = application(), Window()
table = window.document.table
window.document.apply("Move", trains.shift(table, table.events([3]), -33))
app.exec()
"""
    process = run_until(script, lambda: list(home.glob("recovery/*/work.metrosync")))
    try:
        assert abandoned() is None  # its window is still alive
    finally:
        process.kill()
        process.wait()
    user.answers = ["Recover"]
    window.begin(None)
    assert (document.table.times - document.table.base)[document.table.span(3)].tolist() == [-33] * 10
    assert document.modified and list(home.glob("recovery/*/work.metrosync"))
    document.history.setClean()
    assert not list(home.glob("recovery/*"))


def test_a_kill_in_mid_save_leaves_the_old_file_whole(tmp_path):
    write_file(example(), path := tmp_path / "work.metrosync")
    script = f"""
import os, time
from core.api import example, write_file
os.fsync = lambda _: time.sleep(60)
write_file(example("beijing-2014"), {str(path)!r})
"""
    process = run_until(script, lambda: [file for file in tmp_path.glob(".*") if file.stat().st_size])
    process.kill()
    process.wait()
    assert open_file(path).project == example()


def test_unsaved_changes_are_asked_about(window, document, user, tmp_path):
    edit(document)
    edited = document.project
    window.act("new")
    assert document.project is edited and window.isWindowModified()
    user.answers, user.path = ["Save"], tmp_path / "missing" / "work.metrosync"
    window.act("new")
    assert "could not be written" in user.reads_message() and document.project is edited
    user.answers, user.path = ["Save"], tmp_path / "work.metrosync"
    window.act("new")
    assert len(document.table) == 0
    window.menus.recent.aboutToShow.emit()
    window.menus.recent.actions()[0].trigger()
    window.idle()
    assert (document.project, document.path, window.isWindowModified()) == (edited, user.path, False)


def test_a_dropped_file_opens(window, document, user, tmp_path):
    write_file(example("beijing-2014"), tmp_path / "other.csv")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "other.csv"))])
    window.dropEvent(QDropEvent(QPointF(), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier))
    user.dialog().accept()
    assert len(document.table) == 640


def test_a_table_is_applied_as_one_step_in_the_encoding_the_user_picks(window, document, user, tmp_path):
    user.path = tmp_path / "times.csv"
    user.path.write_bytes(
        "서울\ntrain,station,departure\nL1-0-0826,Westgate,8:25:55\nL1-0-0826,S1,8:29:25\n".encode("cp949")
    )
    window.act("apply_times")
    assert user.dialog().windowTitle() == "Choose the encoding"
    user.dialog().accept()
    window.idle()
    assert (document.history.count(), int(document.table.times[document.table.origins[4]])) == (1, 30_355)


def test_the_layout_is_remembered(window):
    window.panes.root.setSizes([300, 370])
    sizes = window.panes.root.sizes()
    window.close()
    again = Window()
    again.resize(window.size())
    again.show()
    assert again.panes.root.sizes() == sizes
    again.close()
    again.deleteLater()


def test_an_unexpected_exception_is_logged_and_the_work_kept(window, document, user, home, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    catch_failures(window)
    edit(document)
    window.tasks.start(lambda _: 1 / 0)
    assert "still open" in user.reads_message()
    assert "ZeroDivisionError" in (home / "metrosync.log").read_text()
    assert open_file(window.recovery.slot.file).project == document.project
