import stat

import pytest
from support.commands import KEYS
from support.exports import case
from support.feeds import feed_path

from core.api import (
    InputError,
    open_file,
    write_file,
)
from core.cli import commands
from core.cli import optimize as optimize_command
from metrosync_gui.entry import main


def test_a_read_only_target_is_refused_before_the_search_and_a_late_failure_keeps_the_result(
    tmp_path, capsys, monkeypatch
):
    (target := tmp_path / "out.csv").write_text("old")
    target.chmod(stat.S_IRUSR)
    with pytest.raises(InputError, match="read-only"):
        write_file(case("unlink"), target)
    search = optimize_command._search
    arguments = ["optimize", "example:sample", "--iterations", "2", "--out", str(target)]
    monkeypatch.setattr(optimize_command, "_search", lambda *_: pytest.fail("it searched"))
    assert commands.run(arguments, None) == 2 and "read-only" in capsys.readouterr().err
    target.chmod(stat.S_IRUSR | stat.S_IWUSR)
    monkeypatch.setattr(
        optimize_command, "_search", lambda *given: (target.chmod(stat.S_IRUSR), search(*given))[1]
    )
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert commands.run(arguments, None) == 2 and target.read_text() == "old"
    kept = open_file(capsys.readouterr().err.strip().rpartition("kept in ")[2]).project
    assert kept.timetable != kept.baseline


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
    assert run("evaluate", "example:sample", "--times", tmp_path / "best.csv") == result[
        "after"
    ] | {"conflicts": 0}
    assert (
        run("delays", tmp_path / "best.metrosync", "--draws", 5)["baseline"]["planned_syncs"] == 64
    )


def test_optimize_reports_conflicts_like_evaluate(run, tmp_path):
    result = run("optimize", "example:sample", "--iterations", 2, "--out", tmp_path / "out.csv")
    assert (
        result["before"].keys()
        == result["after"].keys()
        == run("evaluate", "example:sample").keys()
    )
    assert result["after"]["conflicts"] == 0


def test_riders_periods_and_a_limit_on_changes(run, tmp_path):
    flags = [
        "example:beijing-2014",
        "--trips",
        "even",
        "--periods",
        "08:00-08:45=narrowing,09:00-10:00",
    ]
    figures = run("evaluate", *flags)
    assert [(own["period"], own["trend"]) for own in figures["periods"]] == [
        ([28_800, 31_500], "narrowing"),
        ([32_400, 36_000], "none"),
    ]
    assert figures["riders"] == pytest.approx(sum(own["riders"] for own in figures["periods"]))
    assert run("evaluate", "example:sample")["journey_time"] is None
    flags = ["--objective", "journey", "--max-changes", 4, "--iterations", 20, "--no-advise"]
    result = run("optimize", "example:beijing-2014", *flags, "--out", tmp_path / "out.xlsx")
    assert (
        0 < result["trains_changed"] <= 4 and result["hours_saved"] > 0 and result["trips_made_up"]
    )
    assert run("evaluate", tmp_path / "out.xlsx") == result["after"]


def test_a_clock_face_feed_gets_advice_and_gains_by_keeping_its_pattern(run, tmp_path):
    feed = feed_path("bart_2019")
    out = tmp_path / "out.zip"
    held = run("optimize", feed, "--period", "09:00-10:30", "--iterations", 3, "--out", out)
    assert held["gain"] == 0 and held["advice"]
    result = run(
        "optimize",
        feed,
        "--keep-pattern",
        "--iterations",
        300,
        "--no-advise",
        "--whole-feed",
        "--out",
        out,
    )
    assert result["gain"] > 0 and run("evaluate", out)["syncs_day"] == result["after"]["syncs_day"]
