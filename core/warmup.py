"""Fills the kernel cache in a process of its own, where compiling neither holds the GIL nor resists cancelling."""

import os
import subprocess
import sys
import threading
from pathlib import Path

from core.compiled import kernel_folder
from core.progress import Progress

_compiling = threading.Lock()


def _marker() -> Path | None:
    folder = kernel_folder()
    return folder / "complete" if folder else None


def needs_compiling() -> bool:
    marker = _marker()
    return marker is not None and not marker.exists()


def compile_in_background(progress: Progress) -> None:
    """Returns once the cache is filled. Should the process fail, the kernels compile on first use instead."""
    while not _compiling.acquire(timeout=0.05):
        progress(0)
    try:
        if needs_compiling():
            _run_compiler(progress)
    finally:
        _compiling.release()


def _run_compiler(progress: Progress) -> None:
    quiet = subprocess.DEVNULL
    root = Path(__file__).resolve().parent.parent
    windowless = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    command = [sys.executable, "-m", "core.warmup"]
    with subprocess.Popen(
        command, cwd=root, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=windowless
    ) as process:
        try:
            while process.poll() is None:
                progress(0)
                threading.Event().wait(0.05)
        finally:
            process.kill()


def _compile_all() -> None:
    from core.examples import example
    from core.measures.journeys import Planner
    from core.search.solve import load_kernels

    if hasattr(os, "nice"):
        os.nice(5)
    project = example()
    Planner(project).journey(project.network.stations[0].id, project.network.stations[1].id, 0)
    load_kernels()
    if marker := _marker():
        marker.touch()


if __name__ == "__main__":
    _compile_all()
