"""Trips estimated from entries and exits per station and band, by iterative proportional
fitting.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.model.lookups.index import Index
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.model.values.ridership import LONGEST_JOURNEY

_ROUNDS = 40  # the balance changes by less than a rider in a thousand after that many
# Seconds for a train, at the start and at each change; it only decides in which band a rider
# leaves.
_WAIT = 180
# A trip is less likely by 1/e for each such share of the network's mean journey. With no weight on
# time, the mean journey comes out a fifth too long.
_RELUCTANCE = 0.8
_LEAST_RIDERS = 1e-3  # in a row that is kept


class Counts(NamedTuple):
    """Rows of a place, a band, and the riders who pass its gates then."""

    place: Ints
    start: Ints
    end: Ints
    riders: Floats

    def by_band(self, places: int) -> tuple[Ints, Floats]:
        """Return the bands in their order, a row each, and the riders by band and place."""
        bands, band = np.unique(
            np.column_stack((self.start, self.end)), axis=0, return_inverse=True
        )
        table = np.zeros((len(bands), places))
        np.add.at(table, (band.ravel(), self.place), self.riders)
        return bands, table


def journey_seconds(project: Project, places: Sequence[tuple[str, ...]]) -> Floats:
    """Return roughly how many seconds it takes from each place to each, on the baseline.

    They are infinite where no train leads.
    """
    index = Index(project.as_baseline())
    network = project.network
    table = index.table
    count = len(network.stations)
    seconds = np.full((count, count), np.inf, np.float32)
    calls = np.flatnonzero(index.not_last)
    taken = table.times[2 * calls + 3] - table.times[departure_of(calls)]
    np.minimum.at(seconds, (index.call_station[calls], index.call_station[calls + 1]), taken)
    for transfer in network.transfers:
        ends = tuple(
            network.station_index[end.station] for end in (transfer.source, transfer.target)
        )
        seconds[ends] = min(seconds[ends], project.walk(transfer) + _WAIT)
    np.fill_diagonal(seconds, 0)
    for via in range(count):
        np.minimum(seconds, seconds[:, via, None] + seconds[via], out=seconds)
    stations = [[network.station_index[station] for station in place] for place in places]
    from_places = np.array([seconds[own].min(axis=0) for own in stations])
    return np.array([from_places[:, own].min(axis=1) for own in stations], float).T + _WAIT


def _exit_shares(band: Ints, seconds: Floats, exit_bands: Ints) -> list[tuple[int, Floats]]:
    """List the bands of exit that the riders of one band of entry reach.

    Each comes with the share of every pair's riders who leave in it.
    """
    start, end = band
    shares = []
    for number, (opens, closes) in enumerate(exit_bands.tolist()):
        if opens < end + seconds.max() and closes > start:
            overlap = np.minimum(end + seconds, closes) - np.maximum(start + seconds, opens)
            shares.append((number, (np.maximum(0, overlap) / (end - start)).astype(np.float32)))
    return shares


def estimated_trips(entries: Counts, exits: Counts | None, seconds: Floats) -> tuple[Ints, Floats]:
    """Return rows of origin, destination, start and end, and their riders.

    They add up to the entries wherever a train leads.

    With no `exits`, a station is taken to draw as many riders over the day as it sends.
    """
    count = len(seconds)
    bands, entering = entries.by_band(count)
    if exits is None:
        exit_bands = np.array([[0, bands.max() + LONGEST_JOURNEY]])
        leaving = entering.sum(axis=0, keepdims=True)
    else:
        exit_bands, leaving = exits.by_band(count)
    possible = np.isfinite(seconds) & ~np.eye(count, dtype=bool)
    seconds = np.where(possible, np.minimum(seconds, LONGEST_JOURNEY), 0)
    mean_seconds = max(1.0, seconds.sum() / max(1, possible.sum()))
    weight = possible * np.exp(-seconds / (_RELUCTANCE * mean_seconds))
    shares = [_exit_shares(band, seconds, exit_bands) for band in bands]
    pull = np.ones_like(leaving)

    def riders(band: int) -> Floats:
        """Return a band's riders. Those who leave when nothing was counted go by the mean pull."""
        counted = sum((share for _, share in shares[band]), np.zeros_like(weight))
        drawn = sum(
            (share * pull[own] for own, share in shares[band]),
            np.maximum(0, 1 - counted) * pull.mean(axis=0),
        )
        flows: Floats = weight * (drawn + 1e-9)
        return flows * (entering[band] / np.maximum(flows.sum(axis=1), 1e-300))[:, None]

    for _ in range(_ROUNDS):
        arriving = np.zeros_like(leaving)
        for band in range(len(bands)):
            flows = riders(band)
            for own, share in shares[band]:
                arriving[own] += (flows * share).sum(axis=0)
        wanted = leaving * arriving.sum() / max(1e-9, leaving[arriving > 0].sum())
        pull *= np.clip(
            np.divide(wanted, arriving, out=np.ones_like(pull), where=arriving > 0), 0.1, 10
        )
        pull /= pull.max()
    keys = []
    counts = []
    for band in range(len(bands)):
        flows = riders(band)
        kept = np.where(
            flows >= np.minimum(_LEAST_RIDERS, flows.max(axis=1, keepdims=True)), flows, 0
        )
        kept *= (flows.sum(axis=1) / np.maximum(kept.sum(axis=1), 1e-300))[:, None]
        pairs = np.argwhere(kept > 0)
        keys.append(np.column_stack((pairs, np.tile(bands[band], (len(pairs), 1)))))
        counts.append(kept[kept > 0])
    return np.concatenate(keys), np.concatenate(counts)
