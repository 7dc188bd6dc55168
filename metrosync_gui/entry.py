"""The `metrosync` command: a subcommand, or else the window. Qt is imported only where it is needed."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from core.language import system_language, use_language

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
    return write_pages(job.out, stamped(job.project, paper_pages(job.project, job.paper, job.lines)))


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # a windowed program on Windows has neither
            setattr(sys, stream, io.StringIO())
    arguments = list(sys.argv[1:] if argv is None else argv)
    if arguments[:1] == ["--compile-kernels"]:
        from core.warmup import compile_here

        compile_here(arguments[1:])
        return 0
    use_language(system_language())
    if arguments and arguments[0] in (*_COMMANDS, "-h", "--help", "--version"):
        from core.cli.commands import run

        return run(arguments, _report)

    from core.cli.arguments import window_request
    from core.errors import InputError
    from metrosync_gui.startup import require_qt

    paths, read = window_request(arguments)
    try:
        require_qt()
    except InputError as error:
        print(f"metrosync: {error}", file=sys.stderr)
        return 2
    from metrosync_gui.app import run_window

    return run_window(paths, read)
