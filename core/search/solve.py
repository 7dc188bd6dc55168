"""The one way in to every search method."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from core.examples import example
from core.measures.delays import holding_chances
from core.model.delay_model import DelayModel
from core.model.project import Project
from core.search.budget import Budget
from core.search.explain import unmet_settings
from core.search.params import Params
from core.search.problem import Problem
from core.search.race import run_heuristic
from core.search.result import Result, Step


def _never() -> bool:
    return False


def _unwatched(_step: Step) -> None:
    pass


@cache
def load_kernels() -> None:
    """Compile the kernels, or load them from the cache, so that no search spends its time limit on that."""
    _solve(example(), Params(iterations=1, robust=True), _never, _unwatched)


def optimize(
    project: Project,
    params: Params | None = None,
    *,
    stop: Callable[[], bool] = _never,
    watch: Callable[[Step], None] = _unwatched,
) -> Result:
    """Search for better times. Once `stop` returns true, the best so far is returned; `watch` sees each step."""
    load_kernels()
    return _solve(project, params or Params(), stop, watch)


def _solve(project: Project, params: Params, stop: Callable[[], bool], watch: Callable[[Step], None]) -> Result:
    budget = Budget(params, stop)
    problem = Problem(project, params, holding_chances(project, DelayModel()) if params.robust else None)
    before, bound, optimal = problem.start.figures(), None, False
    if params.method == "exact":
        from core.search.exact import solve_exactly  # its solver is an optional extra

        times, gain, bound, optimal = solve_exactly(problem, budget, watch)
    else:
        standing = run_heuristic(problem, budget, watch)
        times, gain = standing.times, standing.best_rank.gain
    after = problem.start
    changed = np.flatnonzero(times != after.times)
    after.move(changed, times[changed])
    figures = after.figures()
    watch(Step(budget.iteration, budget.seconds, 1.0, gain, figures.trend_breach, times))
    result = Result(
        project=project.with_times(times),
        before=before,
        after=figures,
        gain=gain,
        seconds=budget.seconds,
        iterations=budget.iteration,
    )
    return replace(result, unmet=unmet_settings(problem, after), bound=bound, optimal=optimal)
