"""This keeps the log of unexpected faults."""

import datetime as dt
import traceback
from contextlib import suppress
from pathlib import Path

from core.folders import state_folder

_LIMIT = 1 << 20  # bytes, after which the log starts afresh


def log_path() -> Path:
    """Return where the log is kept."""
    return state_folder() / "metrosync.log"


def log_failure(error: BaseException) -> str:
    """Add an exception to the log, if that can be written, and return its traceback."""
    details = "".join(traceback.format_exception(error))
    log = log_path()
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        is_full = log.exists() and log.stat().st_size > _LIMIT
        with log.open("w" if is_full else "a", encoding="utf-8") as file:
            file.write(f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}\n{details}\n")
    return details
