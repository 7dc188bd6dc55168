"""What results keep in the check, which the search never sees. Every result is checked against the rules."""

from support.check import checked_hours, checked_syncs
from support.feeds import MORNING, data_path, real

from benchmarks.meters import head, row, spread
from benchmarks.planning import bengaluru
from benchmarks.quality import gains, runs
from core.api import load_trips


def check():
    """Five seeds. The plan from station counts is judged on the true riders."""
    head("Run", "Hours expected, as shown", "As planned", "In the check")
    true_trips = data_path("trips/bengaluru.csv")
    counted = load_trips(real("bengaluru"), data_path("trips/bengaluru_station_counts.csv")).project
    for name, project, objective, seconds in (
        ("Bengaluru's day", bengaluru(), "journey", 30),
        ("Bengaluru's day", bengaluru(), "syncs", 10),
        ("Bengaluru's day, from station counts", counted, "journey", 30),
    ):
        results = runs(project, 5, objective=objective, time_limit=seconds)
        shown = (spread([getattr(each, field) for each in results]) for field in ("hours_expected", "hours_saved"))
        checked = [checked_hours(load_trips(each.project, true_trips).project) for each in results]
        row(f"{name}, `{objective}`, {seconds} s", *shown, spread(checked))
    print()
    head("Beijing 09:00–10:30, 10 s", "Syncs won as planned", "Expected, as shown", "In the check")
    project = real("beijing", period=MORNING)
    before = checked_syncs(project)
    for robust in (False, True):
        results = runs(project, 5, time_limit=10, robust=robust)
        planned = (
            spread([each.after.syncs_day - each.before.syncs_day for each in results]) if robust else gains(results)
        )
        checked = spread([checked_syncs(each.project) - before for each in results])
        row("`--robust`" if robust else "Plain", planned, spread([each.syncs_expected for each in results]), checked)
