"""This names the headline figures, says what they mean, and writes their values."""

from typing import NamedTuple

import numpy as np

from core.measures.figures.values import Figures
from core.model.values.clock import format_duration
from core.text import tr

_MORE = 1  # is better
_LESS = -1
_NEITHER = 0
_BRIEF_DIGITS = 3
_WHOLE_SECONDS = 10  # a change of at least this many needs no decimal


class Figure(NamedTuple):
    """This tells how one `field` of `Figures` is named, explained and written."""

    field: str
    name: str
    meaning: str
    digits: int
    better: int  # +1 if more is better, -1 if less is, and 0 if neither
    unit: str = ""

    def value(self, figures: Figures) -> float | None:
        """Return the figure's value in its own unit."""
        value: float | None = getattr(figures, self.field)
        return value * 100 if value is not None and self.unit == "%" else value

    def text(self, value: float | None) -> str:
        """Return a value as people read it: a time in minutes and seconds, or with its unit."""
        if value is None:
            return "–"
        if self.unit == " s" and self.digits:
            return format_duration(value)
        return f"{value:,.{self.digits}f}{self.unit}".replace("-", "−")

    def change_text(self, change: float) -> str:
        """Return a change as text, with its sign. A share changes by points."""
        digits = 0 if self.unit == " s" and abs(change) >= _WHOLE_SECONDS else self.digits
        number = f"{change:+,.{digits}f}".replace("-", "−")
        return tr("{number} points", number=number) if self.unit == "%" else number + self.unit

    def brief(self, value: float | None) -> str:
        """Return a value as `text` does, but a coefficient with three significant digits."""
        if value is None or self.digits <= _BRIEF_DIGITS:
            return self.text(value)
        return f"{value:,.{_BRIEF_DIGITS - (value >= 1)}f}"

    def change_words(self, change: float) -> str:
        """Return a change's size with a word in place of its sign, as "18 s better" or "3 more"."""
        size = self.change_text(abs(change)).removeprefix("+")
        if self.digits > _BRIEF_DIGITS:
            size = np.format_float_positional(abs(change), precision=2, fractional=False, trim="-")
        if not self.digits and not self.unit:
            return tr("{size} more", size=size) if change > 0 else tr("{size} fewer", size=size)
        if change * self.better > 0:
            return tr("{size} better", size=size)
        return tr("{size} worse", size=size)

    def change(self, before: Figures, after: Figures) -> float | None:
        """Return the change between two sets of figures, rounded as it is shown."""
        old = self.value(before)
        new = self.value(after)
        return None if old is None or new is None else round(new - old, self.digits)


def headline_figures() -> dict[str, Figure]:
    """Return the figures that every project has, by field."""
    figures = (
        Figure(
            "syncs",
            tr("Syncs"),
            tr(
                "Connections in the period: a train leaves within the wait window after "
                "passengers from another line reach its platform. More is better."
            ),
            digits=0,
            better=_MORE,
        ),
        Figure(
            "syncs_day",
            tr("Syncs, whole day"),
            tr(
                "The same count for the whole day. The optimiser scores this, so that it cannot "
                "win in the period by losing outside it."
            ),
            digits=0,
            better=_MORE,
        ),
        Figure(
            "equilibrium",
            tr("Equilibrium"),
            tr(
                "The equilibrium coefficient measures how uneven the gaps between trains are, "
                "averaged over all lines and directions. Lower is better, and 0 is perfectly "
                "even. It needs five trains."
            ),
            digits=4,
            better=_LESS,
        ),
        Figure(
            "transfer_wait",
            tr("Transfer wait"),
            tr(
                "The mean wait on the platform when changing lines in the period. A wait counts "
                "for 20 minutes at most."
            ),
            digits=1,
            better=_LESS,
            unit=" s",
        ),
        Figure(
            "platform_wait",
            tr("Platform wait"),
            tr(
                "The mean wait of someone who walks onto a platform at a random time in the period."
            ),
            digits=1,
            better=_LESS,
            unit=" s",
        ),
        Figure(
            "transfer_efficiency",
            tr("Transfer efficiency"),
            tr(
                "The share of changing passengers who get a sync. Without demand data, each "
                "arriving train counts the same."
            ),
            digits=1,
            better=_MORE,
            unit="%",
        ),
        Figure(
            "trend_breach",
            tr("Gaps against the trend"),
            tr(
                "From peak to off-peak, gaps between trains should only widen, and the other way "
                "only narrow. These are the seconds by which they do the opposite. 0 is a smooth "
                "change."
            ),
            digits=0,
            better=_LESS,
            unit=" s",
        ),
    )
    return {figure.field: figure for figure in figures}


def further_figures() -> dict[str, Figure]:
    """Return the figures that only some projects have: the riders', and the vehicles."""
    meaning = tr(
        "The mean time from gate to gate of the riders who enter in the period. Less is better."
    )
    stranded = tr(
        "Riders with no arrival within three hours. Each counts as three hours of journey time."
    )
    figures = (
        Figure(
            "riders", tr("Riders"), tr("Those who enter in the period."), digits=0, better=_NEITHER
        ),
        Figure("journey_time", tr("Journey time"), meaning, digits=1, better=_LESS, unit=" s"),
        Figure(
            "origin_wait",
            tr("Wait at the origin"),
            tr("Until the first train leaves."),
            digits=1,
            better=_LESS,
            unit=" s",
        ),
        Figure(
            "riding_time",
            tr("Riding"),
            tr("The time aboard, dwells included."),
            digits=1,
            better=_LESS,
            unit=" s",
        ),
        Figure(
            "changing_time",
            tr("Changing"),
            tr("Walks and waits between trains."),
            digits=1,
            better=_LESS,
            unit=" s",
        ),
        Figure("stranded", tr("Stranded riders"), stranded, digits=0, better=_LESS),
        Figure(
            "vehicles",
            tr("Vehicles"),
            tr("The most that are out at once, added up over the lines."),
            digits=0,
            better=_LESS,
        ),
        Figure(
            "train_km",
            tr("Train-km"),
            tr("The distance that the day's trains run."),
            digits=0,
            better=_NEITHER,
        ),
        Figure(
            "train_hours",
            tr("Train-hours"),
            tr("The time that the day's trains are under way."),
            digits=1,
            better=_NEITHER,
        ),
    )
    return {figure.field: figure for figure in figures}


def figures_in(figures: Figures) -> list[Figure]:
    """Return the headline figures, and the further ones that these `figures` have."""
    further = (figure for figure in further_figures().values() if figure.value(figures) is not None)
    return [*headline_figures().values(), *further]


def verdict(change: float | None, better: int) -> str:
    """Return a word for a change; none where nothing changed, or neither way is better."""
    if not change or not better:
        return ""
    return tr("better") if change * better > 0 else tr("worse")
