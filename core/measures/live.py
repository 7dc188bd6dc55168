"""A project's figures and conflicts, with the baseline's beside them, kept current through edits."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

from core.arrays import Ints
from core.measures.bounds import Bounds
from core.measures.conflicts import Conflict, ConflictWatch
from core.measures.evaluation import Evaluation, Figures
from core.model.index import Index
from core.model.project import Project


class _Baseline:
    def __init__(self, project: Project, same: ConflictWatch | None) -> None:
        self._basis = (project.network, project.baseline, project.settings, project.demand)
        watch = same or ConflictWatch(Evaluation(project.as_baseline()))
        self.figures, self.excuses = watch.evaluation.figures(), watch.excuses()

    def serves(self, project: Project) -> bool:
        basis = (project.network, project.baseline, project.settings, project.demand)
        return all(mine is theirs for mine, theirs in zip(self._basis, basis, strict=True))


class Live:
    def __init__(self, project: Project, earlier: "Live | None" = None) -> None:
        """An `earlier` state saves evaluating the baseline again."""
        self.index = Index(project)
        with ThreadPoolExecutor(1, "metrosync-bounds") as helper:  # both halves spend their time in NumPy
            pending = helper.submit(Bounds, self.index, project.timetable.times)
            self.evaluation = Evaluation(project, self.index)
        self.times, bounds = self.evaluation.times, pending.result()
        same = ConflictWatch(self.evaluation, None, bounds) if project.timetable is project.baseline else None
        self._baseline: _Baseline = (
            earlier._baseline if earlier and earlier._baseline.serves(project) else _Baseline(project, same)
        )
        self.baseline_figures = self._baseline.figures
        self.watch = same or ConflictWatch(self.evaluation, self._baseline.excuses, bounds)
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
            self.watch, self._in_order = ConflictWatch(self.evaluation, self._baseline.excuses), True
            self._forget()

    def _forget(self) -> None:
        for name in ("figures", "conflicts"):
            vars(self).pop(name, None)
