"""This measures a timetable in full, and keeps it current as its times change."""

from functools import cached_property

import numpy as np
from typing_extensions import override

from core.arrays import Bools, Floats, Ints
from core.measures.figures import headways
from core.measures.figures.connections import Connections
from core.measures.figures.sums import LineSums, per_line
from core.measures.figures.values import Figures, figures_of
from core.measures.vehicles.fleet import Fleet, Formations, formations_of
from core.model.lookups.index import Index
from core.model.values.project import Project


class Evaluation(Connections):
    """This holds a timetable's connections, headways and vehicles: all that its figures need."""

    def __init__(
        self,
        project: Project,
        index: Index | None = None,
        formations: Formations | None = None,
        wanted: Bools | None = None,
    ) -> None:
        """`wanted` marks the transfer directions to follow. By default all are."""
        index = index or Index(project)
        self.formations = formations or formations_of(index)
        super().__init__(index, self.formations, project.timetable.times.copy(), wanted)
        self.fleet = Fleet(index, self.formations)
        self.references = headways.reference_events(index)
        self.gap_sums = headways.gap_sums(index, self.departures[:-1])
        # A row per service and a column per period. An undefined coefficient is NaN.
        self.equilibria: Floats = np.full((index.network.service_count, len(index.periods)), np.nan)
        self.breaches: Ints = np.zeros(self.equilibria.shape, np.int64)
        self._respace(np.unique(index.train_service))

    @override
    def _departures_moved(self, platforms: Ints, keys: Ints) -> None:
        renewed = headways.gap_sums(self.index, keys, platforms)
        for sums, new in zip(self.gap_sums, renewed, strict=True):
            sums[platforms] = new
        self._respace(np.unique(self.index.platform_service[platforms]))

    def _respace(self, services: Ints) -> None:
        """Work out afresh the equilibrium and the trend breach of these services."""
        for service in services.tolist():
            for period in range(len(self.index.periods)):
                gaps = self.headways(service, period)
                coefficient = headways.equilibrium(gaps)
                self.equilibria[service, period] = np.nan if coefficient is None else coefficient
                trend = self.trend(service, period)
                self.breaches[service, period] = headways.trend_breach(gaps, trend)

    def trend(self, service: int, period: int) -> str:
        """Return the trend that a service is to follow in a period."""
        line = self.index.network.service_line(service)
        return self.settings.trend_of(line.id, self.index.periods[period])

    def headways(self, service: int, period: int) -> Ints:
        """Return a service's headways at its reference station, in seconds."""
        return headways.headways(self.index, self.times, self.references[service][period])

    @cached_property
    def _train_counts(self) -> tuple[Ints, ...]:
        """Return the first columns of `LineSums`, which no retiming changes."""
        index = self.index
        table = index.table
        line = index.train_line
        lines = len(index.network.lines)
        leaves = table.base[table.origins]
        ends = table.base[table.ends]
        in_periods = [
            index.movable & (leaves < end) & (ends >= start) for start, end, _ in index.periods
        ]
        trains = np.bincount(line, minlength=lines)
        movable = np.bincount(line[index.movable], minlength=lines)
        per_period = [np.bincount(line[marked], minlength=lines) for marked in in_periods]
        followed = np.bincount(line[self.fleet.followed], minlength=lines)
        return trains, movable, np.stack(per_period, axis=1), followed

    @cached_property
    def _metres(self) -> Floats:
        """Return, per line, the metres that its trains run."""
        index = self.index
        network = index.network
        stop = index.table.stop.astype(np.int64)
        calls = np.flatnonzero(index.not_last)
        line = index.train_line[index.call_train[calls]]
        shape = len(network.lines), len(network.stops), len(network.stops)
        line_and_stops = np.ravel_multi_index((line, stop[calls], stop[calls + 1]), shape)
        sections, runs = np.unique(line_and_stops, return_counts=True)
        line, section = np.divmod(sections, max(1, shape[1] * shape[2]))
        ends = (divmod(each, shape[2]) for each in section.tolist())
        lengths = np.array(
            [
                network.section_metres(network.stops[one], network.stops[other])
                for one, other in ends
            ],
            float,
        )
        return np.bincount(line, lengths * runs, len(network.lines)).astype(float)

    def line_sums(self) -> LineSums:
        """Return a copy of the sums of each line."""
        lines = len(self.index.network.lines)
        platform_line = self.index.platform_line
        trains, movable, movable_in_period, followed = self._train_counts
        under_way = self.times[self.index.table.ends] - self.times[self.index.table.origins]
        by_direction = lines, 2, len(self.index.periods)
        return LineSums(
            trains=trains,
            movable=movable,
            movable_in_period=movable_in_period,
            followed=followed,
            vehicles=self.fleet.needed(self.times),
            metres=self._metres,
            seconds=np.bincount(self.index.train_line, under_way, lines).astype(float),
            gap_squares=per_line(platform_line, self.gap_sums.squares, lines),
            gap_lengths=per_line(platform_line, self.gap_sums.lengths, lines),
            equilibria=self.equilibria.reshape(by_direction).copy(),
            breaches=self.breaches.reshape(by_direction).copy(),
        )

    def figures(self) -> Figures:
        """Return all but the riders' figures."""
        return figures_of(self.index.project, self.line_sums(), self.transfer_sums())
