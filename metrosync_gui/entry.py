"""This is the `metrosync` command, which runs a subcommand or else opens the window.

Qt is imported only where it is needed.
"""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from core.errors import InputError
from core.language import system_language, use_language
from core.log import log_failure, log_path
from core.process import tuned_for_one_job
from core.text import tr

if TYPE_CHECKING:
    from core.cli.printing import PrintJob

_COMMANDS = ("evaluate", "optimize", "convert", "update", "journey", "delays", "report", "pack")


def _report(job: "PrintJob") -> list[Path]:
    from metrosync_gui.startup import require_qt

    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    require_qt()
    from metrosync_gui.app import application
    from metrosync_gui.output.pages import stamped, write_pages
    from metrosync_gui.output.papers import paper_pages, write_pack
    from metrosync_gui.output.report import write_report

    application(job.language)
    if job.paper == "pack":
        return write_pack(job.project, job.out, job.lines)
    if job.paper == "report":
        write_report(job.project, job.out)
        return [job.out]
    pages = paper_pages(job.project, job.paper, job.lines)
    return write_pages(job.out, stamped(job.project, pages))


def _window(arguments: list[str]) -> int:
    try:
        from core.cli.arguments import window_request
        from metrosync_gui.startup import require_qt

        paths, read = window_request(arguments)
        require_qt()
        from metrosync_gui.app import run_window

        return run_window(paths, read)
    except InputError as error:
        print(f"metrosync: {error}", file=sys.stderr)
        return 2
    except Exception as error:  # once the window is up, `catch_failures` takes over
        log_failure(error)
        text = tr(
            "MetroSync could not start: {cause}\nDetails are in {log}.",
            cause=repr(error),
            log=log_path(),
        )
        print(text, file=sys.stderr)
        return 1


def _run(arguments: list[str]) -> int:
    use_language(system_language())
    if arguments and arguments[0] in (*_COMMANDS, "-h", "--help", "--version"):
        from core.cli.commands import run

        return run(arguments, _report)
    return _window(arguments)


def _run_without_console(arguments: list[str]) -> int:
    """Run the program, and show in a box what would have gone to the console if it fails."""
    from metrosync_gui.startup import alert

    said = io.StringIO()
    sys.stderr = said
    status = 1
    try:
        status = _run(arguments)
    except SystemExit as leaving:  # argparse's way to refuse the arguments
        status = leaving.code if isinstance(leaving.code, int) else 1
    finally:
        if status and said.getvalue():
            alert(said.getvalue())
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command or the window, and return the exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if sys.stdout is None:  # a windowed program on Windows has neither stream
        sys.stdout = io.StringIO()
    # The flag is `core.warmup.COMPILE_FLAG`, spelt out as that module is slow to import.
    if arguments[:1] == ["--compile-kernels"]:
        from core.warmup import compile_here

        compile_here(arguments[1:])
        return 0
    run = _run_without_console if sys.stderr is None else _run
    # A script that passes arguments has an interpreter of its own, which is left as it is.
    is_own_process = argv is None
    if is_own_process and arguments and arguments[0] in _COMMANDS:
        with tuned_for_one_job():
            return run(arguments)
    return run(arguments)
