"""Shares a heuristic search among threads.

On a large network all threads work on one timetable. On a small one they would only wait for each other, so each runs
a search of its own and the best wins. A run with a set number of iterations never does that: its result must not
depend on the number of threads.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

from core.search.budget import Budget
from core.search.crew import Crew
from core.search.heuristics import Search
from core.search.problem import Problem
from core.search.result import Step
from core.search.standing import Standing

_SMALL = 64  # movable trains


def run_heuristic(problem: Problem, budget: Budget, watch: Callable[[Step], None]) -> Standing:
    params = problem.params
    if params.iterations or params.thread_count == 1 or problem.movable.sum() > _SMALL:
        with Crew(problem) as crew:
            return Search(problem, crew, budget, watch).run()

    searches: list[Search] = []
    over = threading.Event()

    def leader() -> Standing:
        return max((search.standing for search in searches), key=lambda standing: standing.best_rank)

    def report(step: Step) -> None:
        best = leader()
        watch(step._replace(best_gain=best.best_rank.gain, trend_breach=-best.best_rank.trend, times=best.times))

    with ExitStack() as stack:
        for number in range(params.thread_count):
            own = problem.with_params(replace(params, threads=1))
            # The caller's `stop` and `watch` are called from the caller's thread alone.
            limits = (budget.beside(over.is_set), lambda _step: None) if number else (budget, report)
            searches.append(Search(own, stack.enter_context(Crew(own, number)), *limits))
        pool = stack.enter_context(ThreadPoolExecutor(len(searches) - 1, "metrosync-race"))
        rivals = [pool.submit(search.run, number) for number, search in enumerate(searches[1:], 1)]
        try:
            searches[0].run()
        finally:
            over.set()
        for rival in rivals:
            rival.result()
    return leader()
