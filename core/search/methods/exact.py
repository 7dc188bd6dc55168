"""This is the exact method: OR-Tools CP-SAT, which also proves a bound on the gain."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.progress import Cancelled
from core.riders.account import RiderAccount
from core.search.kernels.data import REAL
from core.search.kernels.values import total_value
from core.search.methods.budget import Budget
from core.search.problem.flattened import Problem
from core.search.result import Step
from core.text import tr

try:
    from ortools.sat.python import cp_model

    from core.search.problem.exact_model import Model
except ImportError as error:
    raise InputError(
        tr("The exact method needs OR-Tools. Install it with: pip install ortools")
    ) from error

_WORKERS = 8  # CP-SAT's portfolio needs this many for its range of strategies, even on fewer cores
_STOP_POLL = 0.02  # seconds between looks at Stop, too few for the user to notice
_WORK = 0.05  # CP-SAT's deterministic seconds in one of our iterations


class Solution(NamedTuple):
    """This is the solver's best, with what it proved."""

    times: Ints
    gain: float
    bound: float | None
    optimal: bool


class _Follower(cp_model.CpSolverSolutionCallback):
    """This keeps the solver's latest solution, and reports it."""

    def __init__(self, model: Model, budget: Budget, watch: Callable[[Step], None]) -> None:
        super().__init__()
        self._model = model
        self._budget = budget
        self._watch = watch
        problem = model.problem
        self._start_value = total_value(problem.score, problem.times, problem.objective.rows)
        self.times = problem.times
        self.gain = 0.0

    def on_solution_callback(self) -> None:
        model = self._model
        budget = self._budget
        problem = self._model.problem
        times = problem.times.copy()
        times[list(model.moves)] = [self.value(model.time[event]) for event in model.moves]
        self.times = times
        self.gain = total_value(problem.score, times, problem.objective.rows) - self._start_value
        breach = self.value(model.breach)
        step = Step(
            iteration=0,
            seconds=budget.seconds,
            share=budget.share,
            best_gain=self.gain,
            trend_breach=breach,
            times=times[REAL],
            current_gain=self.gain,
            current_breach=breach,
        )
        self._watch(step)


def solve_exactly(
    problem: Problem, budget: Budget, watch: Callable[[Step], None], account: RiderAccount | None
) -> Solution:
    """Solve the problem with CP-SAT.

    The model knows no riders, so with their `account` a solution that harms them is given up for
    the start.
    """
    found = _solve(problem, budget, watch)
    for_trend = problem.state(found.times).references["breach"].sum() < problem.start.breaches.sum()
    if account and not for_trend and not account.harmless(found.times):
        return Solution(problem.times[REAL], 0.0, found.bound, False)
    return found


def _solve(problem: Problem, budget: Budget, watch: Callable[[Step], None]) -> Solution:
    """Solve for one aim after another, each under the best that those before it reached."""

    def check(_share: float) -> None:
        if budget.stop() or budget.seconds_left <= 0:
            raise Cancelled

    try:
        model = Model(problem, check)
    except Cancelled:
        return Solution(problem.times[REAL], 0.0, None, False)
    follower = _Follower(model, budget, watch)
    # As in the other methods the trend comes first, then the floors, then the objective.
    aims = [-aim for aim in (model.breach, model.shortfall) if not isinstance(aim, int)]
    aims.append(model.value)
    optimal = True
    for number, aim in enumerate(aims):
        model.cp.maximize(aim)
        solver, status = _run(model, budget, follower, len(aims) - number)
        optimal &= status == cp_model.OPTIMAL
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Solution(follower.times[REAL], follower.gain, None, False)
        model.cp.add(aim >= round(solver.objective_value))
        model.cp.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            model.cp.add_hint(model.cp.get_int_var_from_proto_index(index), value)
    bound = (solver.best_objective_bound - model.start_value) * model.unit
    return Solution(
        np.array(follower.times[REAL]), follower.gain, max(bound, follower.gain), optimal
    )


def _run(model: Model, budget: Budget, follower: _Follower, aims_left: int) -> tuple[Any, Any]:
    """Run the solver for its share of the time that is left, and return it with its status."""
    params = model.problem.params
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = _WORKERS
    solver.parameters.random_seed = params.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = max(0.0, budget.seconds_left / aims_left)
    if params.iterations:
        solver.parameters.interleave_search = True
        solver.parameters.max_deterministic_time = params.iterations * _WORK
    with ThreadPoolExecutor(1, "metrosync-exact") as pool:
        running = pool.submit(solver.solve, model.cp, follower)
        while wait([running], _STOP_POLL).not_done:
            if budget.stop():
                solver.stop_search()
    return solver, running.result()
