"""This keeps the details of just some lines, so that an edit costs only what it touches."""

from collections.abc import Mapping

import numpy as np

from core.arrays import Bools, Ints
from core.measures.figures.connections import Connections
from core.measures.figures.evaluation import Evaluation
from core.measures.rules.conflicts import ConflictWatch
from core.measures.rules.constraints import Constraints
from core.measures.rules.legal import legal_shifts
from core.measures.rules.rows import NO_EVENT, Conflict, Gap
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.service_numbers import line_of


class Focus:
    """This holds the rules, headways and vehicles of some lines, and all their connections.

    The lines must include all that are coupled to them. Their trains are measured as a timetable of
    their own, but every event and train that goes in or out has its number in the whole.
    """

    def __init__(self, index: Index, times: Ints, lines: Bools) -> None:
        """`times` are shared with the caller, and `move` writes to them."""
        self.lines = lines
        self._index = index
        network = index.network
        services, _ = network.transfer_ends
        from_here, to_here = lines[line_of(services)]
        self.transfers: Bools = from_here | to_here
        self.trains = np.flatnonzero(lines[index.train_line])
        is_whole = len(self.trains) == len(index.table)
        self._events = index.table.events(self.trains)
        own_table = index.table if is_whole else index.table.take(self.trains)
        project = index.project.changed(timetable=own_table.with_times(times.take(self._events)))
        own_index = index if is_whole else Index(project)
        formations = formations_of(own_index)
        no_transfers = np.zeros(len(network.transfers), bool)
        self.own = Evaluation(project, own_index, formations, no_transfers)
        self._watch = self._new_watch()
        self._in_order = True
        self._pairs: dict[Gap, Ints] = {}
        # The last stands for platforms that no train calls at.
        met = np.zeros(index.platform_count + 1, bool)
        met[index.transfer_platforms()[:, self.transfers]] = True
        in_whole = formations._replace(
            before=self.trains[formations.before], after=self.trains[formations.after]
        )
        where_met = index if is_whole else index.at_platforms(met)
        self.connections = Connections(where_met, in_whole, times, self.transfers)

    def _new_watch(self) -> ConflictWatch:
        own = self.own
        constraints = Constraints(own.index, own.times, own.formations, self.lines)
        return ConflictWatch(constraints, own.times)

    def move(self, events: Ints, times: Ints) -> None:
        """Give some events of these lines new times."""
        own = np.searchsorted(self._events, events)
        self.connections.move(events, times)
        self.own.move(own, times)
        self._in_order = self._watch.moved(own)

    def settle(self) -> bool:
        """After a move that stays, find the trains' new neighbours if some have overtaken.

        Return whether they had.
        """
        if self._in_order:
            return False
        self._watch = self._new_watch()
        self._in_order = True
        return True

    def _in_whole(self, conflicts: list[Conflict]) -> list[Conflict]:
        return [renumbered(conflict, self._events) for conflict in conflicts]

    def conflicts(self) -> list[Conflict]:
        """List the new conflicts of these lines."""
        return self._in_whole(self._watch.new())

    def inherited(self) -> list[Conflict]:
        """List the conflicts that these lines have had since the baseline."""
        return self._in_whole(self._watch.inherited())

    def waived(self) -> list[Conflict]:
        """List the conflicts of these lines that a waiver covers."""
        return self._in_whole(self._watch.waived())

    def legal_shifts(self, events: Ints, shifts: Ints) -> Bools:
        """Mark the `shifts` by which the rules let the sorted `events` move together."""
        own = np.searchsorted(self._events, events)
        return legal_shifts(self._watch.constraints, self.own.times, own, shifts)

    def pairs(self, kind: Gap) -> Ints:
        """Return two rows, the events of each gap of a kind that does not depend on the order."""
        if kind not in self._pairs:
            rows = [
                np.stack((gaps.first, gaps.second))
                for gaps in self._watch.gaps
                if gaps.kind == kind
            ]
            in_focus = np.concatenate([np.zeros((2, 0), np.int64), *rows], axis=1)
            self._pairs[kind] = self._events[in_focus]
        return self._pairs[kind]

    def workings(self) -> Ints:
        """Return, for each train of the whole, the first train of its working.

        Other lines' trains stand alone.
        """
        first = np.arange(len(self._index.table))
        first[self.trains] = self.trains[self.own.fleet.workings(self.own.times)]
        return first


def renumbered(conflict: Conflict, events: Ints | Mapping[int, int]) -> Conflict:
    """Return the conflict with each of its events replaced by what `events` has for it."""

    def new_number(own: int) -> int:
        return NO_EVENT if own == NO_EVENT else int(events[own])

    event = new_number(conflict.event)
    other = new_number(conflict.other)
    return conflict._replace(event=event, other=other)
