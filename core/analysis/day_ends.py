"""The first and last trains at each interchange."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.analysis.comparison import Comparison
from core.analysis.finding import Finding, rounded
from core.analysis.transfers import transfer_names
from core.arrays import offsets
from core.measures.evaluation import Evaluation
from core.model.clock import format_time
from core.model.events import departure_of
from core.model.network import Transfer
from core.text import tr


class End(NamedTuple):
    """How a transfer direction's day begins and ends."""

    arrival: int  # of the direction's first, or last, feeder
    wait: int | None  # uncapped; None if no train is left
    stranded: int  # feeders of the direction that have no train left
    last_departure: int


def _ends(evaluation: Evaluation, last: bool) -> dict[Transfer, End]:
    feeders, times, index = evaluation.feeders, evaluation.times, evaluation.index
    arrivals, leaves = times[feeders.event], evaluation.connections(np.arange(len(feeders)))
    waits, found = times[leaves] - arrivals - feeders.walk, {}
    stranded_before = offsets((leaves < 0).astype(np.int64))
    last_departures = np.zeros(index.platform_count, times.dtype)
    np.maximum.at(last_departures, index.call_platform[index.departures], times[departure_of(index.departures)])
    for number, (first, end) in enumerate(pairwise(feeders.start.tolist())):
        if first < end:
            row = first + int(arrivals[first:end].argmax() if last else arrivals[first:end].argmin())
            found[feeders.transfers[number]] = End(
                arrival=int(arrivals[row]),
                wait=int(waits[row]) if leaves[row] >= 0 else None,
                stranded=int(stranded_before[end] - stranded_before[first]),
                last_departure=int(last_departures[feeders.targets[number]]),
            )
    return found


def _outcome(end: End) -> str:
    return tr("strands") if end.wait is None else tr("connects")


def strands(comparison: Comparison) -> bool:
    """Whether a last train strands its passengers, in the baseline or now."""
    ends = (_ends(each, last=True) for each in (comparison.before, comparison.after))
    return any(end.wait is None for own in ends for end in own.values())


def last_trains(comparison: Comparison) -> Finding:
    """Which last trains strand their passengers."""
    before, after = _ends(comparison.before, True), _ends(comparison.after, True)
    rows = sorted(
        (
            *transfer_names(comparison.after.index, transfer),
            format_time(end.arrival),
            format_time(end.last_departure),
            _outcome(before.get(transfer, end)),
            _outcome(end),
            end.stranded,
        )
        for transfer, end in after.items()
    )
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
    now, was = (sum(end.wait is None for end in ends.values()) for ends in (after, before))
    summary = tr(
        "The last train strands its passengers in {now} of {all} transfer directions ({was} in the baseline).",
        now=now,
        all=len(after),
        was=was,
    )
    return Finding(tr("Last trains"), columns, rows, remarks=[summary])


def first_trains(comparison: Comparison) -> Finding:
    """How long the first trains' passengers wait."""
    before, after = _ends(comparison.before, False), _ends(comparison.after, False)
    rows = [
        (
            *transfer_names(comparison.after.index, transfer), format_time(end.arrival),
            *(None if wait is None else rounded(wait / 60) for wait in (before.get(transfer, end).wait, end.wait)),
        )
        for transfer, end in sorted(after.items(), key=lambda item: -(item[1].wait or 0))
    ]  # fmt: skip
    columns = (tr("Station"), tr("From"), tr("To"), tr("First arrival"), tr("Wait before (min)"), tr("Wait now (min)"))
    return Finding(
        tr("First trains"),
        columns,
        rows,
        remarks=[tr("How long the first train's passengers wait for their connection; the longest first.")],
    ).minutes_as_durations({4: tr("Wait before"), 5: tr("Wait now")})
