import os
import subprocess
import sys

import pytest
from support.commands import KEYS
from support.exports import case
from support.feeds import CASES, ROOT, feed_path, in_words, tiny_feed

from core.formats.files import open_file, write_file
from core.model.editing.schedule import retimed
from core.model.values.days import keep_plan, published_view
from metrosync_gui.entry import main


def test_evaluate_beijing(run):
    figures = run(
        "evaluate",
        feed_path("beijing"),
        "--date",
        "2026-09-16",
        "--period",
        "09:00-10:30",
        "--count",
        "pairs",
        "--wait-window",
        "0-1200",
        "--trend",
        "widening",
    )
    assert figures.keys() >= KEYS
    assert (figures["syncs"], figures["trend_breach"]) == (109_338, 12_360)


def test_walk_fills_in_for_transfers_without_a_time(run, tmp_path):
    assert [
        run("evaluate", tiny_feed(tmp_path), "--walk", walk)["syncs"] for walk in (30, 90, 181)
    ] == [0, 1, 0]


def test_journey(run, tmp_path):
    journey = run("journey", tiny_feed(tmp_path), "--from", "West", "--to", "S", "--at", "07:58")
    assert (journey["travel_time"], [leg["train"] for leg in journey["legs"]]) == (
        720,
        ["r1", "b1"],
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "evaluate missing.zip",
        "evaluate example:mars",
        "evaluate example:sample --period 10:00-09:00",
        "evaluate example:sample --wait-window 120-0",
        "evaluate example:sample --walk -5",
        "evaluate example:sample --date tomorrow",
        "evaluate example:sample --rule speed=9",
        "evaluate example:sample --rule shift=far",
        "optimize example:sample --out out.docx",
        "optimize example:sample --out no/such/folder.csv",
        "optimize example:sample --out out.csv --time-limit -1",
        "optimize example:sample --out out.csv --lines L9",
        "journey example:sample --from S1 --to S2 --at 23:00",
        "journey example:sample --from S1 --to S1 --at 08:00",
        "evalute example:sample",
    ],
)
def test_bad_input_exits_with_2_and_a_message(arguments, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    try:
        code = main(arguments.split())
    except SystemExit as exit_:
        code = exit_.code
    output = capsys.readouterr()
    assert (code, output.out) == (2, "") and "metrosync" in output.err
    assert not list(tmp_path.glob("out*"))


def test_core_and_the_commands_never_import_qt(tmp_path):
    script = f"""
import importlib, pkgutil, sys, core
from metrosync_gui.entry import main
for module in pkgutil.walk_packages(core.__path__, "core."):
    importlib.import_module(module.name)
out = {str(tmp_path / "out.csv")!r}
assert main(["optimize", "example:sample", "--out", out, "--iterations", "1"]) == 0
assert not [name for name in sys.modules if name.startswith(("PySide6", "pyqtgraph", "shiboken"))]
"""
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "QT_QPA_PLATFORM")
    }
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_an_export_does_not_replace_its_source_with_less(tmp_path, capsys):
    content = (feed := tiny_feed(tmp_path)).read_bytes()
    assert main(["convert", str(feed), str(tmp_path / "." / feed.name)]) == 2
    assert "holds less" in capsys.readouterr().err and feed.read_bytes() == content
    assert (
        main(["convert", str(feed), str(own := tmp_path / "own.csv")])
        == main(["convert", str(own), str(own)])
        == 0
    )
    assert main(["convert", str(own), str(own), "--layout", "departures"]) == 2
    assert (
        main(["convert", str(feed), str(feed), "--overwrite"]) == 0 and feed.read_bytes() != content
    )


def test_redirected_output_is_utf_8(tmp_path):
    (table := tmp_path / "times.csv").write_text(
        "train,station,departure\n1,青山,9:00\n1,白沙,9:05", "utf-8"
    )
    command = [
        sys.executable,
        "main.py",
        "journey",
        table,
        "--from",
        "青山",
        "--to",
        "白沙",
        "--at",
        "8:00",
    ]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert "白沙" in done.stdout.decode("utf-8")


def test_a_day_is_chosen_by_name(run, capsys):
    table = CASES / "tables/calls_day_column.csv"
    assert run(
        "journey", table, "--day", "Saturday", "--from", "Alder", "--to", "Cedar", "--at", "5:00"
    ) != run("journey", table, "--from", "Alder", "--to", "Cedar", "--at", "5:00")
    assert (
        main(["evaluate", str(table), "--day", "Sunday"]) == 2
        and "weekday, saturday" in capsys.readouterr().err
    )


def test_looking_at_a_plan_does_not_make_it_the_one_to_publish(tmp_path):
    project = case("friday_ids")
    write_file(
        keep_plan(project, "Draft", retimed(project, {"r1": 60}).timetable),
        tmp_path / "p.metrosync",
    )
    assert (
        main(
            [
                "convert",
                str(tmp_path / "p.metrosync"),
                str(tmp_path / "q.metrosync"),
                "--plan",
                "Draft",
            ]
        )
        == 0
    )
    saved = open_file(tmp_path / "q.metrosync").project
    assert (saved.plan, published_view(saved).plan) == ("Draft", "")

    def published(*flags):
        assert (
            main(
                [
                    "convert",
                    str(tmp_path / "q.metrosync"),
                    str(tmp_path / "out.zip"),
                    "--whole-feed",
                    *flags,
                ]
            )
            == 0
        )
        return in_words(open_file(tmp_path / "out.zip").project)["r1"][:11]

    write_file(retimed(project, {"r1": 120}), tmp_path / "times.csv")
    assert published() == "Alder 08:00"
    assert published("--plan", "Draft") == "Alder 08:01"
    assert published("--times", str(tmp_path / "times.csv")) == "Alder 08:02"
