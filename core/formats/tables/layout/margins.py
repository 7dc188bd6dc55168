"""This finds what looks like times at a grid's edge and is none: numbers, durations and strays."""

from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.formats.tables.cells.values import CLOCK, is_error
from core.formats.tables.layout.area import FAR_APART, Area, Kind
from core.model.values.clock import DAY

_MOSTLY = 0.8
_ROUNDING = 60  # seconds by which a stated duration may differ from the times


def _apart(one: Floats, other: Floats) -> float:
    """Return the usual seconds between two rows, on a 12-hour clock.

    It is NaN if they have no column in common.
    """
    both = np.abs(one - other)[~np.isnan(one - other)] % (DAY // 2)
    shorter_way = np.minimum(both, DAY // 2 - both)
    return float(np.median(shorter_way)) if len(both) else np.nan


def unmark_numbers(area: Area) -> None:
    """Unmark the rows of numbers that only look like times.

    A row at the edge of the times that is far from them holds train numbers, distances or
    durations.
    """
    timed = np.flatnonzero((area.kind == Kind.TIME).any(axis=1))
    # Destinations may stand between train numbers and their times.
    for row, following in pairwise(timed.tolist()):
        if _whole_among_punctuated(area, row, following):
            area.unmark(np.array([row]))
    after_gaps = np.flatnonzero(np.diff(area.rows[timed]) > 1) + 1
    for run in np.split(timed, after_gaps):
        for rows in (run.tolist(), run[::-1].tolist()):
            while len(rows) > 2 and (
                _is_no_time(area, *rows[:3]) or _is_duration(area, rows[0], rows[1:])
            ):
                area.unmark(np.array([rows.pop(0)]))


def _whole_among_punctuated(area: Area, edge: int, inner: int) -> bool:
    """Tell whether `edge` holds numbers such as 101, while `inner` has 22.15 or 22:15."""
    at_edge = area.text[edge, area.kind[edge] == Kind.TIME]
    inside = area.text[inner, area.kind[inner] == Kind.TIME]
    are_whole = all(cell.isdigit() and len(cell) > 2 for cell in at_edge)
    return are_whole and not any(cell.isdigit() for cell in inside)


def _is_no_time(area: Area, edge: int, inner: int, further: int) -> bool:
    times = area.kind[edge] == Kind.TIME
    # An error is a fault, and is never passed over.
    if not times.any() or any(map(is_error, area.text[edge, times])):
        return False
    numbers = not any(CLOCK.search(cell) for cell in area.text[edge, times])
    # Trains may have names such as "West 05:30".
    named = all(cell[0].isalpha() for cell in area.text[edge, times])
    unreadable = np.isnan(area.seconds[edge, times]).mean()
    if (numbers and unreadable > 0.25) or (named and unreadable > 0.99):
        return True
    if _whole_among_punctuated(area, edge, inner):
        return True
    step = np.nan_to_num(_apart(area.seconds[inner], area.seconds[further]))
    if numbers:
        return bool(_apart(area.seconds[edge], area.seconds[inner]) > 1800 + 6 * step)
    # A duration hardly changes from train to train, while the times do.
    own = area.seconds[edge, times]
    steps = np.abs(np.diff(area.seconds[[inner, further]][:, times]))
    if times.sum() < 2 or not area.text[edge, ~times].any():
        return False
    are_short = np.nanmax(own, initial=0) < FAR_APART
    least_step = np.nanmin(steps, initial=np.inf)
    hardly_change = np.isfinite(least_step) and np.ptp(own) < least_step / 4
    inner_are_times = np.nanmin(area.seconds[inner], initial=np.inf) > FAR_APART
    return bool(are_short and hardly_change and inner_are_times)


def _is_duration(area: Area, edge: int, others: list[int]) -> bool:
    """Tell whether `edge` gives the time from each train's first call to its last."""
    own = area.seconds[edge]
    columns = np.flatnonzero(own < FAR_APART)
    if len(columns) < max(2, _MOSTLY * np.count_nonzero(~np.isnan(own))):
        return False
    agreeing = 0
    for times, stated in zip(area.seconds[others][:, columns].T, own[columns], strict=True):
        known = times[~np.isnan(times)]
        if len(known) > 1:
            taken = (known[-1] - known[0]) % (DAY // 2)
            taken = min(taken, DAY // 2 - taken)
            is_no_time_of_day = abs(known[0] - stated) > stated
            agreeing += abs(taken - stated) <= _ROUNDING and is_no_time_of_day
    return bool(agreeing >= _MOSTLY * len(columns))


def unmark_strays(area: Area) -> None:
    """Unmark a time that is alone in its row, and has nothing to do with the grid's."""
    counts = (area.kind == Kind.TIME).sum(axis=1)
    if counts.max() < 3:
        return
    full = np.flatnonzero(counts > 1)
    for row in np.flatnonzero(counts == 1).tolist():
        column = int(np.argmax(area.kind[row] == Kind.TIME))
        nearest = int(full[np.abs(full - row).argmin()])
        gaps = np.abs(area.seconds[nearest] - area.seconds[row, column]) % DAY
        near = bool((np.minimum(gaps, DAY - gaps) < FAR_APART).any())
        labelled = np.count_nonzero(area.text[row]) > 1
        joined = bool(counts[min(row, nearest) : max(row, nearest) + 1].all())
        outside = not full[0] < row < full[-1]
        if (outside and not joined and not (near and labelled)) or not (near or labelled):
            area.unmark(np.array([row]))
