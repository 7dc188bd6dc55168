"""The figures as tables and sentences."""

from collections.abc import Collection
from dataclasses import replace

from core.analysis.finding import Finding
from core.analysis.settings import trend_names
from core.measures.figures import Figures
from core.measures.headline import figures_in, verdict
from core.model.clock import HOUR, format_span
from core.model.project import Project
from core.model.timetable import Timetable
from core.riders.savings import Saving
from core.text import tr, trn

_NOTABLE_CUT = 10  # seconds of a whole run; less is lost in its delays

_FEW_HOURS = 10
_PER_PERIOD = ("syncs", "equilibrium", "trend_breach", "journey_time")


def figure_table(before: Figures, after: Figures, fields: Collection[str] | None = None) -> Finding:
    """Of these `fields`, or of all that there are."""
    rows = [
        (
            f.name,
            f.text(f.value(before)),
            f.text(f.value(after)),
            f.change_text(change) if change else "",
            verdict(change, f.better),
        )
        for f in figures_in(after)
        if fields is None or f.field in fields
        for change in [f.change(before, after)]
    ]
    columns = (tr("Figure"), tr("Before"), tr("After"), tr("Change"), tr("Verdict"))
    return Finding(tr("Figures"), columns, rows, remarks=unserved_remark(after))


def period_table(before: Figures, after: Figures) -> Finding:
    """A row per period, and one for all of them."""
    shown = [f for f in figures_in(after) if f.field in _PER_PERIOD]
    rows = [
        (
            format_span(now.period) if now.period else tr("All periods"),
            trend_names()[now.trend] if now.trend else "",
            *(" → ".join(dict.fromkeys(f.text(f.value(own)) for own in (old, now))) for f in shown),
        )
        for old, now in zip((*before.periods, before), (*after.periods, after), strict=True)
    ]
    return Finding(tr("Periods"), (tr("Period"), tr("Trend"), *(f.name for f in shown)), rows)


def result_table(before: Figures, after: Figures) -> Finding:
    """All figures, and the main ones of each period where there are several."""
    table = figure_table(before, after)
    rows = list(table.rows)
    if len(after.periods) > 1:
        for old, new in zip(before.periods, after.periods, strict=True):
            own = figure_table(old, new, _PER_PERIOD).rows
            rows += [(f"{name}, {format_span(new.period or (0, 0))}", *cells) for name, *cells in own]
    return replace(table, rows=rows)


def whole_text(value: float, sign: str = "") -> str:
    """A whole number, with a true minus. A `sign` of "+" marks a gain too."""
    return f"{round(value):{sign},}".replace("-", "−")


def seconds_a_journey(saving: Saving) -> tuple[float, float] | None:
    """Expected and as planned, where hours will not do: made-up riders' would mean nothing, and a few round away."""
    if not saving.trips.made_up and max(abs(saving.hours_expected), abs(saving.hours_planned)) >= _FEW_HOURS:
        return None
    each = HOUR / max(1e-9, float(saving.riders.sum()))
    return saving.hours_expected * each, saving.hours_planned * each


def roughly(count: float) -> int:
    """An estimate, to two significant digits."""
    return round(float(f"{count:.2g}"))


def saving_sentence(saving: Saving) -> str:
    """What a plan does to journey times: on an ordinary day first, and then as planned."""
    trips, expected, planned = saving.trips, saving.hours_expected, saving.hours_planned
    who = tr("Made-up riders") if trips.made_up else tr("Estimated riders") if trips.estimated else tr("Riders")
    if not expected and not planned:
        return tr("{who} take as long as in the baseline.", who=who)
    each = seconds_a_journey(saving)
    if each:
        amounts = [tr("{seconds:,.1f} s a journey", seconds=abs(seconds)) for seconds in each]
    else:
        amounts = [tr("{hours:,.0f} h", hours=abs(hours)) for hours in (expected, planned)]
    ordinary = (
        tr("{who} save {amount} on an ordinary day") if expected >= 0 else tr("{who} lose {amount} on an ordinary day")
    )
    on_paper = (
        tr("{sentence} ({amount} saved as planned).") if planned >= 0 else tr("{sentence} ({amount} lost as planned).")
    )
    text = on_paper.format(sentence=ordinary.format(who=who, amount=amounts[0]), amount=amounts[1])
    served = round(saving.newly_served)
    if served:
        text += " " + trn("{count:,} more rider has a journey.", "{count:,} more riders have a journey.", served)
    return text


def holding_sentence(planned: int, expected: float) -> str:
    """How many of the syncs won are left on an ordinary day. It is rounded, as it is an estimate."""
    about = roughly(expected)
    if planned > 0 and 0 <= about <= planned:
        return tr("Of {planned:,} syncs won, about {about:,} hold on an ordinary day.", planned=planned, about=about)
    return tr(
        "Syncs change by {planned:+,} as planned, and by about {about:+,} on an ordinary day.",
        planned=planned,
        about=about,
    )


def changed_sentence(trains: int) -> str:
    """How many trains a result changes."""
    return trn("{count:,} train is changed.", "{count:,} trains are changed.", trains)


def cut_remark(before: Timetable, after: Timetable) -> list[str]:
    """If the same trains have been made quicker from end to end, which saves riders time only if they can run so."""
    old, new = (table.times[table.ends] - table.times[table.origins] for table in (before, after))
    changed = before.retimed(after.times)
    cut = round(float((old - new)[changed].mean())) if changed.any() else 0
    if cut < _NOTABLE_CUT:
        return []
    return [tr("The changed trains run {seconds:,} s quicker on average, and the saving rests on that.", seconds=cut)]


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
