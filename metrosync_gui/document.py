"""This is the open project. Views read it and hand it edits, and one signal tells what changed."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from pathlib import Path
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from core.analysis.comparison import Comparison
from core.measures.live.state import Live
from core.model.editing.edits import Edit, Replace, Retime
from core.model.lookups.index import Index
from core.model.values.days import on_plan_id, with_choices_made
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.progress import Progress, part
from core.riders.demand import days_with_stale_demand, with_current_demand
from core.text import tr
from core.warmup import compile_in_background
from metrosync_gui.commands import Command, PlanEdit
from metrosync_gui.tasks import Tasks

Value = TypeVar("Value")

_LARGE = 40_000  # calls; working out a smaller timetable afresh takes too little time to notice
_SPARE_STATES = 2  # the one before the last edit, and that of the plan that was last looked at


class Change(IntEnum):
    """This tells the views what has changed. Each kind may include those before it."""

    SELECTION = 1
    DRAG = 2  # times have moved, but no edit is made yet
    TIMES = 3
    FOCUS = 4  # the line or the station in view, or the theme
    STRUCTURE = 5  # trains, settings or the network
    PROJECT = 6


class Document(QObject):
    """This holds the project's tree, and what is in view: plan, line, station and selection.

    `project` is the view of the tree at the cursor, which is what the window's parts read.
    """

    changed = Signal(object)  # Change
    # This is sent once every view has followed a change. Whatever reacts to `changed` with a signal
    # of its own waits for this, as the views that it would reach may still hold the numbers of the
    # old timetable.
    followed = Signal()
    revealed = Signal(int)  # an event that the views should scroll to

    def __init__(self, project: Project, tasks: Tasks) -> None:
        super().__init__(tasks.parent())
        # These make what views need of a changed project and is slow. They may run in a worker.
        self.preparations: list[Callable[[Project], object]] = []
        self._tasks = tasks
        self.history = QUndoStack(self)
        # This counts the projects, so that late work can tell whether its own is still open.
        self.opened = 0
        self.open(project)

    def open(
        self,
        project: Project,
        path: Path | None = None,
        live: Live | None = None,
        unsaved: bool = False,
    ) -> None:
        """Replace the project, and forget the undo steps.

        `live` may be made beforehand, in a worker.
        """
        project = with_choices_made(project)
        self.project = project
        self.path = path
        self.live = live or Live(project)
        self.opened += 1
        # This is of the file at `path`, as this window last read or wrote it.
        self.fingerprint: str | None = None
        self.selection: frozenset[str] = frozenset()
        self.line = ""
        self.station = ""
        self.dragging = False
        self._comparison = Comparison(project)
        self._spare: list[Live] = []  # the latest first
        self._check_focus()
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        self.announce(Change.PROJECT)

    @property
    def table(self) -> Timetable:
        """Return the trains of the plan in view."""
        return self.project.timetable

    @property
    def index(self) -> Index:
        """Return the index of the trains of the plan in view. It outlives retimings."""
        return self.live.index

    @property
    def comparison(self) -> Comparison:
        """Return the comparison of the project as it stands, for tasks to share."""
        if self._comparison.project is not self.project:
            self._comparison = Comparison(self.project, self._comparison)
        return self._comparison

    @property
    def modified(self) -> bool:
        """Tell whether there is anything to save."""
        return not self.history.isClean()

    @property
    def selected(self) -> list[int]:
        """Return the numbers of the selected trains."""
        # The index's timetable outlives retimings, and so does its look-up of ids.
        return sorted(self.index.table.index[train] for train in self.selection)

    def announce(self, change: Change) -> None:
        """Tell the views what has changed."""
        self.changed.emit(change)
        self.followed.emit()

    def apply(self, text: str, edit: Edit, nudge: bool = False) -> None:
        """Make an edit, as one undo step named `text`."""
        if not edit.changes(self.project):
            self.end_drag()
            return
        before = self.project
        after = before.plan_id
        if isinstance(edit, Replace):
            changed = self._with_current_demand(edit.apply(before))
            edit = Replace.by(changed)
            after = changed.plan_id
        forward = PlanEdit(before.plan_id, edit)
        back = PlanEdit(after, edit.inverse(before))
        self.history.push(Command(text, forward, back, self._perform, nudge))

    def change_to(self, text: str, project: Project) -> None:
        """Make the project this one, as one undo step."""
        self.apply(text, Replace.by(with_choices_made(project)))

    def _with_current_demand(self, changed: Project) -> Project:
        """Derive the demand from the ridership afresh, where an edit gives riders other ways.

        That is a part of the same undo step.
        """
        before = self.project
        if not days_with_stale_demand(before, changed):
            return changed

        def derive(progress: Progress) -> Project:
            compile_in_background(part(progress, 0, 0.1), ["riders"])
            return with_current_demand(before, changed, part(progress, 0.1, 1))

        return self._tasks.finish(derive, tr("Finding the riders' ways afresh"))

    def look_at(self, plan_id: str) -> None:
        """Bring a plan, of any day, into view. That is no edit."""
        there = on_plan_id(self.project, plan_id)
        if there is not None and there is not self.project:
            self._show(there)

    def worked_out(self, work: Callable[[], Value]) -> Value:
        """Do work that grows with the timetable without freezing the window, and return its result.

        On a large one the window goes on repainting meanwhile.
        """
        if len(self.table.stop) > _LARGE:
            return self._tasks.finish(lambda _progress: work())
        return work()

    def drag(self, edit: Retime) -> None:
        """Show what an edit would do.

        Every call until `apply` or `end_drag` must move the same events.
        """
        self.dragging = True
        self.live.move(edit.events, edit.times)
        self.announce(Change.DRAG)

    def end_drag(self) -> None:
        """Take back what `drag` has shown."""
        if self.dragging:
            self._follow_times()

    def _perform(self, step: PlanEdit) -> None:
        there = on_plan_id(self.project, step.plan_id)
        assert there, "the history holds no step for a plan that is gone"
        project = step.edit.apply(there)
        # A whole result takes too long to follow in place.
        is_small_retiming = isinstance(step.edit, Retime) and len(step.edit.events) <= _LARGE
        if there is self.project and is_small_retiming:
            self.project = project
            self._follow_times()
        else:
            self._show(project)

    def _live_of(self, project: Project) -> Live:
        earlier = self.live
        spare = next((live for live in (earlier, *self._spare) if live.is_of(project)), None)
        if spare:
            return spare

        def with_figures() -> Live:
            live = Live(project, earlier)
            _ = live.figures
            for prepare in self.preparations:
                prepare(project)
            return live

        return self.worked_out(with_figures)

    def _show(self, project: Project) -> None:
        live = self._live_of(project)
        others = [spare for spare in (self.live, *self._spare) if spare is not live]
        self._spare = others[:_SPARE_STATES]
        self.project = project
        self.live = live
        self.dragging = False
        self.selection = frozenset(
            train for train in self.selection if self.table.find(train) is not None
        )
        self._check_focus()
        self.announce(Change.STRUCTURE)

    def _follow_times(self) -> None:
        events = np.flatnonzero(self.live.times != self.table.times)
        if len(events):
            self.live.move(events, self.table.times[events])
        self.live.settle()
        self.dragging = False
        self.announce(Change.TIMES)

    def _check_focus(self) -> None:
        network = self.project.network
        if self.line not in network.line_index:
            self.line = network.lines[0].id if network.lines else ""
        if self.station not in network.station_index:
            self.station = ""
        self._narrow_to_line()

    def _narrow_to_line(self) -> None:
        """Keep details for the line in view alone, which makes the diagram and a drag quicker."""
        if self.line:
            self.live.narrow_to([self.project.network.line_index[self.line]])

    def select(self, trains: Iterable[int]) -> None:
        """Select trains by their numbers in the timetable."""
        self.select_ids(self.table.trains[train].id for train in trains)

    def select_ids(self, ids: Iterable[str]) -> None:
        """Select trains by their ids."""
        selection = frozenset(ids)
        if selection != self.selection:
            self.selection = selection
            self.announce(Change.SELECTION)

    def focus(self, line: str | None = None, station: str | None = None) -> None:
        """Bring a line or a station into view.

        The selection never holds trains that are out of sight.
        """
        line = self.line if line is None else line
        station = self.station if station is None else station
        if line == self.line and station == self.station:
            return
        if line != self.line:
            self.selection = frozenset()
        self.line = line
        self.station = station
        self._narrow_to_line()
        self.announce(Change.FOCUS)

    def reveal(self, event: int) -> None:
        """Select an event's train, and have the views scroll to it."""
        train = int(self.index.train_at(event))
        self.focus(line=self.table.trains[train].line)
        self.select([train])
        self.revealed.emit(int(event))
