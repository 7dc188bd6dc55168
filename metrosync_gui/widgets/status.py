"""This is the status bar, with a hint and the newest long task's progress, which can be
cancelled.
"""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from core.text import tr
from metrosync_gui.tasks import Task, Tasks
from metrosync_gui.widgets.fields import boxed, button, label, row

_MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    """This bar shows a hint, and the progress of the newest task that has a title."""

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._shown: dict[object, str] = {}
        self.hint = label()
        self.title = label()
        self._bar = QProgressBar()
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar.setFixedSize(120, 14)
        self._bar.setTextVisible(False)
        self.cancel_button = button(tr("Cancel"), self._cancel)
        self.cancel_button.setFixedHeight(self.fontMetrics().height() + 6)
        self.setFixedHeight(self.fontMetrics().height() + 12)
        self._busy = boxed(row(self.title, self._bar, self.cancel_button))
        self.addWidget(self.hint, 1)
        self.addPermanentWidget(self._busy)
        self._busy.hide()
        tasks.announced.connect(self._follow)

    def say(self, text: str) -> None:
        """Show a message for a few seconds."""
        self.showMessage(text, _MESSAGE_MS)

    def _newest(self) -> object:
        return next(reversed(self._shown), None)

    def _follow(self, title: str, task: Task) -> None:
        self._shown[task] = title
        task.progressed.connect(self._progressed)
        task.ended.connect(self._ended)
        self._show_newest()

    def _progressed(self, share: float) -> None:
        if self.sender() is self._newest():
            self._bar.setMaximum(100 if share else 0)
            self._bar.setValue(round(100 * share))

    def _ended(self) -> None:
        del self._shown[self.sender()]
        self._show_newest()

    def _show_newest(self) -> None:
        self._busy.setVisible(bool(self._shown))
        self.title.setText(self._shown.get(self._newest(), ""))
        self._bar.setMaximum(0 if self._shown else 100)

    def _cancel(self) -> None:
        task = self._newest()
        if isinstance(task, Task):
            task.cancel()
