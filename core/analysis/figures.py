"""This puts the figures into tables and sentences."""

from collections.abc import Collection
from dataclasses import replace

from core.analysis.finding import Finding
from core.analysis.settings import trend_names
from core.measures.figures.headline import figures_in, verdict
from core.measures.figures.values import Figures
from core.measures.rules.headway_change import GapChanges
from core.model.values.clock import HOUR, format_span
from core.model.values.project import Project
from core.riders.gains import Gains
from core.riders.savings import Saving
from core.text import tr, trn

_FEW_HOURS = 10
_PER_PERIOD = ("syncs", "equilibrium", "trend_breach", "journey_time")


def figure_table(before: Figures, after: Figures, fields: Collection[str] | None = None) -> Finding:
    """Return a table of the figures with these `fields`, or of all that there are."""
    rows = []
    for figure in figures_in(after):
        if fields is not None and figure.field not in fields:
            continue
        change = figure.change(before, after)
        old = figure.text(figure.value(before))
        new = figure.text(figure.value(after))
        change_text = figure.change_text(change) if change else ""
        rows.append((figure.name, old, new, change_text, verdict(change, figure.better)))
    columns = (tr("Figure"), tr("Before"), tr("After"), tr("Change"), tr("Verdict"))
    return Finding(tr("Figures"), columns, rows, remarks=unserved_remark(after))


def period_table(before: Figures, after: Figures) -> Finding:
    """Return a row per period, and one for all of them."""
    shown = [each for each in figures_in(after) if each.field in _PER_PERIOD]
    rows = []
    for old, now in zip((*before.periods, before), (*after.periods, after), strict=True):
        row = [
            format_span(now.period) if now.period else tr("All periods"),
            trend_names()[now.trend] if now.trend else "",
        ]
        for figure in shown:
            old_text = figure.text(figure.value(old))
            new_text = figure.text(figure.value(now))
            row.append(old_text if old_text == new_text else f"{old_text} → {new_text}")
        rows.append(tuple(row))
    return Finding(tr("Periods"), (tr("Period"), tr("Trend"), *(each.name for each in shown)), rows)


def result_table(before: Figures, after: Figures) -> Finding:
    """Return all figures, and the main ones of each period where there are several."""
    table = figure_table(before, after)
    rows = list(table.rows)
    if len(after.periods) > 1:
        for old, new in zip(before.periods, after.periods, strict=True):
            own = figure_table(old, new, _PER_PERIOD).rows
            rows += [
                (f"{name}, {format_span(new.period or (0, 0))}", *cells) for name, *cells in own
            ]
    return replace(table, rows=rows)


def whole_text(value: float, sign: str = "") -> str:
    """Return a whole number, with a true minus. A `sign` of "+" marks a gain too."""
    return f"{round(value):{sign},}".replace("-", "−")


def seconds_a_journey(saving: Saving) -> tuple[float, float] | None:
    """Return the seconds saved a journey, expected and as planned, or None if hours will do.

    The hours of made-up riders would mean nothing, and a few hours round away.
    """
    most_hours = max(abs(saving.hours_expected), abs(saving.hours_planned))
    if not saving.trips.made_up and most_hours >= _FEW_HOURS:
        return None
    each = HOUR / max(1e-9, float(saving.riders.sum()))
    return saving.hours_expected * each, saving.hours_planned * each


def roughly(count: float) -> int:
    """Return an estimate, to two significant digits."""
    return round(float(f"{count:.2g}"))


def saving_sentence(saving: Saving) -> str:
    """Say what a plan does to journey times: on an ordinary day, and then as planned."""
    trips = saving.trips
    expected = saving.hours_expected
    planned = saving.hours_planned
    if trips.made_up:
        who = tr("Made-up riders")
    elif trips.estimated:
        who = tr("Estimated riders")
    else:
        who = tr("Riders")
    if not expected and not planned:
        return tr("{who} take as long as in the baseline.", who=who)
    each = seconds_a_journey(saving)
    if each:
        amounts = [tr("{seconds:,.1f} s a journey", seconds=abs(seconds)) for seconds in each]
    else:
        amounts = [tr("{hours:,.0f} h", hours=abs(hours)) for hours in (expected, planned)]
    ordinary = (
        tr("{who} save {amount} on an ordinary day")
        if expected >= 0
        else tr("{who} lose {amount} on an ordinary day")
    )
    on_paper = (
        tr("{sentence} ({amount} saved as planned).")
        if planned >= 0
        else tr("{sentence} ({amount} lost as planned).")
    )
    text = on_paper.format(sentence=ordinary.format(who=who, amount=amounts[0]), amount=amounts[1])
    served = round(saving.newly_served)
    if served:
        text += " " + trn(
            "{count:,} more rider has a journey.", "{count:,} more riders have a journey.", served
        )
    return text


