"""This runs work of which only the newest request counts."""

from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from core.errors import InputError
from core.progress import Progress
from metrosync_gui.tasks import Task, Tasks

Work = Callable[[Progress], Any]


class _Request(NamedTuple):
    work: Work
    failed: Callable[[InputError], object] | None
    title: str


class LatestTask(QObject):
    """This runs requests in a task, one at a time, and only the newest one counts.

    A new request cancels the one before, which then delivers nothing.
    """

    # This is sent when the newest request is delivered, fails, or is cancelled in the status bar.
    ended = Signal()

    def __init__(self, parent: QObject, tasks: Tasks, done: Callable[[Any], object]) -> None:
        """Make the runner. `done` gets the result of each request that was not replaced."""
        super().__init__(parent)
        self._tasks = tasks
        self._done = done
        self._task: Task | None = None
        self._due: _Request | None = None
        self._delay = QTimer(self, singleShot=True)
        self._delay.timeout.connect(self._start)

    @property
    def busy(self) -> bool:
        """Tell whether a request is waiting for its delay or is being worked on."""
        return self._due is not None or self._task is not None

    def request(
        self,
        work: Work,
        *,
        delay_ms: int = 0,
        failed: Callable[[InputError], object] | None = None,
        title: str = "",
    ) -> None:
        """Run `work` in place of any earlier request.

        A delay lets a burst of requests start only one task.
        """
        self.cancel()
        self._due = _Request(work, failed, title)
        if delay_ms:
            self._delay.start(delay_ms)
        else:
            self._start()

    def cancel(self) -> None:
        """Give up the request that is due or under way, if there is one."""
        self._delay.stop()
        if self._task:
            self._task.cancel()
        self._due = None
        self._task = None

    def _start(self) -> None:
        request = self._due
        assert request, "the delay is stopped whenever a request is given up"
        self._due = None
        self._task = self._tasks.start(request.work, self._done, request.failed, request.title)
        self._task.ended.connect(self._task_ended)

    def _task_ended(self) -> None:
        if self.sender() is self._task:
            self._task = None
            self.ended.emit()
