"""This fills the kernel cache in processes of their own.

There, compiling neither holds the GIL nor resists cancelling.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from core.compiled import kernel_folder
from core.progress import Progress, silent
from core.search.loading import load
from core.search.needs import GROUPS

# How a bundled program, which has no `python -m`, is told to do this.
COMPILE_FLAG = "--compile-kernels"
_POLL = 0.05  # seconds
_NICENESS = 5  # the window goes first

_lock = threading.Lock()
_running: dict[str, subprocess.Popen[bytes]] = {}
_failed: set[str] = set()
_waiting: list[Sequence[str]] = []  # what each caller wants; the newest is served first


def _missing(groups: Sequence[str]) -> list[str]:
    folder = kernel_folder()
    return [
        group
        for group in groups
        if folder and group not in _failed and not (folder / f"{group}.done").exists()
    ]


def needs_compiling(groups: Sequence[str] = GROUPS) -> bool:
    """Tell whether any of these groups of kernels is not in the cache yet."""
    return bool(_missing(groups))


def _start(group: str) -> subprocess.Popen[bytes]:
    """Start a process that compiles one group of kernels."""
    frozen = getattr(sys, "frozen", False)
    quiet = subprocess.DEVNULL
    command = [sys.executable, *([COMPILE_FLAG] if frozen else ["-m", "core.warmup"]), group]
    folder = None if frozen else Path(__file__).resolve().parent.parent
    windowless = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=windowless
    )


def _tend() -> None:
    """Note the processes that ended, end those that nobody waits for, and keep each core busy."""
    wanted = dict.fromkeys(group for groups in reversed(_waiting) for group in groups)
    for group, process in list(_running.items()):
        if process.poll() is not None:
            _failed.update(_missing([group]))
        elif group in wanted:
            continue
        process.kill()
        process.wait()
        del _running[group]
    for group in _missing(list(wanted)):
        if group not in _running and len(_running) < min(len(GROUPS), os.cpu_count() or 1):
            try:
                _running[group] = _start(group)
            except OSError:
                _failed.add(group)


def compile_in_background(progress: Progress = silent, groups: Sequence[str] = GROUPS) -> None:
    """Have these groups of kernels compiled, and return once they are in the cache.

    Should a process fail, its kernels compile on first use instead.
    """
    with _lock:
        _waiting.append(groups)
    try:
        while missing := _missing(groups):
            with _lock:
                _tend()
            progress(1 - len(missing) / len(groups))
            threading.Event().wait(_POLL)
    finally:
        with _lock:
            _waiting.remove(groups)
            _tend()


def compile_here(groups: Sequence[str]) -> None:
    """Compile groups of kernels in this process, as each of the background processes does.

    With no `groups`, all of them are compiled that way.
    """
    if not groups:
        compile_in_background()
        return
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    for group in groups:
        load(group)
        folder = kernel_folder()
        if folder:
            (folder / f"{group}.done").touch()


if __name__ == "__main__":
    compile_here(sys.argv[1:])
