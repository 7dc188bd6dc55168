"""The rules as the kernels' rows, each widened to admit the timetable that the search starts
from.
"""

import numpy as np

from core.arrays import Bools, Ints, offsets, records
from core.measures.figures.evaluation import Evaluation
from core.measures.rules.constraints import Constraints
from core.measures.rules.rows import UNBOUNDED
from core.measures.rules.slack import Slack, steps
from core.model.values.events import ARRIVALS, DEPARTURES, arrival_of
from core.search.kernels import data
from core.search.kernels.data import FAR, FENCES, REAL, Limits


def _gap_rows(start: Evaluation, constraints: Constraints) -> list[tuple[Ints, Ints, Ints, Ints]]:
    """Return every rule between two events, as columns of first, second, low and high."""
    rows = []
    for gaps in constraints.gaps:
        now = gaps.values(start.times)
        # Trains at one time count as in the baseline's order, so one that has overtaken another
        # stays a second ahead.
        low = np.where(gaps.swapped, np.maximum(gaps.low, 1), gaps.low)
        rows.append((gaps.first, gaps.second, np.minimum(low, now), np.maximum(gaps.high, now)))
    # The search must not need more vehicles, so each working stays in time to take over its
    # vehicle.
    table = start.index.table
    ending, beginning = start.fleet.handovers(start.times)
    turnaround = np.maximum(0, start.formations.turnaround[ending])
    rows.append(
        (table.ends[ending], table.origins[beginning], turnaround, np.full(len(ending), UNBOUNDED))
    )
    return [*rows, _one_train_at_a_time(start)]


def _one_train_at_a_time(start: Evaluation) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the rows that keep two trips of a block from overlapping, as GTFS demands.

    Their stands at the terminus may outlast the turnaround.

    Some feeds write one stand into both trips. That is allowed as long as both have just the same
    times.
    """
    table = start.index.table
    times = start.times
    formations = start.formations
    arrives, leaves = table.ends[formations.before], table.origins[formations.after]
    now = times[leaves] - times[arrives]
    first = times[arrives + 1] - times[arrives]
    second = times[leaves] - times[leaves - 1]
    has_block = np.array([bool(train.block) for train in table.trains], bool)
    binds = has_block[formations.before] & (first + second > 0)
    low = np.minimum(first + second, now)
    high = np.where((now == first) & (now == second), now, UNBOUNDED)
    return arrives[binds], leaves[binds], low[binds], high[binds]


def _trains(start: Evaluation, slack: Slack, movable: Bools) -> np.ndarray:
    table = start.index.table
    times = start.times
    trains = np.flatnonzero(movable)
    rows = records(
        data.TRAIN, len(table), first=table.first_events, end=arrival_of(table.start[1:])
    )
    dwell = np.bincount(start.index.call_train, times[DEPARTURES] - times[ARRIVALS], len(table))[
        trains
    ]
    now = np.stack(
        (times[table.ends[trains] + 1] - times[table.origins[trains] - 1] - dwell, dwell)
    )
    change = slack.net_change(times, trains)
    limit = slack.net_limit[:, trains]
    rows["run_low"][trains], rows["dwell_low"][trains] = now - change + np.minimum(-limit, change)
    rows["run_high"][trains], rows["dwell_high"][trains] = now - change + np.maximum(limit, change)
    return rows


def build_limits(
    start: Evaluation, constraints: Constraints, movable: Bools, uncut: bool, rigid: bool
) -> tuple[Limits, Ints]:
    """Return the limits, and two rows of events that they bind to each other.

    If `uncut`, no running time or dwell may fall below the standard. If trains are `rigid`, none
    may change at all.
    """
    table = start.index.table
    times = start.times
    free = np.repeat(movable, table.event_counts)
    slack = constraints.slack
    earliest, latest = constraints.event_windows()
    earliest = np.where(free, np.minimum(earliest, times), times)
    latest = np.where(free, np.maximum(latest, times), times)
    both_free = []
    for first, second, low, high in _gap_rows(start, constraints):
        rows = np.flatnonzero(free[first] | free[second])
        first = first[rows]
        second = second[rows]
        low = low[rows]
        high = high[rows]
        for event, other, least, most in ((second, first, low, high), (first, second, -high, -low)):
            both = free[event] & free[other]
            one = free[event] & ~free[other]
            np.maximum.at(
                earliest, event[one], (times[other[one]] + least[one]).astype(earliest.dtype)
            )
            np.minimum.at(latest, event[one], (times[other[one]] + most[one]).astype(latest.dtype))
            both_free.append((event[both], other[both], least[both], most[both]))
    event, other, low, high = map(np.concatenate, zip(*both_free, strict=True))
    order = np.argsort(event, kind="stable")
    gap_start = offsets(np.bincount(event, minlength=len(times)))

    step = steps(times)
    step_low = np.minimum(slack.step_low, step)
    step_high = np.maximum(slack.step_high, step)
    # A run of 0 s is one that the source did not time. Any few seconds would publish an impossible
    # speed.
    step_high[ARRIVALS] = np.where(
        slack.standard_steps[ARRIVALS] == 0, step[ARRIVALS], step_high[ARRIVALS]
    )
    # One that is longer than the slack allows was made so by hand, for a reason that the search
    # does not know.
    step_low = np.where(step > slack.step_high, step, step_low)
    if uncut:
        step_low = np.maximum(step_low, np.minimum(slack.standard_steps, step))
    if rigid:
        step_low = step.copy()
        step_high = step.copy()
    step_low[table.first_events] = -2 * FAR
    step_high[table.first_events] = 2 * FAR

    events = records(
        data.EVENT_LIMITS, len(times) + len(FENCES), step_low=-2 * FAR, step_high=2 * FAR
    )
    columns = {
        "start": times,
        "earliest": earliest,
        "latest": latest,
        "step_low": step_low,
        "step_high": step_high,
    }
    columns |= {"slot": slack.slots(free), "first_gap": gap_start[:-1], "end_gap": gap_start[1:]}
    for name, values in columns.items():
        events[name][REAL] = values
    gaps = records(data.GAP, len(order), other=other[order], low=low[order], high=high[order])
    return Limits(events, gaps, _trains(start, slack, movable)), np.stack((event, other))
