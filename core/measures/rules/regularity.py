"""This is the rule that a service's headways stay as even as the baseline's.

Evenness is measured by the sum of their squares, Σh².
"""

import numpy as np

from core.arrays import Bools, Ints
from core.measures.rules.rows import Gaps
from core.model.lookups.index import Index
from core.model.values.events import call_of, departure_of


class Regularity:
    """This holds the gaps that count, by service, and the most that each one's Σh² may be."""

    def __init__(self, index: Index, headways: Gaps, exempt: Bools) -> None:
        """`headways` link each platform's departures in their present order.

        Gaps beside an `exempt` train don't count.
        """
        self._index = index
        self._exempt = exempt
        self.first, self.second, self._start = self._counted(headways.first, headways.second)
        in_baseline = departure_of(index.departures)
        first, second, start = self._counted(in_baseline[:-1], in_baseline[1:])
        self.applies: Bools = index.rule("regularity") > 0
        self.cap: Ints = _summed_squares(index.table.base, first, second, start)

    def _counted(self, first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the two ends of the gaps that count, and where each service's gaps start."""
        index = self._index
        spell = index.unbroken_service
        counted = spell.take(call_of(first)) == spell.take(call_of(second))
        if self._exempt.any():
            counted &= ~(self._exempt[index.train_at(first)] | self._exempt[index.train_at(second)])
        first = first[counted]
        start = np.searchsorted(index.call_platform.take(call_of(first)), index.first_platforms)
        return first, second[counted], start

    def pairs(self, service: int) -> tuple[Ints, Ints]:
        """Return the departures that begin and end each of a service's gaps."""
        rows = slice(self._start[service], self._start[service + 1])
        return self.first[rows], self.second[rows]

    def squares(self, times: Ints) -> Ints:
        """Return each service's Σh² over the whole day, in square seconds."""
        return _summed_squares(times, self.first, self.second, self._start)

    def squares_of(self, times: Ints, service: int) -> int:
        """Return one service's Σh²."""
        first, second = self.pairs(service)
        gaps = (times.take(second) - times.take(first)).astype(np.int64)
        return int(gaps @ gaps)


def _summed_squares(times: Ints, first: Ints, second: Ints, start: Ints) -> Ints:
    gaps = (times.take(second) - times.take(first)).astype(np.int64)
    return np.diff(np.append(0, np.cumsum(gaps * gaps))[start])
