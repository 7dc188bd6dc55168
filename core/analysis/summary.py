"""What a manager asks first."""

from typing import cast

from core.analysis.exhibit import Comparison, Exhibit
from core.analysis.figures import hours_sentence
from core.analysis.plans import trains_changed
from core.analysis.riders import station_winners
from core.measures.wording import new_conflicts
from core.progress import Progress, silent
from core.text import tr

_NAMED = 3  # of those who lose


def summary(comparison: Comparison, progress: Progress = silent) -> Exhibit:
    """Hours saved, connections won, trains changed, vehicles needed, and who loses."""
    project, (before, after) = comparison.project, comparison.figures(progress)
    losers = [row for row in station_winners(comparison).rows if cast(float, row[2]) < 0]
    worst = "; ".join(
        tr("{station}, {seconds:,.0f} s a rider", station=row[0], seconds=-cast(float, row[3]))
        for row in losers[:_NAMED]
    )
    conflicts = len(new_conflicts(project))
    rows = [
        (tr("Hours saved"), f"{comparison.hours_saved():,.1f}", hours_sentence(comparison.hours_saved(), project)),
        (
            tr("Connections won"),
            f"{after.syncs_day - before.syncs_day:+,}",
            tr("The day has {now:,} syncs, and had {was:,}.", now=after.syncs_day, was=before.syncs_day),
        ),
        (tr("Trains changed"), f"{trains_changed(project):,}", tr("Trains in the day: {count:,}.", count=after.trains)),
        (
            tr("Vehicles needed"),
            "–" if after.vehicles is None else f"{after.vehicles:,}",
            tr("Vehicles are not followed, as the turnaround rule is off.")
            if after.vehicles is None
            else tr("The baseline needs {count:,}.", count=before.vehicles or 0),
        ),
        (
            tr("Stations that lose"),
            f"{len(losers):,}",
            tr("Most of all: {stations}.", stations=worst) if losers else tr("No station's riders lose time."),
        ),
        (tr("New conflicts"), f"{conflicts:,}", tr("See below.") if conflicts else tr("The changes break no rule.")),
    ]
    return Exhibit(tr("In short"), ("", "", ""), rows)
