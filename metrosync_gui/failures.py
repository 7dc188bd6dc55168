"""This logs and shows an unexpected exception, and keeps the work."""

import sys
from contextlib import suppress
from types import TracebackType

from core.errors import InputError
from core.log import log_failure, log_path
from core.text import tr
from metrosync_gui.widgets.messages import show_error
from metrosync_gui.workspace import Workspace


def catch_failures(window: Workspace) -> None:
    """Log and show unexpected exceptions from now on, for the whole process."""
    showing = False

    def closed() -> None:
        nonlocal showing
        showing = False

    def handle(
        _kind: type[BaseException], error: BaseException, _trace: TracebackType | None
    ) -> None:
        nonlocal showing
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        details = log_failure(error)
        if showing:  # a fault in painting would otherwise raise a box for every frame
            return
        showing = True
        with suppress(InputError):
            window.recovery.save_now()
        text = tr(
            "Something went wrong inside MetroSync. Your timetable is still open; please save it. "
            "Details are in {log}.",
            log=log_path(),
        )
        show_error(window, text, details).finished.connect(closed)

    sys.excepthook = handle
