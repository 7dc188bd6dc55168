"""A project's figures and conflicts, with the baseline's beside them, kept current through edits."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from core.arrays import Ints
from core.measures.chances import Chances
from core.measures.conflicts import Conflict, ConflictWatch, first_checks
from core.measures.evaluation import Evaluation, Figures
from core.measures.nights import Nights
from core.measures.omissions import Promises
from core.measures.vehicles import vehicle_links
from core.model.days import measured_baseline, measured_part
from core.model.index import Index
from core.model.project import Project


def _watch(project: Project, widened_gaps: Ints | None) -> ConflictWatch:
    index = Index(project)
    with ThreadPoolExecutor(1, "metrosync-checks") as helper:  # its share of the work is in NumPy, without the GIL
        helper.submit(lambda: (index.departures, index.arrivals, index.unbroken_service))
        links = vehicle_links(index)
        checks = helper.submit(first_checks, index, project.timetable.times, links, widened_gaps)
        return ConflictWatch(Evaluation(project, index, links), checks.result())


def _is_baseline(project: Project) -> bool:
    return project.timetable is project.baseline and project.links == project.baseline_links


class _Baseline:
    def __init__(self, project: Project, watch: ConflictWatch) -> None:
        self._basis = measured_baseline(project)
        self.figures, self.widened_gaps = watch.evaluation.figures(), watch.widened_gaps()
        self.in_use = watch.evaluation.fleet.in_use(watch.times)
        self.promises = Promises(watch)

    def serves(self, project: Project) -> bool:
        return self._basis == measured_baseline(project)


class Live:
    """Retiming updates it in place. Any other edit needs a new one."""

    def __init__(self, project: Project, earlier: "Live | None" = None) -> None:
        """An `earlier` state saves evaluating the baseline again."""
        baseline = earlier._baseline if earlier and earlier._baseline.serves(project) else None
        if baseline is None and not _is_baseline(project):
            baseline = _Baseline(project, _watch(project.as_baseline(), None))
        self.watch = _watch(project, baseline.widened_gaps if baseline else None)
        self.evaluation, self.index, self.times = self.watch.evaluation, self.watch.index, self.watch.times
        self._baseline: _Baseline = baseline or _Baseline(project, self.watch)
        self.baseline_figures, self.baseline_in_use = self._baseline.figures, self._baseline.in_use
        self._in_order, self._nights = True, Nights(self.index)
        self._may_omit = project.timetable.stop is not project.baseline.stop or project.links != project.baseline_links

    @cached_property
    def figures(self) -> Figures:
        """At the current times."""
        return self.evaluation.figures()

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """The new ones."""
        omitted = self._baseline.promises.broken(self.index, self.times) if self._may_omit else []
        return [*omitted, *self.watch.new(), *self._night_conflicts]

    @cached_property
    def _night_conflicts(self) -> list[Conflict]:
        return self._nights.conflicts(self.times)

    @cached_property
    def chances(self) -> Chances:
        """That a connection holds on an ordinary day."""
        return Chances(self.index.project)

    def is_of(self, project: Project) -> bool:
        """Whether this is the state of that project's plan in view, so that none need be made."""
        return self._in_order and measured_part(self.index.project.with_times(self.times)) == measured_part(project)

    def move(self, events: Ints, times: Ints) -> None:
        """Give these events other times."""
        if self._nights.concern(self.times, np.concatenate((self.times[events], times))):
            vars(self).pop("_night_conflicts", None)
        self.evaluation.move(events, times)
        self._in_order = self.watch.moved(events)
        self._forget()

    def settle(self) -> None:
        """After a move that stays: if trains have overtaken each other, find their new neighbours."""
        if not self._in_order:
            checks = first_checks(self.index, self.times, self.evaluation.links, self._baseline.widened_gaps)
            self.watch, self._in_order = ConflictWatch(self.evaluation, checks), True
            self._forget()

    def _forget(self) -> None:
        for name in ("figures", "conflicts"):
            vars(self).pop(name, None)
