"""What the optimiser wins. Every result is checked against the rules."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

from support import reference
from support.feeds import FEEDS, MORNING, real

from benchmarks.meters import head, megabytes, row, spread
from core.api import Params, Rules, example, optimize, write_file
from core.formats.timetable_import import read_times
from core.measures.live.conflict_texts import new_conflicts
from core.model.values.clock import format_span
from core.search.params import METHODS

HOUR = 3600


def seed_count(usual):
    """METROSYNC_SEEDS caps it, for a quicker run."""
    return min(usual, int(os.environ.get("METROSYNC_SEEDS", usual)))


def runs(project, seeds=5, **params):
    seeds = seed_count(seeds)
    results = [optimize(project, Params(seed=seed, **params)) for seed in range(seeds)]
    assert not any(new_conflicts(result.project) for result in results)
    assert reference.broken_rules(project, results[0].project) == []  # this takes as long as a run
    return results


def gains(results):
    return spread([result.after.syncs_day - result.before.syncs_day for result in results], "+,.0f")


def after(results, figure, form):
    values = [getattr(result.after, figure) for result in results]
    return f"{getattr(results[0].before, figure):{form}} → {spread(values, form)}"


def pairs(project):
    return replace(
        project, settings=replace(project.settings, count="pairs", wait_window=(0, 1200))
    )


def methods():
    """All methods side by side, with 5 s each on Beijing and 2 s on the sample."""
    plain = real("beijing", period=MORNING)
    widening = real("beijing", period=MORNING, rules=Rules(trend="widening"))
    head(
        "Method",
        "Beijing: gain",
        "Beijing, widening: breach (s)",
        "and gain",
        "Sample, pairs: syncs",
    )
    for method in METHODS:
        seeds = 1 if method == "exact" else 3
        first, second = (
            runs(project, seeds, method=method, time_limit=5) for project in (plain, widening)
        )
        small = runs(pairs(example()), seeds, method=method, time_limit=2)
        breaches = [r.after.trend_breach for r in second]
        syncs = [r.after.syncs for r in small]
        row(method, gains(first), spread(breaches), gains(second), spread(syncs))


def targets():
    head("Run", "Gain in whole-day syncs", "Equilibrium", "Other")
    day = real("beijing")
    result = optimize(day, Params(time_limit=60))
    peak = megabytes()  # before the plain reading of the rules, which takes far more
    assert reference.broken_rules(day, result.project) == []
    share = f"{result.gain / result.before.syncs_day:+.1%}, peak {peak:.0f} MB"
    row("Whole day, 60 s, one seed", gains([result]), after([result], "equilibrium", ".3f"), share)

    project = real("beijing", period=MORNING)
    for seconds in (2, 10):
        results = runs(project, time_limit=seconds)
        row(
            f"Syncs, {seconds} s",
            gains(results),
            after(results, "equilibrium", ".3f"),
            after(results, "syncs", ",.0f"),
        )
        if seconds == 10:
            with tempfile.TemporaryDirectory() as folder:
                write_file(results[0].project, path := Path(folder, "out.csv"))
                assert (
                    reference.broken_rules(project, read_times(path, project)[0].apply(project))
                    == []
                )
    results = runs(project, time_limit=10, objective="wait")
    row(
        "Wait, 10 s",
        gains(results),
        after(results, "equilibrium", ".3f"),
        after(results, "transfer_wait", ".1f"),
    )


def elsewhere():
    """Other periods and cities, with annealing alone beside PSO-SA: 2 s, three seeds."""
    head("Feed", "Period", "Syncs in the period", "PSO-SA: gain", "Annealing alone: gain")
    cases = [
        ("beijing", (7 * HOUR, 9 * HOUR)),
        ("beijing", (19 * HOUR, 21 * HOUR)),
        ("hyderabad", None),
    ]
    for name, period in [*cases, *((name, MORNING) for name in FEEDS if name != "beijing")]:
        hybrid, alone = (
            runs(real(name, period=period), 3, method=m, time_limit=2) for m in ("pso-sa", "sa")
        )
        span = format_span(period) if period else "whole day"
        row(name, span, f"{hybrid[0].before.syncs:,}", gains(hybrid), gains(alone))


def sample():
    head("Counting rule", "Start", "PSO-SA, 2 s, seeds 0–9", "Exact, 30 s", "Its bound")
    for name, project in (("first", example()), ("pairs", pairs(example()))):
        found = runs(project, 10, time_limit=2)
        (exact,) = runs(project, 1, method="exact", time_limit=30)
        syncs = " ".join(str(result.after.syncs) for result in found)
        row(
            name,
            exact.before.syncs,
            syncs,
            exact.after.syncs,
            f"{exact.before.syncs + exact.bound:.0f}",
        )


def paper():
    """The bundled network at the scale of the paper's case study."""
    project = example("beijing-2014")
    preset = replace(project, settings=project.settings.with_paper_preset())
    head("Settings", "Syncs", "Transfer wait (s)", "Transfer efficiency", "Equilibrium", "Seconds")
    for name, start, params in (
        ("The paper's preset", preset, vars(Params(method="paper").with_paper_preset())),
        ("The example's own", project, {"time_limit": 10}),
    ):
        results = runs(start, 3, **{key: value for key, value in params.items() if key != "seed"})
        figures = {
            "syncs": ",.0f",
            "transfer_wait": ".0f",
            "transfer_efficiency": ".1%",
            "equilibrium": ".2f",
        }
        row(
            name,
            *(after(results, *item) for item in figures.items()),
            f"{median(r.seconds for r in results):.0f}",
        )
