"""The first five minutes, with a real pointer on a real X display: start, drag, optimise,
export.
"""

import gc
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
from metrosync_gui.entry import main

# The real entry point, with a timer that only reports what is on the screen and where.
WATCHED = """
import json, sys, time
from pathlib import Path
from PySide6.QtCore import QTimer
from support.gestures import on_train
from metrosync_gui.app import application
from metrosync_gui.entry import main
from metrosync_gui.preferences import Preferences

def report():
    shown = [widget for widget in app.topLevelWidgets() if widget.isVisible()]
    window = next((widget for widget in shown if hasattr(widget, "optimiser")), None)
    if window:
        editor, modal = window.diagram.editor, app.activeModalWidget()
        centre = lambda widget: widget.mapToGlobal(widget.rect().center()).toTuple()
        tabs = window.tabs.tabBar()
        state = {
            "at": time.monotonic(),
            "menus": sum(widget.inherits("QMenu") for widget in shown),
            "train": editor.viewport().mapToGlobal(on_train(editor, 4).toPoint()).toTuple(),
            "start": centre(window.optimiser.start_button),
            "accept": centre(window.optimiser.accept_button),
            "steps": window.document.history.count(), "syncs": window.document.live.figures.syncs,
            "searching": editor.proposal is not None,
            "result": window.optimiser.accept_button.isEnabled(),
            "dialog": modal and type(modal).__name__, "focus": type(app.focusWidget()).__name__,
            "ready": (modal or window).isActiveWindow() and not window.tasks.running
            and window.frameSize() == window.screen().availableSize(),
            "typed": getattr(app.focusWidget(), "text", str)(),
            "selected": len(window.document.selection),
            "analysis": tabs.mapToGlobal(tabs.tabRect(4).center()).toTuple(),
            "tab": window.tabs.currentIndex(),
            "diagram": window.diagram.width() * window.diagram.height(),
        }
        print(json.dumps(state), flush=True)

app = application()
Preferences().folder = Path(sys.argv[1])
timer = QTimer(interval=50, timeout=report)
timer.start()
sys.exit(main([]))
"""


@pytest.fixture
def display():
    """An X server with a window manager, which is what gives windows the keyboard."""
    if not all(map(shutil.which, ("Xvfb", "xdotool", "openbox"))):
        pytest.skip("Xvfb, xdotool and openbox are not all installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        environment = os.environ | {
            "DISPLAY": ":" + server.stdout.readline().strip(),
            "QT_QPA_PLATFORM": "xcb",
        }
        command = ["openbox", "--startup", "echo ready"]
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as manager:
            manager.stdout.readline()
            yield environment
            manager.kill()
        server.terminate()


class Desk:
    """The pointer and the keyboard, and the reports of the window that they act on."""

    def __init__(self, environment, app):
        self._environment = environment
        self._app = app
        self._acted = time.monotonic()

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self._environment, check=True)
        self._acted = time.monotonic()

    def until(self, condition=None, **wanted):
        """Wait for a report that fits. Those from before the last action are out of date."""
        for line in self._app.stdout:
            state = json.loads(line)
            if state["at"] < self._acted:
                continue
            if wanted.items() <= state.items() and (condition is None or condition(state)):
                return state
            assert state["at"] < self._acted + 60, line.decode()
        raise AssertionError("the program has ended")


@pytest.fixture
def desk(display, prepared, tmp_path):
    environment = display | {"PYTHONPATH": str(ROOT / "tests")}
    command = [sys.executable, "-c", WATCHED, tmp_path]
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE) as app:
        yield Desk(environment, app)
        app.kill()


def test_start_drag_optimise_export(desk, tmp_path):
    out = tmp_path / "out.csv"
    state = desk.until(syncs=64, ready=True)
    x, y = state["train"]
    desk.do("mousemove", x, y, "mousedown", 1, "mousemove", x - 10, y, "mousemove", x - 30, y)
    desk.until(lambda state: state["syncs"] != 64, steps=0)
    desk.do("mouseup", 1, "mousemove", *state["start"], "click", 1)
    desk.until(searching=True)
    desk.do("click", 1)
    state = desk.until(result=True, ready=True)
    assert state["diagram"] >= 1366 * 768 / 2
    desk.do("mousemove", *state["accept"], "click", 1)
    syncs = desk.until(steps=2)["syncs"]
    desk.do("key", "ctrl+e")
    desk.until(dialog="ExportDialog", ready=True)
    desk.do("key", "Return")
    desk.until(dialog="QFileDialog", ready=True, focus="QLineEdit")
    # The name alone is typed. In a path, Qt's chooser opens a list of completions at each slash,
    # and may then handle a Return that is waiting before it has handled the text.
    desk.do("type", out.name)
    desk.until(typed=out.name, ready=True)
    desk.do("key", "Return")
    desk.until(lambda _: out.exists())
    exported = open_file(out).project
    assert (
        evaluate(replace(exported, settings=replace(exported.settings, walk=30))).syncs
        == syncs
        > 64
    )


def test_the_keyboard_reaches_dialogs_and_shortcuts(desk):
    state = desk.until(syncs=64, ready=True)
    desk.do("mousemove", *state["train"], "click", "--repeat", 2, 1)
    desk.until(dialog="TrainSheet", ready=True, focus="QLineEdit")
    desk.do("key", "Escape")
    desk.until(dialog=None, ready=True)
    desk.do("key", "alt+t")
    desk.until(menus=1)
    desk.do("key", "h")
    desk.until(menus=2)
    desk.do("key", "t")  # Turn short
    desk.until(dialog="Form", ready=True, focus="Choice")
    desk.do("key", "Escape")
    desk.until(dialog=None, ready=True)
    desk.do("key", "ctrl+f")
    desk.until(dialog="Form", ready=True)
    desk.do("type", "x7")
    desk.until(typed="x7")
    desk.do("key", "Escape", "Escape")
    desk.until(dialog=None, ready=True)
    desk.do("mousemove", *state["analysis"], "click", 1)
    desk.until(tab=4)
    desk.do("key", "ctrl+e")
    assert desk.until(lambda state: state["dialog"])["dialog"] == "ExportDialog"


def test_a_script_that_calls_a_command_keeps_its_own_collector(tmp_path):
    before = gc.get_threshold(), gc.get_freeze_count()
    assert main(["evaluate", str(tmp_path / "missing.zip")]) == 2
    assert (gc.get_threshold(), gc.get_freeze_count()) == before
