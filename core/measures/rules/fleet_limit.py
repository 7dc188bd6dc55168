"""This is the rule that a line needs no more than so many vehicles at once."""

import numpy as np

from core.arrays import Ints
from core.measures.rules.rows import NO_EVENT, Conflict
from core.measures.vehicles.fleet import Fleet, Formations, formations_of
from core.memo import remembered
from core.model.lookups.index import Index
from core.model.values.days import measured_baseline
from core.model.values.project import Project


@remembered(2)
def _needed_in(baseline: Project) -> Ints:
    index = Index(baseline)
    return Fleet(index, formations_of(index)).needed(index.table.times)


class FleetLimit:
    """This checks each line's `max_vehicles`, widened to what the baseline needs."""

    def __init__(self, index: Index, formations: Formations) -> None:
        self._index = index
        self._most = {
            line: rules.max_vehicles for line, rules in enumerate(index.rules) if rules.max_vehicles
        }
        if self._most:
            self._fleet = Fleet(index, formations)
            self._in_baseline = _needed_in(measured_baseline(index.project))

    def conflicts(self, times: Ints) -> list[Conflict]:
        """List the lines that need too many vehicles, each at the train that takes the last."""
        if not self._most:
            return []
        use = self._fleet.in_use(times)
        origins = self._index.table.origins
        found = []
        for line, most in self._most.items():
            rows = np.flatnonzero(use.line == line)
            limit = max(most, int(self._in_baseline[line]))
            if not len(rows):
                continue
            peak = rows[use.out[rows].argmax()]
            if use.out[peak] > limit:
                own = origins[self._index.train_line == line]
                event = own[np.abs(times[own] - use.time[peak]).argmin()]
                found.append(Conflict("vehicles", int(event), NO_EVENT, int(use.out[peak]), limit))
        return found
