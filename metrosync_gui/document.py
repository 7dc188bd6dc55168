"""The open project. Views read it and hand it edits; one signal tells them all what changed."""

from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from core.analysis.exhibit import Comparison
from core.measures.live import Live
from core.model.edits import Edit, Replace, Retime
from core.model.index import Index
from core.model.project import Project
from core.model.timetable import Timetable
from metrosync_gui.commands import Command


class Change(IntEnum):
    """Each kind may include those before it."""

    SELECTION = 1
    DRAG = 2  # times have moved, but no edit is made yet
    TIMES = 3
    FOCUS = 4  # the line or the station in view, or the theme
    STRUCTURE = 5  # trains, settings or the network
    PROJECT = 6


class Document(QObject):
    changed = Signal(object)  # Change
    revealed = Signal(int)  # an event that the views should scroll to

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.opened = 0  # counts the projects, so that late work can tell whether its own is still open
        self.open(project)

    def open(self, project: Project, path: Path | None = None, live: Live | None = None, unsaved: bool = False) -> None:
        """`live` may be made beforehand, in a worker."""
        self.project, self.path, self.live = project, path, live or Live(project)
        self.opened += 1
        self.fingerprint: str | None = None  # of the file at `path`, as this window last read or wrote it
        self.selection: frozenset[str] = frozenset()
        self.line, self.station, self.dragging = "", "", False
        self._comparison = Comparison(project)
        self._spare: Live | None = None  # from before the last edit, which makes undoing that quick
        self._check_focus()
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        self.changed.emit(Change.PROJECT)

    @property
    def table(self) -> Timetable:
        return self.project.timetable

    @property
    def index(self) -> Index:
        return self.live.index

    @property
    def comparison(self) -> Comparison:
        """Of the project as it stands, for tasks to share."""
        if self._comparison.project is not self.project:
            self._comparison = Comparison(self.project, self._comparison)
        return self._comparison

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def selected(self) -> list[int]:
        # The index's timetable outlives retimings, and so does its look-up of ids.
        return sorted(self.index.table.index[train] for train in self.selection)

    def apply(self, text: str, edit: Edit, nudge: bool = False) -> None:
        """Make an edit, as one undo step named `text`."""
        if edit.changes(self.project):
            self.history.push(Command(text, edit, edit.inverse(self.project), self._perform, nudge))
        else:
            self.end_drag()

    def change_to(self, text: str, project: Project) -> None:
        """Make the project this one, as one undo step."""
        self.apply(text, Replace.between(self.project, project))

    def view(self, text: str, project: Project) -> None:
        """Bring another day or plan into view. That is an undo step, as edits are made to the plan in view; but it is
        no reason to save.
        """
        saved = not self.modified
        self.change_to(text, project)
        if saved:
            self.history.setClean()

    def drag(self, edit: Retime) -> None:
        """Show what an edit would do. Every call until `apply` or `end_drag` must move the same events."""
        self.dragging = True
        self.live.move(edit.events, edit.times)
        self.changed.emit(Change.DRAG)

    def end_drag(self) -> None:
        if self.dragging:
            self._follow_times()

    def _perform(self, edit: Edit) -> None:
        project = edit.apply(self.project)
        if isinstance(edit, Retime):
            self.project = project
            self._follow_times()
            return
        spare, self._spare = self._spare, self.live
        self.project, self.dragging = project, False
        self.live = spare if spare and spare.is_of(project) else Live(project, self.live)
        self.selection = frozenset(train for train in self.selection if self.table.find(train) is not None)
        self._check_focus()
        self.changed.emit(Change.STRUCTURE)

    def _follow_times(self) -> None:
        events = np.flatnonzero(self.live.times != self.table.times)
        if len(events):
            self.live.move(events, self.table.times[events])
        self.live.settle()
        self.dragging = False
        self.changed.emit(Change.TIMES)

    def _check_focus(self) -> None:
        network = self.project.network
        if self.line not in network.line_index:
            self.line = network.lines[0].id if network.lines else ""
        if self.station not in network.station_index:
            self.station = ""

    def select(self, trains: Iterable[int]) -> None:
        self.select_ids(self.table.trains[train].id for train in trains)

    def select_ids(self, ids: Iterable[str]) -> None:
        if (selection := frozenset(ids)) != self.selection:
            self.selection = selection
            self.changed.emit(Change.SELECTION)

    def focus(self, line: str | None = None, station: str | None = None) -> None:
        """Bring a line or a station into view. The selection never holds trains that are out of sight."""
        wanted = (self.line if line is None else line, self.station if station is None else station)
        if wanted != (self.line, self.station):
            if wanted[0] != self.line:
                self.selection = frozenset()
            self.line, self.station = wanted
            self.changed.emit(Change.FOCUS)

    def reveal(self, event: int) -> None:
        train = int(self.index.train_at(event))
        self.focus(line=self.table.trains[train].line)
        self.select([train])
        self.revealed.emit(int(event))
