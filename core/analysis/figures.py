"""The figures as tables and sentences."""

from collections.abc import Collection

import numpy as np

from core.analysis.exhibit import Exhibit
from core.analysis.settings import trend_names
from core.measures.evaluation import Figures
from core.measures.headline import figures_in, verdict
from core.model.clock import format_span
from core.model.project import Project
from core.text import tr, trn


def figure_table(before: Figures, after: Figures, fields: Collection[str] | None = None) -> Exhibit:
    """Of these `fields`, or of all that there are."""
    rows = [
        (
            f.name,
            f.text(f.value(before)),
            f.text(f.value(after)),
            f.text(change, "+") if change else "",
            verdict(change, f.better),
        )
        for f in figures_in(after)
        if fields is None or f.field in fields
        for change in [f.change(before, after)]
    ]
    columns = (tr("Figure"), tr("Before"), tr("After"), tr("Change"), tr("Verdict"))
    return Exhibit(tr("Figures"), columns, rows, remarks=unserved_remark(after))


def period_table(before: Figures, after: Figures) -> Exhibit:
    """A row per period, and one for all of them."""
    shown = [f for f in figures_in(after) if f.field in ("syncs", "equilibrium", "trend_breach", "journey_time")]
    rows = [
        (
            format_span(now.period) if now.period else tr("All periods"),
            trend_names()[now.trend] if now.trend else "",
            *(" → ".join(dict.fromkeys(f.text(f.value(own)) for own in (old, now))) for f in shown),
        )
        for old, now in zip((*before.periods, before), (*after.periods, after), strict=True)
    ]
    return Exhibit(tr("Periods"), (tr("Period"), tr("Trend"), *(f.name for f in shown)), rows)


def hours_sentence(hours: float, project: Project) -> str:
    """What a plan does to journey times."""
    texts = {
        1: tr("Riders save {hours:,.1f} h a day."),
        0: tr("Journeys take as long as in the baseline."),
        -1: tr("Riders lose {hours:,.1f} h a day."),
    }
    made_up = {
        1: tr("Made-up riders save {hours:,.1f} h a day."),
        0: tr("Made-up riders take as long as in the baseline."),
        -1: tr("Made-up riders lose {hours:,.1f} h a day."),
    }
    real = project.trips is not None and not project.trips.made_up
    return (texts if real else made_up)[int(np.sign(round(hours, 1)))].format(hours=abs(hours))


def changed_sentence(trains: int) -> str:
    """How many trains a result changes."""
    return trn("{count:,} train is changed.", "{count:,} trains are changed.", trains)


def unserved_remark(figures: Figures) -> list[str]:
    """A sentence, if some demand has no feeder."""
    count = round(figures.passengers_unserved)
    text = trn(
        "{count:,} changing passenger has no train to arrive by, and counts as not served.",
        "{count:,} changing passengers have no train to arrive by, and count as not served.",
        count,
    )
    return [text] if count else []


def network_summary(project: Project) -> str:
    """What a file was read as, in a line."""
    return tr(
        "Trains: {trains:,}. Lines: {lines}. Stations: {stations:,}. Transfer directions: {directions:,}.",
        trains=len(project.timetable),
        lines=len({train.line for train in project.timetable.trains}),
        stations=len(project.network.stations),
        directions=sum(transfer.enabled for transfer in project.network.transfers),
    )
