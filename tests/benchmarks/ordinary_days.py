"""What results keep in the check, which the search never sees.

Every result is checked against the rules.
"""

from support.check import checked_hours, checked_syncs
from support.feeds import MORNING, data_path, real

from benchmarks.meters import head, row, spread
from benchmarks.planning import bengaluru
from benchmarks.quality import gains, runs
from core.api import Params, load_trips, new_conflicts, optimize
from core.search.params import OBJECTIVES


def check():
    """Five seeds. The plan from station counts is judged on the true riders."""
    head("Run", "Hours expected, as shown", "As planned", "In the check")
    true_trips = data_path("trips/bengaluru.csv")
    counted = load_trips(real("bengaluru"), data_path("trips/bengaluru_station_counts.csv")).project
    for name, project, objective, seconds in (
        ("Bengaluru's day", bengaluru(), "journey", 30),
        ("Bengaluru's day, from station counts", counted, "journey", 30),
    ):
        results = runs(project, 5, objective=objective, time_limit=seconds)
        shown = (
            spread([getattr(each, field) for each in results])
            for field in ("hours_expected", "hours_saved")
        )
        checked = [checked_hours(load_trips(each.project, true_trips).project) for each in results]
        row(f"{name}, `{objective}`, {seconds} s", *shown, spread(checked))
    print()
    head("Beijing 09:00–10:30, 10 s", "Syncs won as planned", "Expected, as shown", "In the check")
    project = real("beijing", period=MORNING)
    before = checked_syncs(project)
    for robust in (False, True):
        results = runs(project, 5, time_limit=10, robust=robust)
        checked = spread([checked_syncs(each.project) - before for each in results])
        row(
            "`--robust`" if robust else "Plain",
            gains(results),
            spread([each.syncs_expected for each in results]),
            checked,
        )


def aims():
    """Each aim on Bengaluru's day with its riders, for 10 s. Five seeds."""
    head(
        "Aim",
        "Hours expected, as shown",
        "As planned",
        "In the check",
        "Syncs won",
        "Best at 8 s, of the final",
    )
    project = bengaluru()
    for objective in OBJECTIVES:
        results = []
        shares = []
        for seed in range(5):
            steps = []
            results.append(
                optimize(
                    project,
                    Params(objective=objective, seed=seed, time_limit=10),
                    watch=steps.append,
                )
            )
            shares.append(
                [step for step in steps if step.seconds <= 8][-1].best_gain / steps[-1].best_gain
            )
        assert not any(new_conflicts(each.project) for each in results)
        shown = (
            spread([getattr(each, field) for each in results])
            for field in ("hours_expected", "hours_saved")
        )
        checked = spread([checked_hours(each.project) for each in results])
        row(f"`{objective}`", *shown, checked, gains(results), spread(shares, ".0%"))


def signable():
    """`journey` for 30 s, with the first and last trains kept and no time cut. Three seeds."""
    head(
        "Run",
        "Trains changed",
        "Largest change of a gap",
        "Hours expected, as shown",
        "In the check",
    )
    bart = load_trips(real("bart"), data_path("trips/bart.csv")).project
    for name, project, share in (
        ("Bengaluru", bengaluru(), None),
        ("Bengaluru, `headway_change` 0.1", bengaluru(), 0.1),
        ("BART, `headway_change` 0.1", bart, 0.1),
    ):
        project = project.changed(settings=project.settings.with_rules(headway_change=share))
        results = runs(project, 3, objective="journey", time_limit=30)
        row(
            name,
            spread([each.trains_changed for each in results]),
            spread([each.gap_changes.largest_share for each in results], ".0%"),
            spread([each.hours_expected for each in results]),
            spread([checked_hours(each.project) for each in results]),
        )


def replay():
    """Bengaluru's day planned for each punctuality, and replayed on each record of lateness.

    Three seeds.
    """
    records = ("driverless", "suburban", "manual")
    head("Planned for", "Hours expected, as shown", *(f"Replay: {name}" for name in records))
    for punctuality in (None, 100, 74, 60):
        results = runs(bengaluru(punctuality=punctuality), 3, objective="journey", time_limit=30)
        replayed = (
            spread([checked_hours(each.project, replay=name) for each in results])
            for name in records
        )
        name = f"{punctuality}%" if punctuality else "No punctuality set"
        row(name, spread([each.hours_expected for each in results]), *replayed)
