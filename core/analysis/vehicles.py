"""This shows the vehicles that each line needs, against the baseline."""

import numpy as np

from core.analysis.finding import Chart, Finding, Series
from core.measures.figures.headline import further_figures
from core.measures.figures.values import Figures
from core.measures.vehicles.fleet import InUse
from core.model.values.network import Network
from core.text import tr


def _over_the_day(name: str, role: str, use: InUse, line: int | None) -> Series:
    change = np.diff(use.out, prepend=0)  # each line's count ends at 0
    own = np.argsort(use.time, kind="stable") if line is None else np.flatnonzero(use.line == line)
    return Series(name, use.time[own].tolist(), np.cumsum(change[own]).tolist(), role)


def mileage_sentence(before: Figures, after: Figures) -> str:
    """Say how far and for how long the day's trains run, beside the baseline's."""
    figures = [further_figures()[field] for field in ("train_km", "train_hours")]
    sentences = []
    for figure in figures:
        if figure.value(after) is not None:
            now = figure.text(figure.value(after))
            was = figure.text(figure.value(before))
            text = tr("{name}: {now} ({was} in the baseline).", name=figure.name, now=now, was=was)
            sentences.append(text)
    return " ".join(sentences)


def vehicles(
    network: Network, before: InUse, after: InUse, line: int | None = None, mileage: str = ""
) -> Finding:
    """Return a row per line, and the chart of one `line` or of all.

    `mileage` is a sentence to stand with them.
    """
    old = before.most(len(network.lines)).tolist()
    new = after.most(len(network.lines)).tolist()
    rows = [
        (own.name, was, now, now - was)
        for own, was, now in zip(network.lines, old, new, strict=True)
        if was or now
    ]
    series = [
        _over_the_day(tr("Baseline"), "baseline", before, line),
        _over_the_day(tr("Current"), "current", after, line),
    ]
    summary = tr("Vehicles needed: {now:,} ({was:,} in the baseline).", now=sum(new), was=sum(old))
    if not rows:
        summary = tr("Vehicles are not followed, as the turnaround rule is off.")
    columns = tr("Line"), tr("Before"), tr("Now"), tr("Change")
    chart = Chart("", tr("Vehicles out"), series, "steps", clock=True) if rows else None
    return Finding(tr("Vehicles"), columns, rows, chart, [f"{summary} {mileage}".strip()])
