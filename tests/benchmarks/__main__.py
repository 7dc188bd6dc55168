import argparse
import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack

BENCHMARKS = {
    **dict.fromkeys(("methods", "targets", "elsewhere", "sample", "paper"), "quality"),
    **dict.fromkeys(("check", "aims", "signable", "replay"), "ordinary_days"),
    **dict.fromkeys(
        ("assignment", "limits", "pattern", "stopping", "record", "command", "exports"), "planning"
    ),
    **dict.fromkeys(("alterations", "riders", "ridership", "papers"), "changes"),
    **dict.fromkeys(("files", "figures", "start"), "speed"),
    **dict.fromkeys(("editing", "viewing", "running", "stalls", "endurance"), "interaction"),
}


def use_virtual_display(stack):
    """A real X server, so that painting costs what it does on a desktop with no graphics card."""
    if not shutil.which("Xvfb"):
        return
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1366x768x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    stack.enter_context(server)
    stack.callback(server.terminate)
    os.environ.update(DISPLAY=":" + server.stdout.readline().strip(), QT_QPA_PLATFORM="xcb")


def main():
    parser = argparse.ArgumentParser("sh setup.sh benchmark")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS) + " (default: all)"
    )
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - BENCHMARKS.keys():
        parser.error(f"there is no benchmark {min(unknown)}")
    if arguments.here:
        from pytest import skip

        (name,) = arguments.names
        try:
            getattr(importlib.import_module(f"benchmarks.{BENCHMARKS[name]}"), name)()
        except skip.Exception as reason:
            print(f"Skipped: {reason}")
        return 0
    with ExitStack() as stack:
        os.environ.setdefault(
            "METROSYNC_CACHE", os.path.join(tempfile.gettempdir(), "metrosync-tests")
        )
        use_virtual_display(stack)
        subprocess.run([sys.executable, "-m", "core.warmup"], check=True)
        subprocess.run(
            [sys.executable, "-m", "compileall", "-q", "core", "metrosync_gui"], check=True
        )
        failed = False
        # A process each, so that none inherits another's memory.
        for name in arguments.names or BENCHMARKS:
            print(f"\n## {name}\n", flush=True)
            os.environ["METROSYNC_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
            failed |= (
                subprocess.run([sys.executable, "-m", "benchmarks", "--here", name]).returncode != 0
            )
    return int(failed)


sys.exit(main())
