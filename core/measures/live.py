"""A project's figures and conflicts, with the baseline's beside them, kept current through edits."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

from core.arrays import Ints
from core.measures.conflicts import Conflict, ConflictWatch, first_checks
from core.measures.evaluation import Evaluation, Figures
from core.model.index import Index
from core.model.project import Project


def _watch(project: Project, excuses: Ints | None) -> ConflictWatch:
    index = Index(project)
    with ThreadPoolExecutor(1, "metrosync-checks") as helper:  # both halves spend their time in NumPy
        checks = helper.submit(first_checks, index, project.timetable.times, excuses)
        return ConflictWatch(Evaluation(project, index), checks.result())


class _Baseline:
    def __init__(self, project: Project, watch: ConflictWatch) -> None:
        self._basis = (project.network, project.baseline, project.settings, project.demand)
        self.figures, self.excuses = watch.evaluation.figures(), watch.excuses()

    def serves(self, project: Project) -> bool:
        basis = (project.network, project.baseline, project.settings, project.demand)
        return all(mine is theirs for mine, theirs in zip(self._basis, basis, strict=True))


class Live:
    def __init__(self, project: Project, earlier: "Live | None" = None) -> None:
        """An `earlier` state saves evaluating the baseline again."""
        baseline = earlier._baseline if earlier and earlier._baseline.serves(project) else None
        if baseline is None and project.timetable is not project.baseline:
            baseline = _Baseline(project, _watch(project.as_baseline(), None))
        self.watch = _watch(project, baseline.excuses if baseline else None)
        self.evaluation, self.index, self.times = self.watch.evaluation, self.watch.index, self.watch.times
        self._baseline: _Baseline = baseline or _Baseline(project, self.watch)
        self.baseline_figures = self._baseline.figures
        self._in_order = True

    @cached_property
    def figures(self) -> Figures:
        return self.evaluation.figures()

    @cached_property
    def conflicts(self) -> list[Conflict]:
        """The new ones."""
        return self.watch.new()

    def move(self, events: Ints, times: Ints) -> None:
        self.evaluation.move(events, times)
        self._in_order = self.watch.moved(events)
        self._forget()

    def settle(self) -> None:
        """After a move that stays: if trains have overtaken each other, find their new neighbours."""
        if not self._in_order:
            checks = first_checks(self.index, self.times, self._baseline.excuses)
            self.watch, self._in_order = ConflictWatch(self.evaluation, checks), True
            self._forget()

    def _forget(self) -> None:
        for name in ("figures", "conflicts"):
            vars(self).pop(name, None)
