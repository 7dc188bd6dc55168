"""This defines the figures of a timetable, and how they follow from its sums.

The riders' figures are in `core.riders`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from core.measures.figures.feeders import WAIT_CAP
from core.measures.figures.sums import LineSums, TransferSums
from core.model.values.clock import HOUR
from core.model.values.project import Project


@dataclass(frozen=True, kw_only=True)
class Figures:
    """These are the figures of all planning periods together.

    Times are seconds, and an undefined figure is None.

    Attributes:
        trains: The day's trains.
        lines: The day's lines.
        transfer_directions: Those in use.
        movable: The trains that the optimiser may move.
        feeders: Pairs of an arrival and a transfer direction.
        syncs: Connections within the wait window.
        syncs_day: The same over the whole day.
        transfer_wait: A feeder's mean wait.
        platform_wait: The mean wait of someone who walks in at random.
        equilibrium: The equilibrium coefficient; 0 is perfectly even.
        transfer_efficiency: The share of changing passengers who get a sync, from 0 to 1.
        trend_breach: The seconds by which headways go against the trend.
        passengers_synced: The passengers on feeders with a sync.
        passenger_wait: The transfer wait, weighted by demand.
        passengers_unserved: The demand in bands that have no feeder.
        vehicles: The vehicles that the day needs, on the lines whose turnarounds are followed.
        train_km: The distance that the day's trains run: along the feed's shapes, or else by
            straight lines.
        train_hours: The hours from each train's first departure to its last arrival, added up.
        riders: The riders who enter. This and the next five need trips.
        journey_time: Their mean time from entry to arrival, which is the sum of the next three.
        origin_wait: The part of it before the first train leaves.
        riding_time: The part aboard.
        changing_time: The part spent walking and waiting between trains.
        stranded: The riders with no arrival within three hours.
        period: Of the entries in `periods`, the start and the end.
        trend: Of those entries, the trend.
        periods: The same figures for each period on its own.
    """

    trains: int
    lines: int
    transfer_directions: int
    movable: int
    feeders: int
    syncs: int
    syncs_day: int
    transfer_wait: float | None
    platform_wait: float | None
    equilibrium: float | None
    transfer_efficiency: float | None
    trend_breach: int
    passengers_synced: float
    passenger_wait: float | None
    passengers_unserved: float = 0.0
    vehicles: int | None = None
    train_km: float | None = None
    train_hours: float | None = None
    riders: float | None = None
    journey_time: float | None = None
    origin_wait: float | None = None
    riding_time: float | None = None
    changing_time: float | None = None
    stranded: float | None = None
    period: tuple[int, int] | None = None
    trend: str | None = None
    periods: tuple["Figures", ...] = ()


def ratio(top: float, bottom: float) -> float | None:
    """Return a quotient, or None where there is nothing to divide by."""
    return float(top / bottom) if bottom else None


def figures_of(project: Project, lines: LineSums, transfers: TransferSums) -> Figures:
    """Return all but the riders' figures, from the sums of the plan in view."""
    periods = project.settings.planned
    metres = float(lines.metres.sum())  # NaN if any line's length is unknown
    of_day: dict[str, Any] = {
        "trains": int(lines.trains.sum()),
        "lines": _lines_of_day(project, lines),
        "transfer_directions": int(np.count_nonzero(transfers.feeders.sum(axis=1))),
        "syncs_day": int(transfers.syncs.sum()),
        "vehicles": int(lines.vehicles.sum()) if lines.followed.any() else None,
        "train_km": None if np.isnan(metres) else round(metres / 1000, 3),
        "train_hours": float(lines.seconds.sum()) / HOUR,
    }
    each = [
        _of_periods(lines, transfers, slice(number, number + 1)) for number in range(len(periods))
    ]
    movable = lines.movable_in_period.sum(axis=0).tolist()
    by_period = tuple(
        Figures(**of_day, **own, movable=count, period=period.span, trend=period.trend)
        for own, count, period in zip(each, movable, periods, strict=True)
    )
    all_periods = slice(0, len(periods))
    together = each[0] if len(periods) == 1 else _of_periods(lines, transfers, all_periods)
    return Figures(**of_day, **together, movable=int(lines.movable.sum()), periods=by_period)


def _of_periods(lines: LineSums, transfers: TransferSums, periods: slice) -> dict[str, Any]:
    """Return, by name, the fields of `Figures` that depend on the periods."""
    total = {name: float(column[:, periods].sum()) for name, column in transfers._asdict().items()}
    passengers = total["passengers"] + total["unserved"]
    coefficients = lines.equilibria[..., periods]
    defined = coefficients[~np.isnan(coefficients)]
    gap_squares = lines.gap_squares[:, periods].sum()
    gap_lengths = lines.gap_lengths[:, periods].sum()
    passenger_waits = total["passenger_waits"] + WAIT_CAP * total["unserved"]
    return {
        "feeders": int(total["feeders"]),
        "syncs": int(total["syncs"]),
        "transfer_wait": ratio(total["waits"], total["feeders"]),
        "platform_wait": ratio(gap_squares, 2 * gap_lengths),
        "equilibrium": ratio(defined.sum(), len(defined)),
        "transfer_efficiency": ratio(total["passengers_synced"], passengers),
        "trend_breach": int(lines.breaches[..., periods].sum()),
        "passengers_synced": total["passengers_synced"],
        "passenger_wait": ratio(passenger_waits, passengers),
        "passengers_unserved": total["unserved"],
    }


def _lines_of_day(project: Project, sums: LineSums) -> int:
    """Count all lines but those that run on other days only."""
    lines = project.network.lines
    idle = {line.id for line, trains in zip(lines, sums.trains.tolist(), strict=True) if not trains}
    if not idle:
        return len(lines)
    on_some_day = frozenset[str]().union(*(day.baseline.lines for day in project.tree.days))
    on_other_days_only = on_some_day - project.baseline.lines
    return len(lines) - len(idle & on_other_days_only)
