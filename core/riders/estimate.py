"""This estimates trips from entries and exits, by iterative proportional fitting."""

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
_LARGEST_CHANGE = 10  # times, of a station's pull in one round, so that a near zero does no harm
_NEXT_TO_NOTHING = 1e-300  # in place of a sum of 0 that is divided by
_LEAST_RIDERS = 1e-3  # in a row that is kept


class Counts(NamedTuple):
    """This holds rows of a place, a band, and the riders who pass its gates then."""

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
    taken = table.times[departure_of(calls + 1)] - table.times[departure_of(calls)]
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


class _Fit:
    """This balances how strongly each place draws riders in each band, against its exits."""

    def __init__(self, entries: Counts, exits: Counts | None, seconds: Floats) -> None:
        count = len(seconds)
        self.bands, self._entering = entries.by_band(count)
        if exits is None:
            exit_bands = np.array([[0, self.bands.max() + LONGEST_JOURNEY]])
            self._leaving = self._entering.sum(axis=0, keepdims=True)
        else:
            exit_bands, self._leaving = exits.by_band(count)
        possible = np.isfinite(seconds) & ~np.eye(count, dtype=bool)
        seconds = np.where(possible, np.minimum(seconds, LONGEST_JOURNEY), 0)
        mean_seconds = max(1.0, seconds.sum() / max(1, possible.sum()))
        self._weight = possible * np.exp(-seconds / (_RELUCTANCE * mean_seconds))
        self._shares = [_exit_shares(band, seconds, exit_bands) for band in self.bands]
        self._pull = np.ones_like(self._leaving)

    def riders(self, band: int) -> Floats:
        """Return a band's riders. Those who leave when nothing was counted go by the mean pull."""
        shares = self._shares[band]
        counted = sum((share for _, share in shares), np.zeros_like(self._weight))
        drawn = np.maximum(0, 1 - counted) * self._pull.mean(axis=0)
        for exit_band, share in shares:
            drawn = drawn + share * self._pull[exit_band]
        return _scaled_to(self._weight * (drawn + 1e-9), self._entering[band])

    def balance(self) -> None:
        """Change each pull once, by how far the riders who arrive fall short of those counted."""
        arriving = np.zeros_like(self._leaving)
        for band, shares in enumerate(self._shares):
            flows = self.riders(band)
            for exit_band, share in shares:
                arriving[exit_band] += (flows * share).sum(axis=0)
        reached = arriving > 0
        wanted = self._leaving * arriving.sum() / max(1e-9, self._leaving[reached].sum())
        factor = np.divide(wanted, arriving, out=np.ones_like(self._pull), where=reached)
        self._pull *= np.clip(factor, 1 / _LARGEST_CHANGE, _LARGEST_CHANGE)
        self._pull /= self._pull.max()


def _scaled_to(flows: Floats, totals: Floats) -> Floats:
    """Return the `flows` scaled so that each origin's add up to its total."""
    return flows * (totals / np.maximum(flows.sum(axis=1), _NEXT_TO_NOTHING))[:, None]


def estimated_trips(entries: Counts, exits: Counts | None, seconds: Floats) -> tuple[Ints, Floats]:
    """Return rows of origin, destination, start and end, and their riders.

    They add up to the entries wherever a train leads.

    With no `exits`, a station is taken to draw as many riders over the day as it sends.
    """
    fit = _Fit(entries, exits, seconds)
    for _ in range(_ROUNDS):
        fit.balance()
    keys = []
    counts = []
    for number, band in enumerate(fit.bands):
        flows = fit.riders(number)
        least = np.minimum(_LEAST_RIDERS, flows.max(axis=1, keepdims=True))
        kept = _scaled_to(np.where(flows >= least, flows, 0), flows.sum(axis=1))
        pairs = np.argwhere(kept > 0)
        keys.append(np.column_stack((pairs, np.tile(band, (len(pairs), 1)))))
        counts.append(kept[kept > 0])
    return np.concatenate(keys), np.concatenate(counts)
