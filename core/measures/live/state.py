"""This keeps a plan's figures and conflicts current through edits, beside the baseline's."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.measures.figures.chances import Chances
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.sums import LineSums, TransferSums, renewed
from core.measures.figures.values import Figures, figures_of
from core.measures.live.focus import Focus, renumbered
from core.measures.rules.coupling import Coupling
from core.measures.rules.rows import NO_EVENT, Conflict
from core.measures.vehicles.fleet import Fleet, InUse, formations_of
from core.memo import remembered
from core.model.lookups.index import Index
from core.model.values.days import measured_baseline, measured_part
from core.model.values.project import Project
from core.model.values.service_numbers import line_of
from core.model.values.timetable import NO_TRAINS, Timetable


class _Ledger(NamedTuple):
    """This holds the sums and the conflicts of a plan, line by line.

    It is immutable, so another thread may start from it.
    """

    setting: Project  # all that it was made from, but for the trains
    table: Timetable
    coupling: Coupling
    headings: list[str]  # per service
    lines: LineSums
    transfers: TransferSums
    conflicts: list[tuple[int, Conflict]]  # each after the number of its line


def _setting(project: Project) -> Project:
    """Return all that a plan's figures depend on, but for its trains."""
    return measured_part(project.changed(timetable=NO_TRAINS, switched_off=NO_TRAINS))


@remembered(3)  # of the day in view and the last ones looked at
def _baseline_state(baseline: Project) -> tuple[Figures, InUse]:
    evaluation = Evaluation(baseline)
    return evaluation.figures(), evaluation.fleet.in_use(evaluation.times)


# Its curves are worked out as they are asked for, and outlive every edit of trains.
_chances = remembered(1)(Chances)


