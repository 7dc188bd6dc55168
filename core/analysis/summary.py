"""This answers what a manager asks first."""

from core.analysis.comparison import Comparison
from core.analysis.figures import gains_sentences, gaps_sentence, holding_sentence, whole_text
from core.analysis.finding import Finding
from core.analysis.riders import loser_text, losers
from core.analysis.vehicles import mileage_sentence
from core.measures.figures.chances import syncs_holding
from core.measures.live.conflict_texts import new_conflicts
from core.measures.rules.headway_change import gap_changes
from core.model.editing.baseline import trains_changed
from core.progress import Progress, silent
from core.text import tr

_NAMED = 3  # of those who lose


def summary(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return the hours saved, connections won, trains changed, vehicles needed and losers."""
    project = comparison.project
    before, after = comparison.figures(progress)
    gains = comparison.gains(progress)
    saving = gains.saving
    table = project.timetable
    changes = gap_changes(comparison.after.index, table.standard, table.times)
    losing = losers(saving, project.network)
    worst = "; ".join(loser_text(row, project.network) for row in losing[:_NAMED])
    won = after.syncs_day - before.syncs_day
    holding = holding_sentence(won, syncs_holding(project.as_baseline(), project)) if won else ""
    conflicts = len(new_conflicts(project))
    syncs = tr(
        "The day has {now:,} syncs, and had {was:,}.", now=after.syncs_day, was=before.syncs_day
    )
    trains = tr("Trains in the day: {count:,}.", count=after.trains)
    if after.vehicles is None:
        vehicles = "–"
        on_vehicles = tr("Vehicles are not followed, as the turnaround rule is off.")
    else:
        vehicles = f"{after.vehicles:,}"
        needed = tr("The baseline needs {count:,}.", count=before.vehicles or 0)
        on_vehicles = f"{needed} {mileage_sentence(before, after)}"
    on_losers = tr("No station's riders lose time.")
    if losing:
        on_losers = tr("Most of all: {stations}.", stations=worst)
    on_conflicts = tr("See below.") if conflicts else tr("The changes break no rule.")
    on_hours = " ".join(gains_sentences(gains))
    rows = [
        (tr("Hours saved"), whole_text(gains.uncut.hours_expected), on_hours),
        (tr("Connections won"), f"{won:+,}", f"{syncs} {holding}"),
        (
            tr("Trains changed"),
            f"{trains_changed(project):,}",
            f"{trains} {gaps_sentence(changes)}",
        ),
        (tr("Vehicles needed"), vehicles, on_vehicles),
        (tr("Stations that lose"), f"{len(losing):,}", on_losers),
        (tr("New conflicts"), f"{conflicts:,}", on_conflicts),
    ]
    return Finding(tr("In short"), ("", "", ""), rows)
