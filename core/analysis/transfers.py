"""This shows what changed for passengers who change lines."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from core.analysis.comparison import Comparison
from core.analysis.finding import Chart, Finding, Series, rounded
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.feeders import WAIT_CAP
from core.measures.figures.sums import TransferSums
from core.model.lookups.index import Index
from core.model.lookups.interchanges import interchanges
from core.model.values.clock import format_minute
from core.model.values.network import Network, Transfer
from core.text import tr

_WAIT_BIN = 30  # seconds in a bar of the chart of waits
_TIME_BIN = 900  # seconds in a point of the chart of syncs


class DirectionTally(NamedTuple):
    """This counts the feeders, syncs and waits of one transfer direction in the period."""

    feeders: int
    syncs: int
    wait: float
    passengers: float
    synced_feeders: int

    @property
    def missed(self) -> int:
        """Return the feeders that have no sync."""
        return self.feeders - self.synced_feeders


def tallies(network: Network, sums: TransferSums) -> dict[Transfer, DirectionTally]:
    """Return the periods' sums for each transfer direction that has feeders in them."""

    def in_periods(column: np.ndarray) -> np.ndarray:
        return column[:-1, :-1].sum(axis=1)

    feeders = in_periods(sums.feeders)
    syncs = in_periods(sums.syncs)
    waits = in_periods(sums.waits)
    passengers = in_periods(sums.passengers)
    synced = in_periods(sums.synced_feeders)
    columns = (
        feeders.astype(int),
        syncs.astype(int),
        waits / np.maximum(1, feeders),
        passengers,
        synced.astype(int),
    )
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return {
        transfer: DirectionTally(*row)
        for transfer, row in zip(network.transfers, rows, strict=True)
        if row[0]
    }


def transfer_names(index: Index, transfer: Transfer) -> tuple[str, str, str]:
    """Return where a transfer is made, from which service, and to which."""
    stations = dict.fromkeys(
        index.network.station(end.station).name for end in (transfer.source, transfer.target)
    )
    return (
        " → ".join(stations),
        index.platform_service_name(transfer.source),
        index.platform_service_name(transfer.target),
    )


