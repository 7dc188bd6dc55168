import threading

import pytest
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from core.search.params import Params
from core.warmup import compile_in_background
from metrosync_gui.app import share_interpreter
from metrosync_gui.window import Window


@pytest.fixture(scope="session")
def prepared(qapp):
    qapp.setStyle("Fusion")
    compile_in_background(lambda _share: None)
    return share_interpreter()


class User:
    """Answers the questions and file choosers that a test expects."""

    def __init__(self, qtbot, monkeypatch):
        self.qtbot = qtbot
        self.answers = []
        self.asked = []
        self.path = None
        # answers to give whenever they are on offer, and those that were given
        self.willing = ()
        self.given = []
        for chooser in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, chooser, lambda *_: (str(self.path or ""), ""))
        monkeypatch.setattr(
            QFileDialog,
            "getOpenFileNames",
            lambda *_: ([*map(str, self.paths or filter(None, [self.path]))], ""),
        )
        self.paths = []
        self._timer = QTimer(interval=10, timeout=self._answer)
        self._timer.start()

    def _answer(self):
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox) and box.icon() == QMessageBox.Question:
            self.asked.append(box.text())
            offered = (button.text() for button in box.buttons() if button.text() in self.willing)
            answer = self.answers.pop(0) if self.answers else next(offered, None)
            self.given.append(answer)
            next(
                (button for button in box.buttons() if button.text() == answer), box.escapeButton()
            ).click()

    def dialog(self):
        self.qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None, timeout=30_000)
        return QApplication.activeModalWidget()

    def reads_message(self):
        box = self.dialog()
        text = box.text()
        box.accept()
        return text


@pytest.fixture
def user(qtbot, monkeypatch):
    user = User(qtbot, monkeypatch)
    yield user
    user._timer.stop()


@pytest.fixture
def window(prepared, qtbot, user):
    """The window on the sample network.

    A test that leaves a thread, a message or a widget behind fails.
    """
    threads = threading.active_count()
    widgets = set(QApplication.topLevelWidgets())
    window = Window()
    window.setWindowState(Qt.WindowNoState)
    window.resize(1366, 740)
    window.show()
    qtbot.waitExposed(window)
    window.act = lambda name: window.menus.actions[name].trigger()
    window.idle = lambda: qtbot.waitUntil(
        lambda: (
            not window.tasks.running
            and not window.riders.stale
            and not window.analysis.busy
            and window.preview.settled
        ),
        timeout=120_000,
    )

    def optimised(iterations=6):
        window.optimiser.controls.set_params(Params(iterations=iterations))
        window.act("optimise")
        window.idle()
        return window.optimiser.result

    window.optimised = optimised
    yield window
    left_open = QApplication.activeModalWidget()
    unexpected = left_open.text() if isinstance(left_open, QMessageBox) else left_open
    window.optimiser.discard()
    window.proposals.discard()
    window.document.history.setClean()
    window.close()
    assert not any(task.isRunning() for task in window.tasks.running)
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.DeferredDelete)
    assert unexpected is None
    assert (
        sum(not isinstance(thread, threading._DummyThread) for thread in threading.enumerate())
        <= threads
    )
    assert not [
        widget for widget in set(QApplication.topLevelWidgets()) - widgets if widget.isVisible()
    ]


@pytest.fixture
def document(window):
    return window.document


@pytest.fixture
def editor(window):
    return window.diagram.editor
