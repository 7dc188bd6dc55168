"""This is one run of the optimiser, in a QThread."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from core.errors import InputError
from core.model.values.project import Project
from core.progress import Cancelled, Progress
from core.riders.figures import evaluate
from core.search.needs import needed_kernels
from core.search.params import Params
from core.search.result import Result, Step
from core.search.solve import optimize
from core.warmup import compile_in_background
from metrosync_gui.tasks import Tasks, let_the_window_go_first

_STEP_EVERY = 0.05  # seconds between the steps that reach the window


class SearchRun(QObject):
    """This is one run of the optimiser in a QThread. It starts at once, and `done` gets its
    result.
    """

    stepped = Signal(object)  # Step
    ended = Signal()

    def __init__(
        self,
        parent: QObject,
        tasks: Tasks,
        project: Project,
        params: Params,
        done: Callable[[Result], None],
        failed: Callable[[InputError], object],
        resume: Result | None = None,
    ) -> None:
        super().__init__(parent)
        self.project = project
        self.params = params
        self._resume = resume
        self._stop = threading.Event()
        self._last_step = 0.0
        self._task = tasks.start(self._search, done, failed)
        self._task.ended.connect(self.ended)

    def stop(self) -> None:
        """End early, and keep the best."""
        self._stop.set()

    @property
    def stopping(self) -> bool:
        """Tell whether the run has been told to stop."""
        return self._stop.is_set()

    def abandon(self) -> None:
        """End early, with no result."""
        self._task.cancel()

    def _search(self, progress: Progress) -> Result:
        def stopped() -> bool:
            try:
                progress(0)
            except Cancelled:
                return True
            return self._stop.is_set()

        def waiting(_share: float) -> None:
            if stopped():
                raise Cancelled

        let_the_window_go_first()
        with suppress(Cancelled):
            compile_in_background(waiting, needed_kernels(self.project, self.params))
            waiting(0)
            return optimize(
                self.project, self.params, stop=stopped, watch=self._watch, resume=self._resume
            )
        figures = evaluate(self.project)
        return self._resume or Result(
            project=self.project, before=figures, after=figures, gain=0, seconds=0, iterations=0
        )

    def _watch(self, step: Step) -> None:
        now = time.monotonic()
        if now >= self._last_step + _STEP_EVERY or step.share >= 1:
            self._last_step = now
            self.stepped.emit(step)
