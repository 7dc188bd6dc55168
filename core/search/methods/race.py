"""This shares a heuristic search among threads.

On a large network all threads work on one timetable. On a small one, or one that keeps its pattern,
they would only wait for each other, so each runs a search of its own and the best wins. A run with
a set number of iterations never does that: its result must not depend on the number of threads.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from copy import copy
from dataclasses import replace

from core.arrays import Ints
from core.riders.account import RiderAccount
from core.search import tuning
from core.search.methods.budget import Budget
from core.search.methods.heuristic import Search
from core.search.methods.hybrid import Hybrid
from core.search.methods.paper import PaperSwarm
from core.search.methods.pattern import PatternSearch
from core.search.methods.workers import Workers
from core.search.problem.flattened import Problem
from core.search.result import Step, unwatched


def run_heuristic(
    problem: Problem,
    budget: Budget,
    watch: Callable[[Step], None],
    account: RiderAccount | None,
    resume: Ints | None,
) -> Search:
    """Run the heuristic searches, and return the one that did best."""
    params = problem.params
    pattern = problem.project.settings.keep_pattern
    method: type[PatternSearch | PaperSwarm | Hybrid] = Hybrid
    if pattern:
        method = PatternSearch
    elif params.method == "paper":
        method = PaperSwarm
    is_large = problem.movable.sum() > tuning.RACING_TRAINS and not pattern
    if params.iterations or params.thread_count == 1 or is_large:
        with Workers(problem) as workers:
            search = method(problem, workers, budget, watch, account)
            search.run(resume)
            return search

    searches: list[Search] = []
    over = threading.Event()

    def leader() -> Search:
        return max(searches, key=lambda search: search.incumbent.best_rank)

    def report(step: Step) -> None:
        best = leader().incumbent
        gain = best.best_rank.gain / searches[0].gain_unit
        watch(step._replace(best_gain=gain, trend_breach=-best.best_rank.trend, times=best.times))

    with ExitStack() as stack:
        for number in range(params.thread_count):
            own = problem.with_params(replace(params, threads=1))
            # The caller's `stop` and `watch` are called from the caller's thread alone.
            own_budget = budget.beside(over.is_set) if number else budget
            own_watch = unwatched if number else report
            own_workers = stack.enter_context(Workers(own, number))
            searches.append(method(own, own_workers, own_budget, own_watch, copy(account)))
        pool = stack.enter_context(ThreadPoolExecutor(len(searches) - 1, "metrosync-race"))
        rivals = [
            pool.submit(search.run, resume, number) for number, search in enumerate(searches[1:], 1)
        ]
        try:
            searches[0].run(resume)
        finally:
            if budget.share < 1:  # otherwise the rivals are finishing too
                over.set()
        for rival in rivals:
            rival.result()
    return leader()
