"""A project, flattened into what the kernels and the exact solver need."""

from copy import copy
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, key_call, key_group, key_time, offsets, pack, ranges
from core.errors import InputError
from core.measures import headways
from core.measures.bounds import Bounds, steps
from core.measures.evaluation import Evaluation
from core.measures.feeders import WAIT_CAP
from core.model.project import Project
from core.search.kernels import data
from core.search.kernels.data import FAR, Limits, Score, State
from core.search.params import Params
from core.text import tr


class Floor(NamedTuple):
    """A least transfer efficiency, for the network or for the feeders that arrive by one line."""

    line: str | None
    least: float
    transfers: Bools
    rows: Ints  # of `Score.feeders`
    passengers: Floats


def _narrow(array: Ints) -> Ints:
    return np.array(array, np.int32, order="C")


def _fenced(values: Ints, start: Ints, low: int, high: int) -> tuple[Ints, Ints]:
    """The groups of `values`, each between `low` and `high`, and where each value went."""
    groups = np.arange(len(start) - 1)
    places = np.arange(len(values)) + 2 * np.repeat(groups, np.diff(start)) + 1
    fenced = np.full(len(values) + 2 * len(groups), high, np.int32)
    fenced[start[:-1] + 2 * groups] = low
    fenced[places] = values
    return fenced, places


