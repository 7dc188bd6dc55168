"""Riders, several periods, limits on changes, and stopping early.

Every result is checked against the rules.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

from support.feeds import MORNING, data_path, feed_path, real

from benchmarks.meters import head, megabytes, row, spread, timed
from benchmarks.quality import HOUR, after, gains, runs
from core.api import Params, Period, Rules, evaluate, load_trips, optimize, write_file

FOUR_PERIODS = (
    Period(6 * HOUR, 7 * HOUR + 1800, "narrowing"),
    Period(*MORNING, "widening"),
    Period(16 * HOUR, 17 * HOUR + 1800, "narrowing"),
    Period(19 * HOUR, 20 * HOUR + 1800, "widening"),
)
BENGALURU_MORNING = (8 * HOUR, 12 * HOUR)


def bengaluru(**settings):
    return load_trips(real("bengaluru", **settings), data_path("trips/bengaluru.csv")).project


def assignment():
    """The riders' figures for the whole day. The memory is that of the whole process."""
    head("Trips", "Riders", "Seconds", "Peak memory (MB)")
    for name, make in (
        ("Bengaluru", bengaluru),
        ("Beijing, `even`", lambda: load_trips(real("beijing"), "even")[0]),
    ):
        project = make()
        seconds = [timed(evaluate, project) for _ in range(5)]
        row(name, f"{evaluate(project).riders:,.0f}", spread(seconds, ".2f"), f"{megabytes():.0f}")


def limits():
    head("Run on Beijing", "Gain", "Also")
    results = runs(real("beijing", periods=FOUR_PERIODS), time_limit=30)
    row("Four periods, 30 s", gains(results), "breach " + after(results, "trend_breach", ",.0f"))
    for name, options in (
        ("At most 200 trains", {"max_changes": 200}),
        ("Whole trains only", {"whole_trains": True}),
    ):
        results = runs(real("beijing", period=MORNING), time_limit=10, **options)
        row(
            f"{name}, 10 s",
            gains(results),
            spread([result.trains_changed for result in results]) + " trains changed",
        )


def pattern():
    """The whole day, with the pattern kept."""
    head("Feed", "Syncs", "pso-sa, 2 s", "sa, 2 s", "pso, 2 s")
    for name in ("bart_2019", "hyderabad"):
        found = [
            runs(real(name, keep_pattern=True), 5, method=m, time_limit=2)
            for m in ("pso-sa", "sa", "pso")
        ]
        row(name, f"{found[0][0].before.syncs:,}", *map(gains, found))
    (exact,) = runs(real("bart_2019", keep_pattern=True), 1, method="exact", time_limit=90)
    print(f"\nExact on bart_2019, 90 s: {exact.gain:+.0f}, with the bound {exact.bound:+.0f}")


def stopping():
    """A run of 60 s that is stopped, beside one that is given just that time. Three seeds."""
    head("Trend", "Seconds", "Stopped: gain", "Given that time: gain", "Share", "Breach (s)")
    for trend in ("none", "widening"):
        project = real("beijing", period=MORNING, rules=Rules(trend=trend))
        for seconds in (2, 3, 5, 10):
            given = runs(project, 3, time_limit=seconds)
            stopped = []
            for seed in range(3):
                end = time.perf_counter() + seconds
                params = Params(seed=seed, time_limit=60)
                stopped.append(
                    optimize(project, params, stop=lambda end=end: time.perf_counter() > end)
                )
            share = median(each.gain for each in stopped) / median(each.gain for each in given)
            breaches = (
                f"{median(each.after.trend_breach for each in own):,.0f}"
                for own in (stopped, given)
            )
            row(
                trend, seconds, gains(stopped), gains(given), f"{share:.0%}", " and ".join(breaches)
            )


def record():
    """The best known on Beijing, from ten minutes."""
    print(gains(runs(real("beijing", period=MORNING), 1, time_limit=600)))


def command():
    """Time 2 s of search on Beijing: once with nothing compiled, and then five times."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "main.py", "optimize", feed_path("beijing")]
        words += ["--period", "09:00-10:30", "--time-limit", "2", "--out", Path(folder, "out.csv")]
        environment = os.environ | {"METROSYNC_CACHE": folder}
        for _ in range(6):
            began = time.perf_counter()
            with subprocess.Popen(
                words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            ) as process:
                process.stdout.readline()
                to_figures = time.perf_counter() - began
                process.communicate()
            assert process.returncode == 0
            runs.append((to_figures, time.perf_counter() - began))
    head("Seconds", "To the file and the figures", "To the end")
    row("Nothing compiled", *(f"{seconds:.1f}" for seconds in runs[0]))
    row("Later runs", *(spread(column, ".1f") for column in zip(*runs[1:], strict=True)))


def exports():
    """After an optimisation of the whole day."""
    head("Export", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        for name, out, layout in (
            ("nyc", "out.zip", "whole-feed"),
            ("beijing", "out.xlsx", "calls"),
        ):
            project = optimize(real(name), Params(iterations=2)).project
            write = partial(write_file, project, Path(folder, out), layout=layout)
            row(f"{name}, {out[3:]}", spread([timed(write) for _ in range(3)], ".1f"))
