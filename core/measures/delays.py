"""Do the syncs survive ordinary delays? A seeded simulation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, offsets
from core.measures.bounds import steps
from core.measures.evaluation import Evaluation
from core.measures.feeders import WAIT_CAP, departure_keys
from core.measures.gaps import gap_rules
from core.measures.kernels.propagate import propagate
from core.model.clock import MAX_TIME
from core.model.delay_model import DelayModel
from core.model.events import call_of
from core.model.project import Project
from core.progress import Progress, silent

_WARM_UP = 3600  # seconds before the period from which delays build up
TIGHT = 10  # a connection with fewer seconds to spare counts as tight


@dataclass(frozen=True)
class Outcome:
    """What a timetable gives as planned, and on the simulated days."""

    planned_syncs: int
    tight_share: float  # of the synced feeders
    syncs: Floats  # per draw
    waits: Floats
    lateness: float  # of a feeder, on average


class Simulation:
    """One timetable under a delay model."""

    def __init__(self, project: Project, model: DelayModel, beyond: int = 0) -> None:
        """Delays are followed for at least `beyond` seconds after the last period."""
        self.evaluation = evaluation = Evaluation(project)
        index, times, self._model = evaluation.index, evaluation.times, model
        table, feeders = index.table, evaluation.feeders
        self.rows: Ints = np.flatnonzero(feeders.in_period)
        ready = times[feeders.event[self.rows]] + feeders.walk[self.rows]
        start = project.settings.span[0] - _WARM_UP
        end = (ready.max() if len(ready) else MAX_TIME) + max(WAIT_CAP, project.settings.wait_window[1])
        end = max(end, project.settings.span[1] + beyond)
        events = np.flatnonzero((times >= start) & (times <= end))
        self._events = events[np.argsort(times[events], kind="stable")]
        self._keys = table.base[self._events].astype(np.int64) << 24 | table.stop[call_of(self._events)]
        wanted = np.isin(index.call_platform[index.departures], feeders.targets)
        self._departing = index.departures[wanted & np.isin(2 * index.departures + 1, events)]

        self._quickest = steps(times)
        saved = np.rint(steps(table.base)[0::2] * (1 - model.recovery)).astype(np.int32)
        self._quickest[0::2] = np.minimum(self._quickest[0::2], saved)
        self._quickest[table.origins - 1] = -1
        rules = [
            (g.second, g.first, np.minimum(g.least, g.values(times))) for g in gap_rules(index, times, evaluation.links)
        ]
        after = np.concatenate(rules, axis=1).astype(np.int64)
        after[2] = np.minimum(after[2], np.maximum(0, after[2] - model.margin))
        after = after[:, np.argsort(after[0], kind="stable")]
        self._after_start = offsets(np.bincount(after[0], minlength=len(times)))
        self._after = np.array(after[1:].T, order="C")

    def draw(self, seed: int) -> Ints:
        """One day's actual times."""
        planned, model = self.evaluation.times, self._model
        actual = planned.copy()
        propagate(
            self._events, planned, self._quickest, self._keys, self._after_start, self._after,
            seed, float(model.chance), float(model.mean), np.zeros(1, np.uint64), actual,
        )  # fmt: skip
        return np.minimum(actual, MAX_TIME + _WARM_UP)

    def days(self, draws: int, seed: int) -> Iterator[Ints]:
        """The actual times of so many days."""
        return map(self.draw, _seeds(seed, draws))

    def run(self, draws: int, seed: int, progress: Progress = silent) -> Outcome:
        """One `seed` gives every timetable the same luck."""
        evaluation, rows = self.evaluation, self.rows
        feeders, settings = evaluation.feeders, evaluation.settings
        event = feeders.event[rows]
        results = np.zeros((3, draws))
        for number, actual in enumerate(self.days(draws, seed)):
            departures = departure_keys(evaluation.index, actual, self._departing)
            found = feeders.connect(rows, actual, departures)
            results[:, number] = (
                found.syncs.sum(),
                found.wait.sum(),
                (actual[event] - evaluation.times[event]).sum(),
            )
            progress((number + 1) / draws)
        synced = rows[evaluation.syncs[rows] > 0]
        tight = np.count_nonzero(evaluation.waits[synced] - settings.wait_window[0] < TIGHT) / max(1, len(synced))
        count = max(1, len(rows))
        return Outcome(
            int(evaluation.syncs[rows].sum()),
            float(tight),
            results[0],
            results[1] / count,
            float(results[2].mean() / count),
        )


def _seeds(seed: int | list[int], count: int) -> list[int]:
    seeds: list[int] = np.random.default_rng(seed).integers(1 << 62, size=count).tolist()
    return seeds


def holding_chances(project: Project, model: DelayModel, draws: int = 10) -> Floats:
    """The chance that a connection with s seconds to spare holds, for s from -reach to +reach.

    It is the simulated distribution of a feeder's delay less its connection's, on days that `run` never draws.
    """
    simulation = Simulation(project, model)
    evaluation = simulation.evaluation
    leaves = evaluation.connections(simulation.rows)
    arrives, leaves = evaluation.feeders.event[simulation.rows][leaves >= 0], leaves[leaves >= 0]
    if not len(leaves):
        return np.ones(1)
    late = (simulation.draw(day) - evaluation.times for day in _seeds([0, 1], draws))
    lead = np.sort(np.concatenate([delay[arrives] - delay[leaves] for delay in late]))
    reach = int(np.quantile(np.abs(lead), 0.99)) + 1
    chances = np.searchsorted(lead, np.arange(-reach, reach + 1), side="right") / len(lead)
    chances[0], chances[-1] = 0, 1
    return chances