class Problem:
    def __init__(self, project: Project, params: Params, holds: Floats | None = None) -> None:
        self.project, self.params = project, params
        self.start = evaluation = Evaluation(project)
        self.index = index = evaluation.index
        self.bounds = Bounds(index, evaluation.times)
        self.events = len(evaluation.times)
        self.times: Ints = _narrow(np.append(evaluation.times, (-FAR, FAR)))

        lines = index.network.line_index
        if unknown := set(params.lines or ()) - lines.keys():
            raise InputError(tr("There is no line “{line}”", line=min(unknown)))
        chosen = [lines[line] for line in (lines if params.lines is None else params.lines)]
        self.movable: Bools = index.movable & np.isin(index.train_service // 2, chosen)
        self.free: Bools = np.repeat(self.movable[index.call_train], 2)
        self.related: Bools = np.zeros((index.network.service_count,) * 2, bool)

        self.limits = self._limits()
        self.score = self._score(np.ones(1) if holds is None else holds)
        self.services = self._services()

    def with_params(self, params: Params) -> "Problem":
        """The same problem for another search, with its own copy of the weights, which a search changes."""
        other = copy(self)
        other.params, other.score = params, self.score._replace(weights=self.score.weights.copy())
        return other

    def state(self) -> State:
        return State(self.times.copy(), self.services.copy())

    def _limits(self) -> Limits:
        index, bounds, table = self.index, self.bounds, self.index.table
        times = self.times[:-2]
        earliest = np.where(self.free, np.minimum(bounds.earliest, times), times)
        latest = np.where(self.free, np.maximum(bounds.latest, times), times)
        rows: list[Ints] = [np.zeros((4, 0), np.int32)]
        for gaps in bounds.gaps:
            now = gaps.values(times)
            low, high = np.minimum(gaps.low, now), np.maximum(gaps.high, now)
            for event, other, least, most in (
                (gaps.second, gaps.first, low, high),
                (gaps.first, gaps.second, -high, -low),
            ):
                both, one = self.free[event] & self.free[other], self.free[event] & ~self.free[other]
                np.maximum.at(earliest, event[one], times[other[one]] + least[one])
                np.minimum.at(latest, event[one], times[other[one]] + most[one])
                rows.append(_narrow(np.stack((event[both], other[both], least[both], most[both]))))
        links = np.concatenate(rows, axis=1)
        links = links[:, np.argsort(links[0], kind="stable")]
        one, other = index.train_service[index.call_train[links[:2] >> 1]]
        self.related[one, other] = True

        step = steps(times)
        step_low, step_high = np.minimum(bounds.step_low, step), np.maximum(bounds.step_high, step)
        if self.params.robust:  # a shortened run has less time in which to make up a delay
            step_low[0::2] = np.maximum(step_low, np.minimum(steps(table.base), step))[0::2]
        step_low[table.origins - 1], step_high[table.origins - 1] = -2 * FAR, 2 * FAR
        change = bounds.net_change(times, np.arange(len(table)))
        dwell = np.bincount(index.call_train, step[1::2], len(table))
        base = np.stack((times[table.ends + 1] - times[table.origins - 1] - dwell, dwell)) - change
        least, most = base + np.minimum(-bounds.net_limit, change), base + np.maximum(bounds.net_limit, change)
        return Limits(
            start=self.times,
            earliest=_narrow(earliest),
            latest=_narrow(latest),
            step_low=_narrow(np.append(step_low, -2 * FAR)),
            step_high=_narrow(np.append(step_high, 2 * FAR)),
            slot=_narrow(bounds.slots),
            link_start=_narrow(offsets(np.bincount(links[0], minlength=self.events))),
            links=_narrow(links[1:].T),
            train_start=_narrow(2 * table.start),
            train_limits=_narrow(np.stack((least[0], most[0], least[1], most[1]), axis=1)),
        )

    def _weights(self) -> Floats:
        feeders, station = self.start.feeders, self.index.network.station
        weights = np.array([t.weight * station(t.source.station).weight for t in feeders.transfers], float)
        return weights[feeders.transfer] * (1 if self.params.objective == "syncs" else feeders.passengers)

    def _score(self, holds: Floats) -> Score:
        index, feeders, times, settings = self.index, self.start.feeders, self.times, self.project.settings
        calls, fence = len(index.call_train), (self.events, self.events + 1)
        least, most = settings.wait_window

        # Trains level in time keep the baseline's order, as the rules between them do.
        keys = np.sort(
            pack(
                index.call_platform[index.departures], times[2 * index.departures + 1], np.arange(len(index.departures))
            )
        )
        departing = index.departures[key_call(keys)]
        departures, places = _fenced(2 * departing + 1, index.departure_start, *fence)
        departure_at = np.full(calls, -1, np.int32)
        departure_at[departing] = places

        groups = [events[np.argsort(departure_at[events >> 1])] for events in self.start.references]
        self._reference_start = offsets(np.array([len(events) for events in groups], np.int64))
        measured = np.concatenate([np.zeros(0, np.int64), *groups])
        references, places = _fenced(measured, self._reference_start, *fence)
        reference_at = np.full(calls, -1, np.int32)
        reference_at[measured >> 1] = places

        order = np.lexsort((times[feeders.event], feeders.transfer))
        event, walk = feeders.event[order], feeders.walk + least
        fenced, rows = _fenced(event, feeders.start, *fence)
        table = np.zeros((len(fenced), 3), np.int32)
        table[:, 0], table[rows, 1] = fenced, walk
        table[rows, 2] = np.searchsorted(keys, pack(feeders.target, times[event] + walk)) + 2 * feeders.target + 1
        weights = np.zeros((len(fenced), 2))
        weights[rows, 0] = self._weights()[order]

        first, end = index.departure_start[feeders.targets], index.departure_start[feeders.targets + 1]
        fed, by = ranges(first, end), np.repeat(np.arange(len(first)), end - first)
        near = np.searchsorted(pack(feeders.transfer, times[event] + walk), pack(by, key_time(keys[fed]))) + 2 * by + 1
        owners = np.concatenate((event, 2 * departing[fed] + 1))
        listed = np.flatnonzero(self.free[owners])
        listed = listed[np.argsort(owners[listed], kind="stable")]
        source, target = index.platform_service[feeders.sources], index.platform_service[feeders.targets]
        self.related[source, target] = self.related[target, source] = True

        self.horizon = max(most, WAIT_CAP) + len(holds) // 2
        self.live_rows: Ints = _narrow(rows[self.free[event] | self._meets_free(keys, departing, event, walk)])
        self.floors = self._floors(rows, order)
        kinds = {"wait": data.WAIT, "passengers": data.FIRST}
        kinds["syncs"] = data.PAIRS if settings.count == "pairs" else data.FIRST
        return Score(
            kind=kinds[self.params.objective],
            least=least,
            width=most - least,
            cap=WAIT_CAP,
            departures=departures,
            departure_at=departure_at,
            references=references,
            reference_at=reference_at,
            feeders=table,
            weights=weights,
            feeder_start=_narrow(offsets(np.bincount(owners[listed], minlength=self.events))),
            feeder_rows=_narrow(np.concatenate((rows, near))[listed]),
            holds=holds,
        )

    def _meets_free(self, keys: Ints, departing: Ints, event: Ints, walk: Ints) -> Bools:
        """Whether a movable departure can come near each feeder."""
        leaving, target = 2 * departing + 1, self.start.feeders.target
        free, platform = self.free[leaving], key_group(keys)
        first, last = np.full((2, self.index.platform_count), [[FAR], [-FAR]])
        np.minimum.at(first, platform[free], self.limits.earliest[leaving[free]])
        np.maximum.at(last, platform[free], self.limits.latest[leaving[free]])
        ready = self.times[event] + walk
        return (ready >= first[target] - self.horizon) & (ready <= last[target] + self.horizon)

    def _floors(self, rows: Ints, order: Ints) -> list[Floor]:
        feeders, settings = self.start.feeders, self.project.settings
        wanted: dict[str | None, float | None] = {None: settings.rules.efficiency_floor}
        wanted |= {line: changed.get("efficiency_floor") for line, changed in settings.line_rules.items()}
        passengers = (feeders.passengers * feeders.in_period)[order]
        floors = []
        for line, least in wanted.items():
            transfers = np.array([line in (None, transfer.source.line) for transfer in feeders.transfers], bool)
            counted = transfers[feeders.transfer] & (passengers > 0)
            if least and counted.any():
                floors.append(Floor(line, least, transfers, _narrow(rows[counted]), passengers[counted]))
        return floors

    def _services(self) -> Floats:
        index, start, score = self.index, self.start, self.score
        services = np.zeros((index.network.service_count, data.COLUMNS))
        squares = headways.service_squares(index, start.gap_sums)
        gaps = [start.headways(service) for service in range(len(services))]
        fences = 2 * np.arange(len(services))
        services[:, data.SQUARES] = squares
        services[:, data.SQUARES_CAP] = np.where(
            index.rule("regularity"), np.maximum(squares, self.bounds.base_squares), np.inf
        )
        services[:, data.SPREAD] = [len(some) * some.var() if len(some) else 0 for some in gaps]
        services[:, data.BREACH] = start.breaches
        services[:, [data.SPREAD_CAP, data.BREACH_CAP]] = np.inf
        services[:, data.TREND] = np.repeat([headways.TREND_SIGN[rules.trend] for rules in index.rules], 2)
        services[:, data.REFERENCE_FIRST] = self._reference_start[:-1] + fences + 1
        services[:, data.REFERENCE_LAST] = self._reference_start[1:] + fences
        services[:, data.STEP] = index.rule("step")
        services[:, data.TIED] = index.rule("one_profile")
        own = (index.rule("headway_min") >= score.width) & (score.kind != data.WAIT)
        services[:, data.SEPARABLE] = own | (score.kind == data.PAIRS)

        # The equilibrium coefficient is the sum of each service's spread times its share.
        factors = np.array([headways.equilibrium_factor(len(some)) / max(1, len(some)) for some in gaps])
        self.spread_shares: Floats = factors / max(1, np.count_nonzero(factors))
        self.equilibrium_cap = np.inf
        if index.rule("regularity").all() and factors.any():
            spreads = [
                len(some) * some.var() if len(some) else 0
                for some in (headways.headways(index.table.base[e]) for e in start.references)
            ]
            self.equilibrium_cap = max(self.spread_shares @ spreads, self.spread_shares @ services[:, data.SPREAD])
        return services
