"""How much of a search is spent. Cancelling is one more way to run out."""

import time
from collections.abc import Callable
from copy import copy

from core.search.params import Params


class Budget:
    def __init__(self, params: Params, stop: Callable[[], bool]) -> None:
        self._began = time.perf_counter()
        self._limit, self._iterations, self.stop = params.seconds, params.iterations, stop
        self.iteration = 0
        self.reserve = 0.0  # seconds kept back for finishing

    def beside(self, stop: Callable[[], bool]) -> "Budget":
        """For a search that runs at the same time."""
        other = copy(self)
        other.stop = stop
        return other

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        return self._limit - self.seconds if self._limit else float("inf")

    @property
    def share(self) -> float:
        timed = self.seconds / max(self._limit - self.reserve, 0.8 * self._limit) if self._limit else 0.0
        if self._iterations is None:
            return min(1.0, timed)
        # The clock takes over only in a run that it is going to cut short, so that others can be repeated exactly.
        return min(1.0, max(self.iteration / self._iterations, 2 * timed - 1))

    def spent(self) -> bool:
        return self.share >= 1 or self.stop()
