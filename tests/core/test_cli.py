import json
import os
import subprocess
import sys

import pytest
from support.feeds import CASES, ROOT, feed_path, tiny_feed

from metrosync_gui.entry import main

KEYS = {
    "trains", "lines", "transfer_directions", "movable", "feeders", "syncs", "syncs_day", "transfer_wait",
    "platform_wait", "equilibrium", "transfer_efficiency", "trend_breach",
}  # fmt: skip


@pytest.fixture
def run(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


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
    assert [run("evaluate", tiny_feed(tmp_path), "--walk", walk)["syncs"] for walk in (30, 90, 181)] == [0, 1, 0]


def test_optimize_convert_and_check_afresh(run, tmp_path):
    result = run(
        "optimize",
        "example:sample",
        "--out",
        tmp_path / "best.metrosync",
        "--iterations",
        5,
        "--seed",
        3,
        "--lines",
        "Line 1,L2",
        "--rule",
        "L2:shift=60",
    )
    assert result["before"].keys() >= KEYS and result["after"]["syncs"] > result["before"]["syncs"]
    assert main(["convert", str(tmp_path / "best.metrosync"), str(tmp_path / "best.csv")]) == 0
    assert run("evaluate", "example:sample", "--times", tmp_path / "best.csv") == result["after"] | {"conflicts": 0}
    assert run("delays", tmp_path / "best.metrosync", "--draws", 5)["baseline"]["planned_syncs"] == 64


def test_journey(run, tmp_path):
    journey = run("journey", tiny_feed(tmp_path), "--from", "West", "--to", "S", "--at", "07:58")
    assert (journey["travel_time"], [leg["train"] for leg in journey["legs"]]) == (720, ["r1", "b1"])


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
assert main(["optimize", "example:sample", "--out", {str(tmp_path / "out.csv")!r}, "--iterations", "1"]) == 0
assert not [name for name in sys.modules if name.startswith(("PySide6", "pyqtgraph", "shiboken"))]
"""
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_an_export_does_not_replace_its_source_with_less(tmp_path, capsys):
    content = (feed := tiny_feed(tmp_path)).read_bytes()
    assert main(["convert", str(feed), str(tmp_path / "." / feed.name)]) == 2
    assert "holds less" in capsys.readouterr().err and feed.read_bytes() == content
    assert main(["convert", str(feed), str(own := tmp_path / "own.csv")]) == main(["convert", str(own), str(own)]) == 0
    assert main(["convert", str(own), str(own), "--layout", "departures"]) == 2
    assert main(["convert", str(feed), str(feed), "--overwrite"]) == 0 and feed.read_bytes() != content


def test_redirected_output_is_utf_8(tmp_path):
    (table := tmp_path / "times.csv").write_text("train,station,departure\n1,青山,9:00\n1,白沙,9:05", "utf-8")
    command = [sys.executable, "main.py", "journey", table, "--from", "青山", "--to", "白沙", "--at", "8:00"]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert "白沙" in done.stdout.decode("utf-8")


def test_optimize_reports_conflicts_like_evaluate(run, tmp_path):
    result = run("optimize", "example:sample", "--iterations", 2, "--out", tmp_path / "out.csv")
    assert result["before"].keys() == result["after"].keys() == run("evaluate", "example:sample").keys()
    assert result["after"]["conflicts"] == 0


def test_riders_periods_and_a_limit_on_changes(run, tmp_path):
    flags = ["example:beijing-2014", "--trips", "even", "--periods", "08:00-08:45=narrowing,09:00-10:00"]
    figures = run("evaluate", *flags)
    assert [(own["period"], own["trend"]) for own in figures["periods"]] == [
        ([28_800, 31_500], "narrowing"),
        ([32_400, 36_000], "none"),
    ]
    assert figures["riders"] == pytest.approx(sum(own["riders"] for own in figures["periods"]))
    assert run("evaluate", "example:sample")["journey_time"] is None
    flags = ["--objective", "journey", "--max-changes", 4, "--iterations", 20, "--no-advise"]
    result = run("optimize", "example:beijing-2014", *flags, "--out", tmp_path / "out.xlsx")
    assert 0 < result["trains_changed"] <= 4 and result["hours_saved"] > 0 and result["trips_made_up"]
    assert run("evaluate", tmp_path / "out.xlsx") == result["after"]


def test_a_day_is_chosen_by_name(run, capsys):
    table = CASES / "tables/calls_day_column.csv"
    assert run("journey", table, "--day", "Saturday", "--from", "Alder", "--to", "Cedar", "--at", "5:00") != run(
        "journey", table, "--from", "Alder", "--to", "Cedar", "--at", "5:00"
    )
    assert main(["evaluate", str(table), "--day", "Sunday"]) == 2 and "weekday, saturday" in capsys.readouterr().err


def test_a_clock_face_feed_gets_advice_and_gains_by_keeping_its_pattern(run, tmp_path):
    feed, out = feed_path("bart_2019"), tmp_path / "out.zip"
    held = run("optimize", feed, "--period", "09:00-10:30", "--iterations", 3, "--out", out)
    assert held["gain"] == 0 and held["advice"]
    result = run("optimize", feed, "--keep-pattern", "--iterations", 300, "--no-advise", "--whole-feed", "--out", out)
    assert result["gain"] > 0 and run("evaluate", out)["syncs_day"] == result["after"]["syncs_day"]
