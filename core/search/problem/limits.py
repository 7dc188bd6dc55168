"""This turns the rules into the kernels' rows, each widened to admit the search's start."""

import numpy as np

from core.arrays import Bools, Ints, offsets, records
from core.measures.figures.evaluation import Evaluation
from core.measures.rules.constraints import Constraints
from core.measures.rules.rows import UNBOUNDED
from core.measures.rules.slack import Slack, steps
from core.model.values.events import ARRIVALS, DEPARTURES, arrival_of
from core.search.kernels import data
from core.search.kernels.data import FAR, FENCES, REAL, Limits

_NO_LIMIT = 2 * FAR  # seconds; as far as from one fence to the other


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
    no_most = np.full(len(ending), UNBOUNDED)
    handovers = table.ends[ending], table.origins[beginning], turnaround, no_most
    return [*rows, handovers, _one_train_at_a_time(start)]


def _one_train_at_a_time(start: Evaluation) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the rows that keep two trips of a block from overlapping, as GTFS demands.

    Their stands at the terminus may outlast the turnaround.

    Some feeds write one stand into both trips. That is allowed as long as both have just the same
    times.
    """
    table = start.index.table
    times = start.times
    formations = start.formations
    arrives = table.ends[formations.before]
    leaves = table.origins[formations.after]
    now = times[leaves] - times[arrives]
    first = times[arrives + 1] - times[arrives]
    second = times[leaves] - times[leaves - 1]
    has_block = np.array([bool(train.block) for train in table.trains], bool)
    binds = has_block[formations.before] & (first + second > 0)
    low = np.minimum(first + second, now)
    high = np.where((now == first) & (now == second), now, UNBOUNDED)
    return arrives[binds], leaves[binds], low[binds], high[binds]


def _trains(start: Evaluation, slack: Slack, movable: Bools) -> np.ndarray:
    """Return the rows of `data.TRAIN`, with limits on the totals of the `movable` trains."""
    table = start.index.table
    times = start.times
    trains = np.flatnonzero(movable)
    rows = records(
        data.TRAIN, len(table), first=table.first_events, end=arrival_of(table.start[1:])
    )
    stands = times[DEPARTURES] - times[ARRIVALS]
    dwell = np.bincount(start.index.call_train, stands, len(table))[trains]
    running = times[table.last_events[trains]] - times[table.first_events[trains]] - dwell
    now = np.stack((running, dwell))
    change = slack.net_change(times, trains)
    limit = slack.net_limit[:, trains]
    rows["run_low"][trains], rows["dwell_low"][trains] = now - change + np.minimum(-limit, change)
    rows["run_high"][trains], rows["dwell_high"][trains] = now - change + np.maximum(limit, change)
    return rows


def _step_limits(start: Evaluation, slack: Slack, uncut: bool, rigid: bool) -> tuple[Ints, Ints]:
    """Return the least and the most seconds from each event's previous one."""
    step = steps(start.times)
    low = np.minimum(slack.step_low, step)
    high = np.maximum(slack.step_high, step)
    # A run of 0 s is one that the source did not time. Any few seconds would publish an impossible
    # speed.
    untimed = slack.standard_steps[ARRIVALS] == 0
    high[ARRIVALS] = np.where(untimed, step[ARRIVALS], high[ARRIVALS])
    # One that is longer than the slack allows was made so by hand, for a reason that the search
    # does not know.
    low = np.where(step > slack.step_high, step, low)
    if uncut:
        low = np.maximum(low, np.minimum(slack.standard_steps, step))
    if rigid:
        low = step.copy()
        high = step.copy()
    low[start.index.table.first_events] = -_NO_LIMIT
    high[start.index.table.first_events] = _NO_LIMIT
    return low, high


def _gaps_between_free(
    start: Evaluation, constraints: Constraints, free: Bools, earliest: Ints, latest: Ints
) -> list[Ints]:
    """Return columns of event, other, low and high, for the gaps of which both ends may move.

    Each gap stands under both its events. One with an end that is held still narrows the other
    end's `earliest` and `latest` instead.
    """
    times = start.times
    both_free = []
    for columns in _gap_rows(start, constraints):
        rows = np.flatnonzero(free[columns[0]] | free[columns[1]])
        first, second, low, high = (column[rows] for column in columns)
        for event, other, least, most in ((second, first, low, high), (first, second, -high, -low)):
            one = free[event] & ~free[other]
            held_at = times[other[one]]
            np.maximum.at(earliest, event[one], (held_at + least[one]).astype(earliest.dtype))
            np.minimum.at(latest, event[one], (held_at + most[one]).astype(latest.dtype))
            both = free[event] & free[other]
            both_free.append((event[both], other[both], least[both], most[both]))
    return [np.concatenate(column) for column in zip(*both_free, strict=True)]


def build_limits(
    start: Evaluation, constraints: Constraints, movable: Bools, uncut: bool, rigid: bool
) -> tuple[Limits, Ints]:
    """Return the limits, and two rows of events that they bind to each other.

    If `uncut`, no running time or dwell may fall below the standard. If trains are `rigid`, none
    may change at all.
    """
    times = start.times
    slack = constraints.slack
    free = np.repeat(movable, start.index.table.event_counts)
    earliest, latest = constraints.event_windows()
    earliest = np.where(free, np.minimum(earliest, times), times)
    latest = np.where(free, np.maximum(latest, times), times)
    event, other, low, high = _gaps_between_free(start, constraints, free, earliest, latest)
    order = np.argsort(event, kind="stable")
    gaps = records(data.GAP, len(order), other=other[order], low=low[order], high=high[order])
    gap_start = offsets(np.bincount(event, minlength=len(times)))
    step_low, step_high = _step_limits(start, slack, uncut, rigid)

    events = records(
        data.EVENT_LIMITS, len(times) + len(FENCES), step_low=-_NO_LIMIT, step_high=_NO_LIMIT
    )
    columns = {
        "start": times,
        "earliest": earliest,
        "latest": latest,
        "step_low": step_low,
        "step_high": step_high,
        "slot": slack.slots(free),
        "first_gap": gap_start[:-1],
        "end_gap": gap_start[1:],
    }
    for name, values in columns.items():
        events[name][REAL] = values
    return Limits(events, gaps, _trains(start, slack, movable)), np.stack((event, other))
