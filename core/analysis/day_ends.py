"""This looks at the first and last trains at each interchange."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.analysis.comparison import Comparison
from core.analysis.finding import Duration, Finding, rounded
from core.analysis.transfers import transfer_names
from core.arrays import offsets
from core.measures.figures.evaluation import Evaluation
from core.measures.live.holds import hold, rules_broken_by
from core.measures.live.state import Live
from core.measures.rules.rows import NO_EVENT
from core.model.lookups.index import Index
from core.model.values.clock import format_duration, format_time
from core.model.values.events import departure_of
from core.model.values.network import Transfer
from core.progress import Progress, silent
from core.text import tr

_LONGEST_HOLD = 900  # seconds; a longer one is a new last train, and no hold


class End(NamedTuple):
    """This tells how the day begins and ends for the riders of one transfer direction."""

    arrival: int  # of the direction's first, or last, feeder
    wait: int | None  # uncapped; None if no train is left
    stranded: int  # feeders of the direction that have no train left
    last_departure: int
    last_event: int  # that departure
    ready: int  # when the feeder's riders are on the platform


class Hold(NamedTuple):
    """This is the least wait by which a last train would take the riders of a last feeder."""

    transfer: Transfer
    departure: int  # the event that is held
    seconds: int


def _ends(evaluation: Evaluation, last: bool) -> dict[Transfer, End]:
    """Return how each transfer direction's first feeder fares, or its `last`."""
    feeders = evaluation.feeders
    times = evaluation.times
    index = evaluation.index
    arrivals = times[feeders.event]
    leaves = evaluation.connections(np.arange(len(feeders)))
    waits = times[leaves] - arrivals - feeders.walk
    found = {}
    stranded_before = offsets((leaves < 0).astype(np.int64))
    by_time = index.departures[np.argsort(times[departure_of(index.departures)], kind="stable")]
    last_events = np.full(index.platform_count, NO_EVENT)
    last_events[index.call_platform[by_time]] = departure_of(by_time)
    last_departures = np.where(last_events == NO_EVENT, 0, times[last_events])
    for number, (first, end) in enumerate(pairwise(feeders.start.tolist())):
        if first < end:
            own = arrivals[first:end]
            row = first + int(own.argmax() if last else own.argmin())
            found[feeders.transfers[number]] = End(
                arrival=int(arrivals[row]),
                wait=int(waits[row]) if leaves[row] >= 0 else None,
                stranded=int(stranded_before[end] - stranded_before[first]),
                last_departure=int(last_departures[feeders.targets[number]]),
                last_event=int(last_events[feeders.targets[number]]),
                ready=int(arrivals[row] + feeders.walk[row]),
            )
    return found


def _outcome(end: End) -> str:
    return tr("strands") if end.wait is None else tr("connects")


def strands(comparison: Comparison) -> bool:
    """Tell whether a last train strands its passengers, in the baseline or now."""
    ends = (_ends(each, last=True) for each in (comparison.before, comparison.after))
    return any(end.wait is None for own in ends for end in own.values())


def last_trains(comparison: Comparison) -> Finding:
    """Return a table of the last trains that strand their passengers."""
    before = _ends(comparison.before, last=True)
    after = _ends(comparison.after, last=True)
    rows = [
        (
            *transfer_names(comparison.after.index, transfer),
            format_time(end.arrival),
            format_time(end.last_departure),
            _outcome(before.get(transfer, end)),
            _outcome(end),
            end.stranded,
        )
        for transfer, end in after.items()
    ]
    rows.sort()
    columns = (
        tr("Station"),
        tr("From"),
        tr("To"),
        tr("Last arrival"),
        tr("Last departure"),
        tr("Before"),
        tr("Now"),
        tr("Trains stranded"),
    )
    now = sum(end.wait is None for end in after.values())
    was = sum(end.wait is None for end in before.values())
    summary = tr(
        "The last train strands its passengers in {now} of {all} transfer directions ({was} in "
        "the baseline).",
        now=now,
        all=len(after),
        was=was,
    )
    return Finding(tr("Last trains"), columns, rows, remarks=[summary])


def holds(comparison: Comparison) -> list[Hold]:
    """List the holds that would make the missed connections of last trains, the shortest first."""
    index = comparison.after.index
    least_wait = comparison.project.settings.wait_window[0]
    found = []
    for transfer, end in _ends(comparison.after, last=True).items():
        is_missed = end.wait is None and end.last_event != NO_EVENT
        if not is_missed or index.locked[index.train_at(end.last_event)]:
            continue
        step = comparison.project.settings.rules_for(transfer.target.line).step
        too_early_by = end.ready + least_wait - end.last_departure
        seconds = math.ceil(too_early_by / step) * step
        if 0 < seconds <= _LONGEST_HOLD:
            found.append(Hold(transfer, end.last_event, seconds))
    return sorted(found, key=lambda each: each.seconds)


def hold_sentence(index: Index, held: Hold) -> str:
    """Say which train a hold keeps where, and for whom."""
    station, source, target = transfer_names(index, held.transfer)
    cause = tr("Hold {target} at {station} for {time}, for {source}")
    return cause.format(
        target=target, station=station, time=format_duration(held.seconds), source=source
    )


def possible_holds(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return a row for each hold, with the rules that it would break."""
    project = comparison.project
    found = holds(comparison)
    live = Live(project)
    rows = []
    for number, each in enumerate(found):
        progress(number / len(found))
        broken = rules_broken_by(live, hold(project.timetable, each.departure, each.seconds))
        rules = "; ".join(broken) or tr("none")
        rows.append((*transfer_names(live.index, each.transfer), Duration(each.seconds), rules))
    columns = (tr("Station"), tr("From"), tr("To"), tr("Hold"), tr("Rules that it would break"))
    remark = tr(
        "The least hold of the last train that would make each missed connection, up to 15 minutes."
    )
    return Finding(tr("Holds"), columns, rows, remarks=[remark])


def first_trains(comparison: Comparison) -> Finding:
    """Return a table of how long the first trains' passengers wait, in minutes."""
    before = _ends(comparison.before, last=False)
    after = _ends(comparison.after, last=False)

    def minutes(wait: int | None) -> float | None:
        return None if wait is None else rounded(wait / 60)

    longest_first = sorted(after, key=lambda transfer: -(after[transfer].wait or 0))
    rows = []
    for transfer in longest_first:
        end = after[transfer]
        names = transfer_names(comparison.after.index, transfer)
        wait_before = before.get(transfer, end).wait
        rows.append((*names, format_time(end.arrival), minutes(wait_before), minutes(end.wait)))
    columns = (
        tr("Station"),
        tr("From"),
        tr("To"),
        tr("First arrival"),
        tr("Wait before (min)"),
        tr("Wait now (min)"),
    )
    remark = tr(
        "How long the first train's passengers wait for their connection; the longest first."
    )
    finding = Finding(tr("First trains"), columns, rows, remarks=[remark])
    return finding.minutes_as_durations({4: tr("Wait before"), 5: tr("Wait now")})
