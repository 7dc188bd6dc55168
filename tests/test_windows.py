"""What differs on Windows.

Most of these hold on every system, and `sh setup.sh wine-test` runs them all.
"""

import os
import subprocess
import sys

import pytest
from support.feeds import ROOT

from core import processor
from core.api import InputError, example, open_file, write_file
from core.formats.atomic import check_writable

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does this")


def command(*arguments, **environment):
    return subprocess.run(
        [sys.executable, ROOT / "main.py", *arguments],
        env=os.environ | environment,
        capture_output=True,
    )


@pytest.mark.parametrize("suffix", [".metrosync", ".xlsx", ".csv", ".zip"])
@pytest.mark.parametrize(
    "folder",
    ["My plans/北京 地铁", "/".join(["a long name for a folder " * 2 + "x"] * 6)],
    ids=["letters", "long"],
)
def test_a_file_is_written_and_read_in_an_awkward_folder(tmp_path, folder, suffix):
    path = tmp_path / folder / f"周末 plan{suffix}"
    path.parent.mkdir(parents=True)
    write_file(example(), path)
    assert len(open_file(path).project.timetable) == len(example().timetable)
    assert list(path.parent.iterdir()) == [path]


@on_windows
def test_a_file_that_another_program_holds_open_is_named_and_stays_whole(tmp_path):
    path = tmp_path / "held.csv"
    path.write_text("theirs")
    with path.open() as held, pytest.raises(InputError, match="open in another program"):
        assert held.read() == "theirs"
        write_file(example(), path)
    assert path.read_text() == "theirs"
    assert list(tmp_path.iterdir()) == [path]


def test_a_folder_that_refuses_files_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_more):
        tries.append(path)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(InputError, match="could not be written: Permission denied"):
        check_writable(tmp_path / "out.csv")
    assert len(tries) == 1


@pytest.mark.parametrize("code_page", ["cp437", "cp1252", "gbk"])
def test_output_to_a_pipe_is_utf8_whatever_the_code_page(code_page):
    done = command(
        "evaluate", "example:sample", PYTHONIOENCODING=code_page, METROSYNC_LANGUAGE="zh_CN"
    )
    assert done.returncode == 0
    assert "均衡系数" in done.stdout.decode("utf-8")


def test_a_console_that_lacks_a_letter_gets_an_escape(monkeypatch, tmp_path):
    import io

    from metrosync_gui.entry import main

    class Console(io.TextIOWrapper):
        def isatty(self):
            return True

    console = Console(io.BytesIO(), encoding="cp437")
    monkeypatch.setattr(sys, "stderr", console)
    assert main(["evaluate", str(tmp_path / "北京.zip")]) == 2
    console.flush()
    assert rb"\u5317\u4eac.zip" in console.buffer.getvalue()


def test_a_child_process_compiles_for_the_processor_of_its_parent():
    script = (
        "import os, subprocess, sys; from core import processor; "
        "os.environ.update(processor.PORTABLE_ENVIRONMENT); subprocess.run([sys.executable, '-c', "
        "'from core import processor; print(processor.settle_processor())'])"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == list(processor.PORTABLE_ENVIRONMENT.values())


@pytest.mark.parametrize("arguments", [[], ["--no-such-flag"]])
def test_a_program_with_no_console_says_in_a_box_why_it_did_not_start(monkeypatch, home, arguments):
    from metrosync_gui import app, startup
    from metrosync_gui.entry import main

    def broken(*_):
        raise RuntimeError("made-up fault")

    shown = []
    monkeypatch.setattr(app, "run_window", broken)
    monkeypatch.setattr(startup, "alert", shown.append)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(arguments) != 0
    if arguments:
        assert "--no-such-flag" in shown[0]
    else:
        assert "made-up fault" in shown[0]
        assert str(home / "metrosync.log") in shown[0]
        assert "Traceback" in (home / "metrosync.log").read_text("utf-8")