def wait_distribution(comparison: Comparison) -> Finding:
    """Return a chart of the feeders by the length of their wait."""
    bins = WAIT_CAP // _WAIT_BIN + 1
    counts = [
        np.bincount(each.waits[each.feeders.in_period] // _WAIT_BIN, minlength=bins)
        for _, _, each in comparison.roles()
    ]
    filled = np.flatnonzero(counts[0] + counts[1])
    used = int(filled.max(initial=0)) + 1
    starts = np.arange(used) * _WAIT_BIN
    labels = [
        f"{start}–{start + _WAIT_BIN - 1}"
        if start < WAIT_CAP
        else tr("{cap} or more", cap=WAIT_CAP)
        for start in starts.tolist()
    ]
    before, after = (count[:used].tolist() for count in counts)
    middles = (starts + _WAIT_BIN / 2).tolist()
    series = [
        Series(name, middles, y, role)
        for (name, role, _), y in zip(comparison.roles(), (before, after), strict=True)
    ]
    rows = list(zip(labels, before, after, strict=True))
    return Finding(
        tr("Transfer waits"),
        (tr("Wait (s)"), tr("Arriving trains before"), tr("Arriving trains now")),
        rows,
        Chart(tr("Wait (s)"), tr("Feeders"), series, "bars"),
    )


def syncs_by_time(comparison: Comparison) -> Finding:
    """Return a chart of the syncs by the quarter of an hour."""
    slots = [
        each.index.table.base[each.feeders.event] // _TIME_BIN for _, _, each in comparison.roles()
    ]
    every = np.concatenate(slots)
    first, end = (int(every.min()), int(every.max()) + 1) if len(every) else (0, 0)
    before_syncs = np.bincount(slots[0], comparison.before.syncs, end)
    after_syncs = np.bincount(slots[1], comparison.after.syncs, end)
    before = before_syncs[first:].astype(int).tolist()
    after = after_syncs[first:].astype(int).tolist()
    starts = [slot * _TIME_BIN for slot in range(first, end)]
    rows = [
        (format_minute(start), old, new, new - old)
        for start, old, new in zip(starts, before, after, strict=True)
    ]
    series = [
        Series(name, starts, y, role)
        for (name, role, _), y in zip(comparison.roles(), (before, after), strict=True)
    ]
    chart = Chart(tr("Arrival of the first train"), tr("Syncs per 15 min"), series, clock=True)
    return Finding(
        tr("Syncs by time of day"),
        (tr("From"), tr("Syncs before"), tr("Syncs now"), tr("Change")),
        rows,
        chart,
    )


class _Change(NamedTuple):
    """This is how one transfer direction fares in the baseline, and now."""

    transfer: Transfer
    old: DirectionTally
    now: DirectionTally


def _directions(comparison: Comparison) -> list[_Change]:
    network = comparison.project.network
    before = tallies(network, comparison.before.transfer_sums())
    after = tallies(network, comparison.after.transfer_sums())
    return [_Change(transfer, before.get(transfer, now), now) for transfer, now in after.items()]


def _direction_table(
    comparison: Comparison,
    title: str,
    chosen: list[_Change],
    remarks: list[str],
) -> Finding:
    rows = [
        (
            *transfer_names(comparison.after.index, transfer),
            now.feeders,
            old.syncs,
            now.syncs,
            rounded(old.wait),
            rounded(now.wait),
            rounded(now.wait - old.wait),
        )
        for transfer, old, now in chosen
    ]
    columns = (
        tr("Station"),
        tr("From"),
        tr("To"),
        tr("Feeders"),
        tr("Syncs before"),
        tr("Syncs now"),
        tr("Wait before (s)"),
        tr("Wait now (s)"),
        tr("Change (s)"),
    )
    return Finding(title, columns, rows, remarks=remarks)


def worst_directions(comparison: Comparison) -> Finding:
    """Return the transfer directions with the longest mean waits."""
    chosen = sorted(_directions(comparison), key=lambda each: -each.now.wait)
    return _direction_table(
        comparison,
        tr("Worst transfer directions"),
        chosen,
        [tr("The longest mean waits come first.")],
    )


def winners_and_losers(comparison: Comparison) -> Finding:
    """Return the transfer directions whose waits or syncs changed."""
    changed = [
        each
        for each in _directions(comparison)
        if (each.old.wait, each.old.syncs) != (each.now.wait, each.now.syncs)
    ]
    changed.sort(key=lambda each: (each.old.wait - each.now.wait) * max(each.now.passengers, 1e-9))
    summary = tr(
        "Transfer directions with longer waits: {lost}; with shorter waits: {won}; with fewer "
        "syncs: {fewer}. Those who lost most time come first.",
        lost=sum(now.wait > old.wait for _, old, now in changed),
        won=sum(now.wait < old.wait for _, old, now in changed),
        fewer=sum(now.syncs < old.syncs for _, old, now in changed),
    )
    return _direction_table(
        comparison,
        tr("Winners and losers by transfer"),
        changed,
        [summary if changed else tr("Nothing differs from the baseline yet.")],
    )


def station_kinds() -> list[str]:
    """Return the paper's kinds of interchange."""
    return [tr("Crisscross"), tr("Triple-line"), tr("T"), tr("Connection point"), tr("Other")]


class KindTally(NamedTuple):
    """This counts the interchanges of one kind, with their directions and their syncs."""

    interchanges: int
    directions: int
    syncs: int


# The positions in `station_kinds`, by an interchange's lines and then its transfer directions.
_TWO_LINE_KINDS = {8: 0, 4: 2, 2: 3}
_THREE_LINE_KIND = 1
_OTHER_KIND = 4


def _kind(lines: int, directions: int) -> int:
    """Return the kind of an interchange with so many lines and transfer directions."""
    if lines == 2:
        return _TWO_LINE_KINDS.get(directions, _OTHER_KIND)
    return _THREE_LINE_KIND if lines == 3 else _OTHER_KIND


def syncs_per_kind(evaluation: Evaluation) -> list[KindTally]:
    """Return the syncs at each kind of interchange, in the order of `station_kinds`."""
    transfers = evaluation.feeders.transfers
    group = interchanges(transfers)
    sizes = Counter(group[transfer.source.station] for transfer in transfers)
    ends = [end for transfer in transfers for end in (transfer.source, transfer.target)]
    lines_at = {(group[end.station], end.line) for end in ends}
    lines = Counter(interchange for interchange, _ in lines_at)
    kinds = {interchange: _kind(lines[interchange], size) for interchange, size in sizes.items()}
    kind = np.array([kinds[group[transfer.source.station]] for transfer in transfers], int)
    counts = Counter(kinds.values())
    found = []
    for number in range(_OTHER_KIND + 1):
        own = kind == number
        syncs = evaluation.totals.syncs[:-1, own].sum()
        found.append(KindTally(counts[number], int(own.sum()), int(syncs)))
    return found


def syncs_by_kind(comparison: Comparison) -> Finding:
    """Return the paper's Table 7, for the kinds that the network has."""
    before = syncs_per_kind(comparison.before)
    after = syncs_per_kind(comparison.after)
    present = [kind for kind, now in enumerate(after) if now.interchanges]
    names = [station_kinds()[kind] for kind in present]
    before, after = ([each[kind] for kind in present] for each in (before, after))
    rows = [
        (
            name,
            now.interchanges,
            now.directions,
            old.syncs,
            now.syncs,
            rounded(now.syncs / now.directions),
        )
        for name, old, now in zip(names, before, after, strict=True)
    ]
    series = [
        Series(name, range(len(names)), [kind.syncs for kind in kinds], role)
        for (name, role, _), kinds in zip(comparison.roles(), (before, after), strict=True)
    ]
    columns = (
        tr("Kind"),
        tr("Interchanges"),
        tr("Directions"),
        tr("Syncs before"),
        tr("Syncs now"),
        tr("Per direction"),
    )
    return Finding(
        tr("Syncs by kind of station"),
        columns,
        rows,
        Chart("", tr("Syncs"), series, "bars", categories=names),
    )


class InterchangeTally(NamedTuple):
    """This adds up all of one interchange's transfer directions in the period."""

    feeders: int
    missed: int  # feeders with no sync
    wait: float  # their mean, in seconds


def interchange_tallies(
    network: Network, sums: TransferSums, group: Mapping[str, str]
) -> dict[str, InterchangeTally]:
    """Return the feeders, syncs and waits of each interchange.

    `group` gives each station's interchange.
    """
    directions = defaultdict(list)
    for transfer, tally in tallies(network, sums).items():
        directions[group[transfer.source.station]].append(tally)
    found = {}
    for interchange, own in directions.items():
        feeders = sum(tally.feeders for tally in own)
        wait = sum(tally.wait * tally.feeders for tally in own) / feeders
        found[interchange] = InterchangeTally(feeders, sum(tally.missed for tally in own), wait)
    return found
