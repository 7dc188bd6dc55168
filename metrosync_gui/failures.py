"""An unexpected exception is logged and shown, and the work is kept."""

import datetime as dt
import sys
import traceback
from contextlib import suppress
from types import TracebackType

from core.errors import InputError
from core.folders import state_folder
from core.text import tr
from metrosync_gui.widgets.messages import show_error
from metrosync_gui.workspace import Workspace

_LOG_LIMIT = 1 << 20  # bytes, after which the log starts afresh


def catch_failures(window: Workspace) -> None:
    """From now on, for the whole process."""
    showing = False

    def closed() -> None:
        nonlocal showing
        showing = False

    def handle(_kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        nonlocal showing
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        details, log = "".join(traceback.format_exception(error)), state_folder() / "metrosync.log"
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            with log.open("w" if log.exists() and log.stat().st_size > _LOG_LIMIT else "a", encoding="utf-8") as file:
                file.write(f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}\n{details}\n")
        if showing:  # a fault in painting would otherwise raise a box for every frame
            return
        showing = True
        with suppress(InputError):
            window.recovery.save_now()
        text = tr(
            "Something went wrong inside MetroSync. Your timetable is still open; please save it. Details are in "
            "{log}.",
            log=log,
        )
        show_error(window, text, details).finished.connect(closed)

    sys.excepthook = handle
