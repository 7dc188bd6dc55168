"""This is the one way in to every search method."""

from collections.abc import Callable

import numpy as np

from core.errors import InputError
from core.measures.figures.evaluation import Evaluation
from core.model.values.clock import HOUR
from core.model.values.project import Project
from core.riders.account import RiderAccount
from core.riders.costs import padding_costs
from core.search.loading import load_kernels
from core.search.methods.budget import Budget, never
from core.search.methods.race import run_heuristic
from core.search.needs import counts_riders
from core.search.params import Params
from core.search.problem.flattened import Problem
from core.search.problem.objective import feeder_weights
from core.search.result import Result, Step, unwatched
from core.search.unmet import unmet_settings
from core.text import tr


def optimize(
    project: Project,
    params: Params | None = None,
    *,
    stop: Callable[[], bool] = never,
    watch: Callable[[Step], None] = unwatched,
    resume: Result | None = None,
) -> Result:
    """Search for times that serve the aim better, within the project's rules.

    Args:
        project: Its plan in view is the start.
        params: The aim, the method and the effort.
        stop: Once it returns true, the best so far is returned.
        watch: Is called with each step of the search.
        resume: An earlier result for this very project and aim, to continue from.
    """
    params = params or Params()
    moves_whole_services = project.settings.keep_pattern and params.method != "exact"
    if moves_whole_services and params.max_changes is not None:
        raise InputError(
            tr(
                "Keeping the pattern moves whole services, so it cannot go with a limit on trains "
                "changed"
            )
        )
    load_kernels(project, params)
    budget = Budget(params, stop, resume.iterations if resume else 0)
    problem = Problem(project, params)
    account = _with_objective(problem)
    before = problem.start.figures()
    start_value = _value(problem.start, params.objective)
    bound = None
    optimal = False
    if params.method == "exact":
        from core.search.methods.exact import solve_exactly  # its solver is slow to load

        times, gain, bound, optimal = solve_exactly(problem, budget, watch, account)
        trend_settled = optimal
    else:
        earlier_times = resume.project.timetable.times if resume else None
        search = run_heuristic(problem, budget, watch, account, earlier_times)
        times = search.incumbent.times
        gain = search.incumbent.best_rank.gain
        account = search.account
        trend_settled = search.trend_settled

    after = problem.start
    changed = np.flatnonzero(times != problem.start.times)
    after.move(changed, times[changed])
    figures = after.figures()
    saved = account.seconds_saved(times) if account else 0.0
    if params.objective == "journey":
        gain = saved / HOUR
    elif not params.robust:
        gain = round(_value(after, params.objective) - start_value, 6)
    if account and project.trips is not None:
        before = account.start.added_to(before)
        figures = account.assigned(times).added_to(figures)
    last_step = Step(
        iteration=budget.iteration,
        seconds=budget.seconds,
        share=1.0,
        best_gain=gain,
        trend_breach=figures.trend_breach,
        times=times,
        current_gain=gain,
        current_breach=figures.trend_breach,
    )
    watch(last_step)
    return Result(
        project=project.with_times(times),
        before=before,
        after=figures,
        gain=gain,
        seconds=budget.seconds,
        iterations=budget.iteration,
        unmet=unmet_settings(problem, after, before, saved, trend_settled),
        bound=bound,
        optimal=optimal,
        trains_changed=problem.trains_changed(times),
        _started=project,
        _yardstick=account.yardstick if account else None,
        _saving=account.saving(times) if account else None,
    )


def _with_objective(problem: Problem) -> RiderAccount | None:
    """Give the problem its objective, and return the riders' account if they count."""
    params = problem.params
    if not counts_riders(problem.project, params):
        problem.set_objective(padding_costs(problem.index) if params.robust else None)
        return None
    account = RiderAccount(problem.start, problem.movable, params.thread_count, params.as_planned)
    if (
        params.objective == "journey"
        and not problem.project.settings.keep_pattern
        and not problem.start.breaches.any()
    ):
        # A train that nobody rides cannot save anybody time. Trains that share a profile have to
        # move together.
        shares_profile = problem.index.rule("one_profile")[problem.index.train_service] > 0
        problem.move_only(account.ridden() | shares_profile)
    problem.keep_from_leaving_earlier(account.last_chances())
    problem.set_objective(account.costs)
    return account


def _value(evaluation: Evaluation, objective: str) -> float:
    """Return the value of an objective that is made of feeders, by the figures' own code."""
    weights = feeder_weights(evaluation, objective)
    if objective == "syncs":
        return float((weights * evaluation.syncs).sum())
    if objective == "passengers":
        return float((weights * (evaluation.syncs > 0)).sum())
    return -float((weights * evaluation.waits).sum())
