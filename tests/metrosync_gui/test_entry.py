"""The first five minutes, with a real pointer on a real X display: start, drag, optimise, export."""

import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from support.feeds import ROOT

from core.api import evaluate, open_file

# The real entry point, with a timer that only reports what is on the screen and where.
WATCHED = """
import json, os, sys
from PySide6.QtCore import QTimer
from support.gestures import on_train
from metrosync_gui.app import application
from metrosync_gui.entry import main

def report():
    window = next((w for w in app.topLevelWidgets() if hasattr(w, "optimiser") and w.isVisible()), None)
    if window:
        editor, modal = window.diagram.editor, app.activeModalWidget()
        centre = lambda widget: widget.mapToGlobal(widget.rect().center()).toTuple()
        state = {
            "train": editor.viewport().mapToGlobal(on_train(editor, 4).toPoint()).toTuple(),
            "start": centre(window.optimiser.start_button), "accept": centre(window.optimiser.accept_button),
            "steps": window.document.history.count(), "syncs": window.document.live.figures.syncs,
            "searching": editor.proposal is not None, "result": window.optimiser.accept_button.isEnabled(),
            "dialog": modal and type(modal).__name__, "focus": int((modal or window).winId()),
        }
        with open(sys.argv[1] + ".new", "w") as file:
            json.dump(state, file)
        os.replace(file.name, sys.argv[1])

app = application()
timer = QTimer(interval=50, timeout=report)
timer.start()
sys.exit(main([]))
"""


@pytest.fixture
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("Xvfb and xdotool are not installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield {"DISPLAY": ":" + server.stdout.readline().strip(), "QT_QPA_PLATFORM": "xcb"}
        server.terminate()


def test_start_drag_optimise_export(display, prepared, tmp_path):
    environment, report, out = (
        os.environ | display | {"PYTHONPATH": str(ROOT / "tests")},
        tmp_path / "state.json",
        tmp_path / "out.csv",
    )
    app = subprocess.Popen([sys.executable, "-c", WATCHED, report], cwd=ROOT, env=environment)

    def do(*words):
        subprocess.run(["xdotool", *map(str, words)], env=environment, check=True)

    def until(condition):
        deadline = time.monotonic() + 60
        while not (report.exists() and condition(state := json.loads(report.read_text()))):
            assert app.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        return state

    def answer(dialog, text=""):
        do("sleep", 0.3, "windowfocus", until(lambda state: state["dialog"] == dialog)["focus"], "sleep", 0.5)
        do("type", text)
        do("key", "Return")

    try:
        until(lambda state: state["syncs"] == 64)
        time.sleep(0.5)
        x, y = (state := until(bool))["train"]
        do("mousemove", x, y, "mousedown", 1, "mousemove", x - 10, y, "mousemove", x - 30, y)
        until(lambda state: state["syncs"] != 64 and state["steps"] == 0)
        do("mouseup", 1, "mousemove", *state["start"], "click", 1)
        until(lambda state: state["searching"])
        do("click", 1)
        do("mousemove", *until(lambda state: state["result"])["accept"], "click", 1)
        syncs = until(lambda state: state["steps"] == 2)["syncs"]
        do("windowfocus", state["focus"], "sleep", 0.5, "key", "ctrl+e")  # there is no window manager to give the focus
        answer("ExportDialog")
        answer("QFileDialog", str(out))
        until(lambda _: out.exists())
    finally:
        app.kill()
        app.wait()
    exported = open_file(out).project
    assert evaluate(replace(exported, settings=replace(exported.settings, walk=30))).syncs == syncs > 64
