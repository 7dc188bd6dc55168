import subprocess
import sys
import time

from support.feeds import ROOT

from core.api import example, open_file, write_file
from metrosync_gui.recovery import abandoned


def run_until(script, file):
    process = subprocess.Popen([sys.executable, "-c", script], cwd=ROOT)
    deadline = time.monotonic() + 60
    while not file():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)
    return process


def test_work_is_recovered_after_a_kill(window, document, user, home):
    script = """
from core.model.editing import trains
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
    assert (document.table.times - document.table.base)[document.table.span(3)].tolist() == [
        -33
    ] * 10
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
    process = run_until(
        script, lambda: [file for file in tmp_path.glob(".*") if file.stat().st_size]
    )
    process.kill()
    process.wait()
    assert open_file(path).project == example()