def holding_sentence(planned: int, expected: float) -> str:
    """Return a sentence on how many of the syncs won are left on an ordinary day.

    It is rounded, as it is an estimate.
    """
    about = roughly(expected)
    if planned > 0 and 0 <= about <= planned:
        return tr(
            "Of {planned:,} syncs won, about {about:,} hold on an ordinary day.",
            planned=planned,
            about=about,
        )
    return tr(
        "Syncs change by {planned:+,} as planned, and by about {about:+,} on an ordinary day.",
        planned=planned,
        about=about,
    )


def changed_sentence(trains: int) -> str:
    """Return a sentence on how many trains a result changes."""
    return trn("{count:,} train is changed.", "{count:,} trains are changed.", trains)


def gains_sentences(gains: Gains) -> list[str]:
    """Say what riders save without the hours from cuts, and then what the saving rests on."""
    saving = gains.uncut
    sentences = [saving_sentence(saving)]
    if round(saving.cut_off):
        sentences.append(
            trn(
                "{count:,} rider loses a journey, or waits for a closure to end, and is not in "
                "these hours.",
                "{count:,} riders lose their journey, or wait for a closure to end, and are not "
                "in these hours.",
                round(saving.cut_off),
            )
        )
    if gains.hours_from_cuts:
        amount = amount_text(saving, gains.hours_from_cuts)
        sentences.append(
            tr(
                "Shorter running and dwell times add {amount}, if trains can keep to them.",
                amount=amount,
            )
        )
    if gains.hours_in_all is not None:
        amount = amount_text(saving, gains.hours_in_all)
        sentences.append(
            tr(
                "With the earlier edits, the saving against the baseline is {amount}.",
                amount=amount,
            )
        )
    if any(gains.by_punctuality.values()):
        sentences.append(punctuality_sentence(gains))
    return sentences


def amount_text(saving: Saving, hours: float) -> str:
    """Write some hours in the unit that suits this saving: as hours, or as seconds a journey."""
    if seconds_a_journey(saving) is None:
        return tr("{hours:,.0f} h", hours=hours).replace("-", "−")
    seconds = hours * HOUR / max(1e-9, float(saving.riders.sum()))
    return tr("{seconds:,.1f} s a journey", seconds=seconds).replace("-", "−")


def punctuality_sentence(gains: Gains) -> str:
    """Say for which railway the saving is true, and what it would be on others."""
    amounts = [
        tr(
            "{amount} at {punctuality}%",
            amount=amount_text(gains.uncut, hours),
            punctuality=punctuality,
        )
        for punctuality, hours in gains.by_punctuality.items()
    ]
    if gains.punctuality is None:
        assumed = tr("This takes trains to be about as punctual as a driverless metro's.")
    else:
        assumed = tr(
            "This is with {share} of departures within a minute.",
            share=format(gains.punctuality, "g") + "%",
        )
    if gains.hours_from_cuts or gains.hours_in_all is not None:
        others = tr("By punctuality, the whole saving against the baseline would be {amounts}.")
    else:
        others = tr("By punctuality, the saving would be {amounts}.")
    return f"{assumed} {others.format(amounts=', '.join(amounts))}"


def gaps_sentence(changes: GapChanges) -> str:
    """Say by how much the gaps between trains change."""
    if not changes.changed:
        return tr("No gap between trains changes.")
    return tr(
        "Gaps between trains change by {mean:.0%} on average, and by at most {most:.0%} or "
        "{seconds:,} s.",
        mean=changes.mean_share,
        most=changes.largest_share,
        seconds=changes.largest_seconds,
    )


def unserved_remark(figures: Figures) -> list[str]:
    """Return a sentence, if some demand has no feeder."""
    count = round(figures.passengers_unserved)
    text = trn(
        "{count:,} changing passenger has no train to arrive by, and counts as not served.",
        "{count:,} changing passengers have no train to arrive by, and count as not served.",
        count,
    )
    return [text] if count else []


def network_summary(project: Project) -> str:
    """Return one line of text on what a file was read as."""
    return tr(
        "Trains: {trains:,}. Lines: {lines}. Stations: {stations:,}. Transfer directions: "
        "{directions:,}.",
        trains=len(project.timetable),
        lines=len({train.line for train in project.timetable.trains}),
        stations=len(project.network.stations),
        directions=sum(transfer.enabled for transfer in project.network.transfers),
    )
