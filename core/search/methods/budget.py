"""This counts how much of a search is spent. Cancelling is one more way to run out."""

import time
from collections.abc import Callable
from copy import copy

from core.search.params import Params

_LEAST_SEARCHING = 0.8  # of a time limit, however long finishing takes
_SMOOTHING = 0.3  # the weight of the newest iteration in the pace


def never() -> bool:
    """Tell a search not to stop, for a caller that cannot be interrupted."""
    return False


class Budget:
    """This counts the seconds and the iterations that a search has spent."""

    def __init__(
        self, params: Params, stop: Callable[[], bool], earlier_iterations: int = 0
    ) -> None:
        """`earlier_iterations` are those of the run that this one continues."""
        self.earlier_iterations = earlier_iterations
        self._pace = 0.0
        self._began = time.perf_counter()
        self._limit = params.seconds
        self._iterations = params.iterations
        self.stop = stop
        self.iteration = 0
        self.reserve = 0.0  # seconds kept back for finishing

    def beside(self, stop: Callable[[], bool]) -> "Budget":
        """Return a budget for a search that runs at the same time."""
        other = copy(self)
        other.stop = stop
        return other

    def note_iteration(self, seconds: float, to_finish: float, more: float) -> None:
        """Record that an iteration took `seconds`.

        Finishing takes `to_finish` such iterations, and `more` seconds.
        """
        self._pace = seconds if not self._pace else self._pace + _SMOOTHING * (seconds - self._pace)
        self.reserve = to_finish * self._pace + more

    @property
    def iterations_left(self) -> float:
        """Return the iterations that are left: exactly if they are set, or else by the pace."""
        if self._iterations is not None:
            return self._iterations - self.iteration
        return (self.seconds_left - self.reserve) / self._pace if self._pace else float("inf")

    @property
    def seconds(self) -> float:
        """Return the seconds since the search was asked for."""
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        """Return the seconds that are left, which are infinite without a time limit."""
        return self._limit - self.seconds if self._limit else float("inf")

    @property
    def share(self) -> float:
        """Return the share of the budget that is spent, from 0 to 1."""
        timed = 0.0
        if self._limit:
            for_searching = max(self._limit - self.reserve, _LEAST_SEARCHING * self._limit)
            timed = self.seconds / for_searching
        if self._iterations is None:
            return min(1.0, timed)
        # The clock takes over only in a run that it is going to cut short, so that others can be
        # repeated exactly.
        return min(1.0, max(self.iteration / self._iterations, 2 * timed - 1))

    def spent(self) -> bool:
        """Tell whether it is time to finish."""
        return self.share >= 1 or self.stop()
