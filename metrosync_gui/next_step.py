"""This bar is the way in. It offers a timetable to open, and then the next thing worth doing."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QPushButton

from core.model.values.project import Project
from core.text import tr, trn
from metrosync_gui.actions.menus import Menus
from metrosync_gui.bars.notes import Bar
from metrosync_gui.document import Change
from metrosync_gui.widgets.fields import button
from metrosync_gui.workspace import Workspace


class _Step(NamedTuple):
    name: str
    sentence: str
    verb: str
    act: Callable[[], object]


def _unmeasured_walks(project: Project) -> int:
    in_use = (each for each in project.network.transfers if each.enabled)
    return sum(each.guessed or each.walk is None for each in in_use)


class NextStepBar(Bar):
    """This bar points to the next thing worth doing.

    It never comes or goes on an edit of times, which would move the diagram under the pointer.
    """

    def __init__(self, window: Workspace, menus: Menus) -> None:
        self._window = window
        self._actions = menus.actions
        recent = QPushButton(tr("Recent"), autoDefault=False)
        recent.setMenu(menus.recent)
        self.open_button = button(tr("Open a timetable…"), menus.actions["open"].trigger)
        self.example_button = button(tr("Beijing example"), menus.actions["beijing-2014"].trigger)
        self.step_button = button("", lambda: self._take())
        self.skip_button = button(tr("Skip"), lambda: self._pass())
        self._recent = recent
        super().__init__(
            self.open_button, recent, self.example_button, self.step_button, self.skip_button
        )
        self.step: _Step | None = None
        self._passed: set[str] = set()
        self._dismissed = False
        self.dismissed.connect(self._dismiss)
        window.document.changed.connect(self._changed)
        window.optimiser.started.connect(self._dismiss)
        window.proposals.started.connect(self._dismiss)
        self._changed(Change.PROJECT)

    def _dismiss(self) -> None:
        self._dismissed = True
        self.hide()

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            project = self._window.document.project
            was_saved = self._window.document.path is not None
            planned_on = was_saved and project.timetable != project.baseline
            self._passed = set()
            self._dismissed = planned_on
        if change >= Change.STRUCTURE and not self._dismissed:
            self._show_step()

    def _steps(self) -> list[_Step]:
        project = self._window.document.project
        steps = []
        count = _unmeasured_walks(project)
        if count:
            sentence = trn(
                "Next: {count:,} transfer walk is guessed or estimated. Syncs rest on it.",
                "Next: {count:,} transfer walks are guessed or estimated. Syncs rest on them.",
                count,
            )
            steps.append(
                _Step("walks", sentence, tr("Check the walks"), self._window.show_guessed_walks)
            )
        if project.trips is None:
            sentence = tr(
                "Next: add ridership, so that plans are judged by the time that they save riders."
            )
            import_trips = self._actions["import_trips"].trigger
            steps.append(_Step("riders", sentence, tr("Import ridership…"), import_trips))
        sentence = tr(
            "Next: let the optimiser propose better times. Nothing changes until you accept them."
        )
        steps.append(_Step("optimise", sentence, tr("Optimise"), self._actions["optimise"].trigger))
        return [step for step in steps if step.name not in self._passed]

    def _show_step(self) -> None:
        window = self._window
        starting = window.on_sample or not len(window.document.table)
        self.step = None if starting else next(iter(self._steps()), None)
        self.open_button.setVisible(starting)
        self.example_button.setVisible(starting)
        self._recent.setVisible(starting and bool(window.preferences.recent_files()))
        self.step_button.setVisible(self.step is not None)
        self.skip_button.setVisible(self.step is not None and self.step.name != "optimise")
        if self.step:
            self.text.setText(self.step.sentence)
            self.step_button.setText(self.step.verb)
        elif window.on_sample:
            self.text.setText(
                tr(
                    "This is a made-up sample. Drag a train and watch the syncs, or bring your "
                    "own city."
                )
            )
        else:
            self.text.setText(tr("Open a timetable, or draw a network with Network ▸ Add line."))
        self.setVisible(starting or self.step is not None)

    def _pass(self) -> None:
        if self.step:
            self._passed.add(self.step.name)
            self._show_step()

    def _take(self) -> None:
        step = self.step
        if step:
            if step.name == "walks":  # nothing shows when they have been checked
                self._pass()
            step.act()
