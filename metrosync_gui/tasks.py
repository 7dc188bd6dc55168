"""This runs long work off the window's thread."""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, QThread, QTimer, Signal
from typing_extensions import override

from core.errors import InputError
from core.progress import Cancelled, Progress

Value = TypeVar("Value")

_REPORT_EVERY = 0.05  # seconds
# MacOS gives a QThread 512 KB, which is too little to import or run numba's compiler.
_STACK_BYTES = 16 << 20


def let_the_window_go_first() -> None:
    """Lower the priority of the task that calls this.

    On Linux this lowers one thread and those that it starts; elsewhere it would lower them all.
    """
    if sys.platform == "linux":
        os.nice(10)


class Task(QThread):
    """This thread runs one piece of `work`, and delivers its result to the window's thread.

    Unless cancelled, its result goes to `done` or its InputError to `failed`, in the GUI thread.
    """

    progressed = Signal(float)
    ended = Signal()

    def __init__(
        self,
        parent: QObject,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[InputError], object],
    ) -> None:
        super().__init__(parent)
        self._work = work
        self._done = done
        self._failed = failed
        self._result: Any = None
        self._error: Exception | None = None
        self._reported = 0.0
        self.cancelled = False
        self.essential = False
        # The work has returned or failed; this is set before `finished` is sent.
        self.worked = False
        self.delivered = False

    def cancel(self) -> None:
        """Have the work end at its next report of progress, and deliver nothing."""
        self.cancelled = True

    def _progress(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        now = time.monotonic()
        if now > self._reported + _REPORT_EVERY:
            self._reported = now
            self.progressed.emit(share)

    @override
    def run(self) -> None:
        try:
            self._result = self._work(self._progress)
        except Cancelled:
            pass
        except Exception as error:
            self._error = error
        finally:
            self.worked = True

    def deliver(self) -> None:
        """Hand over what the work gave, once it has ended. A second call does nothing."""
        if self.delivered:
            return
        self.delivered = True
        self.wait()
        done = self._done
        failed = self._failed
        result = self._result
        error = self._error
        # These may hold whole timetables.
        del self._work, self._done, self._failed, self._result, self._error
        self.ended.emit()
        self.deleteLater()
        if error is not None and not isinstance(error, InputError):
            raise error
        if self.cancelled:
            return
        if error is None:
            done(result)
        else:
            failed(error)


def _repaint_until_over(task: Task) -> None:
    """Keep the window painted, but deaf to input, until a started task has done its work."""
    loop = QEventLoop()
    task.finished.connect(loop.quit)
    # The order matters. Work that ended before the connection is seen here, and any other will send
    # its signal.
    if not task.worked:
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if not task.delivered:
        task.wait()


class Tasks(QObject):
    """This runs a window's tasks. One with a title is announced, so its progress can be shown."""

    announced = Signal(str, object)
    failed = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: list[Task] = []
        self._held: list[Task] | None = None  # those that ended during `finish`

    def start(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object] = lambda _result: None,
        failed: Callable[[InputError], object] | None = None,
        title: str = "",
        essential: bool = False,
    ) -> Task:
        """Run `work` in a thread.

        An `essential` task, such as an export, is finished even if the window closes.

        The task's `ended` is sent from the window's thread, so the caller has time to connect to
        it. Its `finished` comes from the worker, and may have been sent by the time that this
        returns.
        """
        task = self._prepared(work, done, failed, title)
        task.essential = essential
        task.start()
        return task

    def _prepared(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[InputError], object] | None,
        title: str,
    ) -> Task:
        task = Task(self, work, done, failed or self.failed.emit)
        task.setStackSize(_STACK_BYTES)
        self.running.append(task)
        task.ended.connect(self._forget)
        task.finished.connect(self._finished)
        if title:
            self.announced.emit(title, task)
        return task

    def _finished(self) -> None:
        task = self.sender()
        if not isinstance(task, Task):  # it was delivered and deleted while its signal waited
            return
        if self._held is None:
            task.deliver()
        else:
            self._held.append(task)

    def finish(self, work: Callable[[Progress], Value], title: str = "") -> Value:
        """Do short work that must be over before anything else is.

        The window repaints meanwhile. Input waits, and so do the results of other tasks, which
        might make edits.
        """
        outcome: Future[Value] = Future()

        def guarded(progress: Progress) -> None:
            try:
                outcome.set_result(work(progress))
            except Exception as error:
                outcome.set_exception(error)

        is_outermost = self._held is None
        if self._held is None:
            self._held = []
        held = self._held
        task = self._prepared(guarded, lambda _result: None, None, title)
        task.start()
        _repaint_until_over(task)
        if is_outermost:
            self._held = None
            for ended in held:
                if not ended.delivered:
                    QTimer.singleShot(0, ended, ended.deliver)
        return outcome.result()

    def _forget(self) -> None:
        self.running = [task for task in self.running if task is not self.sender()]

    def finish_essential(self) -> None:
        """Wait for the essential tasks and deliver their results, while there is still a window."""
        while task := next((task for task in self.running if task.essential), None):
            _repaint_until_over(task)
            task.deliver()

    def shut_down(self) -> None:
        """Cancel all that is left, and wait for it. Nothing is delivered after this."""
        for task in self.running:
            task.cancel()
        for task in self.running:
            task.wait()
