"""This loads the kernels that a run needs, so that no search spends its time limit on that.

Each group is loaded by using it once, on a made-up problem of four trains.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from core.measures.journeys.planner import Planner
from core.model.lookups.interchanges import find_transfers
from core.model.values.network import Line, Network, Station, Stop, spare_color
from core.model.values.project import Project
from core.model.values.settings import ANY_TIME, Rules, Settings
from core.model.values.timetable import Timetable, Train
from core.riders.account import RiderAccount
from core.riders.conditions import TYPICAL_PUNCTUALITIES, Conditions
from core.search.kernels.data import Effort
from core.search.kernels.populations import SWARM
from core.search.methods.budget import Budget, never
from core.search.methods.heuristic import Search
from core.search.methods.paper import Encoding
from core.search.methods.pattern import PatternSearch
from core.search.methods.workers import Workers
from core.search.needs import needed_kernels
from core.search.params import Params
from core.search.problem.flattened import Problem
from core.search.result import unwatched


def _crossing() -> Project:
    """Return a made-up project of two lines that meet."""
    stops = tuple(Stop(f"{station}{number}", station) for number, station in enumerate("AXBCXD"))
    lines = tuple(Line(name, name, spare_color(0)) for name in "PQ")
    trains = [Train(f"{line.id}{number}", line.id, 0) for line in lines for number in range(2)]
    times = np.add.outer([30_000, 30_300, 30_100, 30_400], [0, 0, 100, 130, 230, 230]).ravel()
    table = Timetable.of(trains, [3] * 4, [0, 1, 2] * 2 + [3, 4, 5] * 2, times)
    network = Network(tuple(Station(name, name) for name in "ABCDX"), stops, lines)
    settings = Settings(rules=Rules(first_train=ANY_TIME, last_train=ANY_TIME))
    return find_transfers(
        Project(network=network, timetable=table, baseline=table, settings=settings)
    )


def _workers() -> tuple[Problem, Workers]:
    problem = Problem(_crossing(), Params(iterations=2, threads=1))
    problem.set_objective()
    return problem, Workers(problem)


_EFFORT = Effort(
    temperature=1.0,
    grid=1,
    fill=1,
    gain=1.0,
    rider_price=0.0,
    tidiness=0.0,
    adapt=0.0,
    change_price=0.0,
    keep_price=0.0,
)


def _annealing() -> None:
    problem, workers = _workers()
    with workers:
        Search(problem, workers, Budget(problem.params, never), unwatched, None)
        state = problem.state()
        workers.anneal(state, _EFFORT, np.ones(len(state.services)), never)


def _populations() -> None:
    problem, workers = _workers()
    with workers:
        state = problem.state()
        workers.populate(SWARM, state, _EFFORT, np.ones(len(state.services)), never)


def _paper() -> None:
    problem, workers = _workers()
    encoding = Encoding(problem, workers)
    state = problem.state()
    encoding.lay_out(state, encoding.position(state), False)


def _pattern() -> None:
    problem, workers = _workers()
    PatternSearch(problem, workers, Budget(problem.params, never), unwatched, None).run()


def _riders() -> None:
    problem, _ = _workers()
    yardstick = RiderAccount(problem.start, problem.movable, 1).yardstick
    yardstick.baseline_expected()
    yardstick.baseline_expected(conditions=Conditions(punctuality=TYPICAL_PUNCTUALITIES[0]))


def _journeys() -> None:
    Planner(_crossing()).journey("A", "D", 0)


_LOADERS: dict[str, Callable[[], None]] = {
    "annealing": _annealing,
    "populations": _populations,
    "paper": _paper,
    "pattern": _pattern,
    "riders": _riders,
    "journeys": _journeys,
}


@cache
def load(group: str) -> None:
    """Compile one of `core.search.needs.GROUPS`, or read it from the cache."""
    _LOADERS[group]()


def load_kernels(project: Project, params: Params) -> None:
    """Load all the kernels that this run needs."""
    for group in needed_kernels(project, params):
        load(group)