class Live:
    """This holds one plan's figures and conflicts.

    A retiming updates it in place, and any other edit needs a new one.

    It keeps sums for every line, and the details of only those that are being looked at or edited.
    """

    def __init__(self, project: Project, earlier: "Live | None" = None) -> None:
        """Lines that have not changed since an `earlier` state are taken from that."""
        self._ledger: _Ledger
        self._focus: Focus
        self.index = Index(project)
        self.times: Ints = project.timetable.times.copy()
        baseline = measured_part(project.as_baseline())
        self.baseline_figures, self.baseline_in_use = _baseline_state(baseline)
        setting = _setting(project)
        if earlier and earlier._ledger.setting == setting:
            self._continue_from(earlier._ledger)
        else:
            self._measure_all(setting)

    def _measure_all(self, setting: Project) -> None:
        index = self.index
        self._focus = Focus(index, self.times, np.ones(len(index.network.lines), bool))
        self._ledger = _Ledger(
            setting=setting,
            table=index.table,
            coupling=Coupling.of(index),
            headings=index.headings,
            lines=self._focus.own.line_sums(),
            transfers=self._focus.connections.transfer_sums(),
            conflicts=self._focus_conflicts(),
        )

    def _continue_from(self, known: _Ledger) -> None:
        """Measure only the lines that have changed since an earlier ledger."""
        ledger, stale = self._carried_over(known)
        self._focus = Focus(self.index, self.times, stale)
        fresh_headings = self._focus.own.index.headings
        self.index.headings = [
            fresh_headings[service] if stale[line_of(service)] else heading
            for service, heading in enumerate(known.headings)
        ]
        self._ledger = ledger._replace(headings=self.index.headings)
        self._record()

    def _carried_over(self, known: _Ledger) -> tuple[_Ledger, Bools]:
        """Take over the ledger of an earlier timetable, less what the edits since have outdated.

        Return it, and a mark for each line that is outdated.
        """
        table = self.index.table
        old, new = known.table.unchanged_in(table)
        gone = np.delete(np.arange(len(known.table)), old).tolist()
        stale = np.zeros(len(self.index.network.lines), bool)
        for train in gone:
            stale[self.index.network.line_index[known.table.trains[train].line]] = True
        added = np.delete(np.arange(len(table)), new)
        stale[self.index.train_line[added]] = True
        coupling = known.coupling.with_trains(self.index, added)
        stale = coupling.around(stale)
        kept = [(line, conflict) for line, conflict in known.conflicts if not stale[line]]
        named = [event for _, conflict in kept for event in (conflict.event, conflict.other)]
        events = np.array([event for event in named if event != NO_EVENT], int)
        trains = known.table.train_of(events)
        trains_now = new[np.searchsorted(old, trains)]
        moved = events - known.table.first_events[trains] + table.first_events[trains_now]
        now = dict(zip(events.tolist(), moved.tolist(), strict=True))
        conflicts = [(line, renumbered(conflict, now)) for line, conflict in kept]
        return known._replace(table=table, coupling=coupling, conflicts=conflicts), stale

    def _focus_conflicts(self) -> list[tuple[int, Conflict]]:
        """List the conflicts of the lines in focus, each after the number of its line."""
        found = []
        for conflict in self._focus.conflicts():
            if conflict.event == NO_EVENT:
                service = conflict.value
            else:
                service = int(self.index.service_at(conflict.event))
            found.append((line_of(service), conflict))
        return found

    def _record(self) -> None:
        """Write what the focus knows into a new ledger."""
        focus = self._focus
        ledger = self._ledger
        elsewhere = [
            (line, conflict) for line, conflict in ledger.conflicts if not focus.lines[line]
        ]
        # The last row is for directions that the network lacks, and no edit of trains changes it.
        transfer_rows = np.append(focus.transfers, False)
        self._ledger = ledger._replace(
            table=self.index.table.with_times(self.times),
            lines=renewed(ledger.lines, focus.own.line_sums(), focus.lines),
            transfers=renewed(ledger.transfers, focus.connections.transfer_sums(), transfer_rows),
            conflicts=[*elsewhere, *self._focus_conflicts()],
        )
        vars(self).pop("figures", None)

    def focus_on(self, lines: Ints | list[int]) -> Focus:
        """Return details that cover the lines of these numbers.

        They are current until other lines are asked for.
        """
        if not self._focus.lines[lines].all():
            self.narrow_to(lines)
        return self._focus

    def narrow_to(self, lines: Ints | list[int]) -> None:
        """Keep the details of no more lines than these need, so that their moves are quick."""
        wanted = np.zeros(len(self._focus.lines), bool)
        wanted[lines] = True
        wanted = self._ledger.coupling.around(wanted)
        if not np.array_equal(wanted, self._focus.lines):
            self._focus = Focus(self.index, self.times, wanted)

    def focus_on_events(self, events: Ints) -> Focus:
        """Return details that cover the lines of these events."""
        return self.focus_on(line_of(self.index.service_at(events)))

    @cached_property
    def figures(self) -> Figures:
        """Return the figures at the current times."""
        return figures_of(self.index.project, self._ledger.lines, self._ledger.transfers)

    @property
    def transfer_sums(self) -> TransferSums:
        """Return the sums of each transfer direction at the current times."""
        return self._ledger.transfers

    @property
    def conflicts(self) -> list[Conflict]:
        """Return the new conflicts at the current times."""
        return [conflict for _, conflict in self._ledger.conflicts]

    def inherited(self) -> list[Conflict]:
        """List the conflicts that the baseline had, and that have not grown.

        This looks at every line.
        """
        return self.focus_on(np.arange(len(self._focus.lines))).inherited()

    def waived(self) -> list[Conflict]:
        """List the conflicts that a waiver covers. This looks at every line."""
        if not self.index.project.waivers:
            return []
        all_lines = np.arange(len(self._focus.lines))
        return self.focus_on(all_lines).waived()

    @cached_property
    def fleet(self) -> Fleet:
        """Return the vehicles of all lines."""
        return Fleet(self.index, formations_of(self.index))

    @cached_property
    def chances(self) -> Chances:
        """Return the chances that connections hold on an ordinary day."""
        return _chances(measured_baseline(self.index.project))

    def is_of(self, project: Project) -> bool:
        """Tell whether this is already the state of that project's plan in view."""
        return self._ledger.table == project.timetable and self._ledger.setting == _setting(project)

    def move(self, events: Ints, times: Ints) -> None:
        """Give these events other times."""
        self.focus_on_events(events).move(events, times)
        self._record()

    def settle(self) -> None:
        """Finish a move that stays, by checking trains that overtook against new neighbours."""
        if self._focus.settle():
            self._record()
