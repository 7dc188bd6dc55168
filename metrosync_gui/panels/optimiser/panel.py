"""This runs the optimiser, shows it converge, and offers its result."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from operator import attrgetter

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QProgressBar, QPushButton, QSplitter, QWidget

from core.errors import InputError
from core.model.editing.edits import Replace, Retime
from core.model.values.days import (
    fresh_plan_name,
    keep_plan,
    plan_name,
)
from core.model.values.project import Project
from core.search.advice import Advice, held_back
from core.search.needs import needed_kernels
from core.search.params import Params
from core.search.proposal import Checked, Proposal
from core.search.result import Result, Step
from core.text import tr, trn
from core.warmup import needs_compiling
from metrosync_gui.dialogs.choosing import ask_name
from metrosync_gui.dialogs.partial import PartialDialog
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.optimiser.convergence import Convergence
from metrosync_gui.panels.optimiser.outcome import OutcomeView
from metrosync_gui.panels.optimiser.run import SearchRun
from metrosync_gui.panels.optimiser.search_controls import SearchControls
from metrosync_gui.preview import Preview
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import boxed, button, column, row
from metrosync_gui.widgets.messages import ask, show_error, show_notes

_CONTROLS_WIDTH = 270  # pixels
_REDRAW_MS = 200
_PROGRESS_STEPS = 1000
_SHOWN_CONFLICTS = 50


class OptimiserPanel(QWidget):
    """This is the Optimiser tab. It hands what it finds to the `preview`."""

    started = Signal()
    noted = Signal(list)  # sentences for the notes bar
    settled = Signal()  # a result was accepted or discarded
    resolve_wanted = Signal()
    sweep_wanted = Signal()  # the plot of gain against trains changed

    def __init__(
        self, document: Document, tasks: Tasks, preview: Preview, settle_others: Callable[[], bool]
    ) -> None:
        """Make the tab. `settle_others` is asked before a run, as one proposal shows at a time."""
        super().__init__()
        self._settle_others = settle_others
        self._document = document
        self._tasks = tasks
        self._preview = preview
        self.run: SearchRun | None = None
        self.result: Result | None = None
        self._started: Project | None = None
        self._params = Params()  # of the last run
        self.proposal: Proposal | None = None  # the best so far, or the result
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self._draw)
        self._build()
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _build(self) -> None:
        self.controls = SearchControls(self._document)
        self.chart = Convergence()
        self.outcome = OutcomeView(self._tasks)
        self.outcome.advice_taken.connect(self._take)
        self.start_button = button("", self.toggle)
        self.continue_button = button(
            tr("Continue"), self.resume, tr("Searches on from this result.")
        )
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedHeight(6)
        self.accept_button = button(tr("Accept"), self.accept)
        self.discard_button = button(tr("Discard"), self.discard)
        self.unmet_button = button("", lambda: self.result and show_notes(self, *self.result.unmet))
        self.more_button = QPushButton(tr("More"), autoDefault=False)
        menu = QMenu(self)
        self.more_button.setMenu(menu)
        self.figures_action = menu.addAction(tr("All figures…"), self.outcome.show_all_figures)
        menu.addAction(tr("Accept for some lines…"), self.accept_some)
        menu.addAction(tr("Keep as a plan…"), self.keep)
        menu.addAction(tr("Would easing a rule give more?"), self.seek_advice)
        menu.addAction(tr("Gain by the number of trains changed"), self.sweep_wanted.emit)
        for each in (self.accept_button, self.discard_button):
            each.clicked.connect(self.settled)
        for each in (self.unmet_button, self.more_button, self.accept_button, self.discard_button):
            self.outcome.foot.addWidget(each)
        split = QSplitter()
        split.addWidget(self.chart)
        split.addWidget(self.outcome)
        split.setSizes([500, 1700])
        self.controls.start_row.insertWidget(0, self.start_button, 1)
        self.controls.start_row.insertWidget(1, self.continue_button)
        layout = column(self.controls, self.progress, None)
        left = boxed(layout)
        layout.setSpacing(3)
        left.setFixedWidth(max(_CONTROLS_WIDTH, self.controls.sizeHint().width()))
        self.setLayout(row(left, split, margin=3))

    def _show_state(self) -> None:
        running = self.run is not None
        result = self.result
        self.start_button.setText(tr("Stop and keep best") if running else tr("Optimise"))
        self.controls.choices.setEnabled(not running)
        may_continue = result is not None and not running
        self.continue_button.setVisible(may_continue)
        self.accept_button.setEnabled(bool(result and result.trains_changed))
        self.continue_button.setEnabled(may_continue and self._params.method != "exact")
        for each in (self.discard_button, self.more_button, self.figures_action):
            each.setEnabled(result is not None)
        notes = len(result.unmet) if result else 0
        self.unmet_button.setVisible(notes > 0)
        self.unmet_button.setText(trn("⚠ {count} note…", "⚠ {count} notes…", notes))

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._started = None
            self.chart.forget()
            self.abandon()
        if change >= Change.FOCUS:
            self._redraw.start()

    def toggle(self) -> None:
        """Start a run, or stop the one that is under way."""
        if self.run:
            self.stop()
        else:
            self.start()

    def stop(self) -> None:
        """End the run early, and keep its best."""
        if self.run:
            self.run.stop()

    def start(self, narrowed: Callable[[Params], Params] | None = None) -> None:
        """Start a run, with the choices of the controls or as `narrowed`.

        A proposal that has not been accepted is asked about first, and so are conflicts.
        """
        try:
            params = narrowed(self.controls.params()) if narrowed else self.controls.params()
        except InputError as error:
            show_error(self, error)
            return
        in_view = self._document.project.plan_id
        if self.run or not self.settle() or not self._settle_others():
            return
        self._document.look_at(in_view)  # accepting went to the plan of that result
        if not self._goes_on_with_conflicts():
            return
        project = self._document.project
        aim = attrgetter("objective", "robust", "lines")
        if project is not self._started or aim(params) != aim(self._params):
            self.chart.forget()
        self.discard()
        self._launch(project, params, None)

    def _goes_on_with_conflicts(self) -> bool:
        count = len(self._document.live.conflicts)
        if not count:
            return True
        question = trn(
            "The plan has {count:,} conflict. The optimiser seeks better transfers, and may not "
            "clear it.",
            "The plan has {count:,} conflicts. The optimiser seeks better transfers, and may not "
            "clear them.",
            count,
        )
        answer = ask(self, question, [tr("Resolve conflicts first"), tr("Optimise anyway")])
        if answer == 0:
            self.resolve_wanted.emit()
        return answer == 1

    def resume(self) -> None:
        """Search on from the result, to the same aim, for as long again as is set now.

        If the rules or the trains have changed since, the result is no longer a place to start
        from.
        """
        if self.run or not self.result or not self._go_home() or not self.proposal:
            return
        seconds = None if self._params.iterations else self.controls.seconds.value()
        params = replace(self._params, time_limit=seconds, seed=self._params.seed + 1)
        project = self._document.project
        if self.proposal.is_current(project):
            self._launch(self.proposal.start, params, self.result)
            return
        question = tr(
            "The rules or the timetable have changed since this run began, so the search has to "
            "start afresh."
        )
        if ask(self, question, [tr("Start afresh")]) is not None:
            self.discard()
            self.chart.forget()
            self._launch(project, params, None)

    def _launch(self, project: Project, params: Params, earlier: Result | None) -> None:
        self._started = project
        self._params = params
        self.result = None
        self.chart.begin(params, earlier is not None)
        self.outcome.clear()
        failed = partial(show_error, self)
        self.run = SearchRun(self, self._tasks, project, params, self._finished, failed, earlier)
        self.run.stepped.connect(self._stepped)
        self.run.ended.connect(self._ended)
        self.progress.setMaximum(0)
        self.started.emit()
        if needs_compiling(needed_kernels(project, params)):
            self.outcome.say(tr("Waiting for the optimiser to compile. This happens once."))
        else:
            self.outcome.say(tr("Starting…"))
        self._show_state()

    def _stepped(self, step: Step) -> None:
        if self.run is None or self.sender() is not self.run:
            return
        self.proposal = Proposal.of_times(self.run.project, step.times)
        if not self.run.stopping:  # a preview would only hold the result up
            self._preview.offer(self.proposal)
        self.chart.add(step)
        self.progress.setMaximum(_PROGRESS_STEPS)
        self.progress.setValue(round(_PROGRESS_STEPS * step.share))
        plain = tr("{step.seconds:.0f} s: best gain {step.best_gain:+,.0f}")
        with_trend = tr(
            "{step.seconds:.0f} s: best gain {step.best_gain:+,.0f}, gaps against the trend "
            "{step.trend_breach:,} s"
        )
        self.outcome.say((with_trend if step.trend_breach else plain).format(step=step))
        if not self._redraw.isActive():
            self._redraw.start()

    def _ended(self) -> None:
        run = self.sender()
        if run is self.run:
            self.run = None
            self.outcome.say()
            self.progress.setMaximum(_PROGRESS_STEPS)
            self._show_state()
        run.deleteLater()

    def _finished(self, result: Result) -> None:
        assert self._started
        self.result = result
        self.proposal = Proposal.of_times(self._started, result.project.timetable.times)
        self._preview.offer(self.proposal if result.trains_changed else None, final=True)
        self.outcome.show_result(self._started, result)
        ran_out = result.seconds >= 0.8 * (self._params.seconds or math.inf)
        if ran_out and (held_back(result) or result.after.trend_breach):
            self.seek_advice()
        self._show_state()
        self._draw()

    def seek_advice(self) -> None:
        """Try which rules hold the last run back."""
        if self._started:
            self.outcome.seek_advice(self._started, self._params)

    def _take(self, advice: Advice) -> None:
        if not self._go_home():
            return
        self.discard()
        settings = advice.applied_to(self._document.project.settings)
        self._document.apply(tr("Change rules"), Replace(settings=settings))
        self.start()

    def _draw(self) -> None:
        if self._document.dragging:
            self._redraw.start()
        else:
            self.chart.draw()

    def _go_home(self) -> bool:
        """Bring the proposal's plan into view.

        Return False if there is none, or it has been deleted.
        """
        if self.proposal is None:
            return False
        self._document.look_at(self.proposal.start.plan_id)
        if self.proposal.is_for(self._document.project):
            return True
        gone = tr(
            "This result is for the plan {plan}, which has been deleted.",
            plan=plan_name(self.proposal.start.plan),
        )
        show_notes(self, gone, tr("Undo the deletion to use the result, or discard it."))
        return False

    def _checked(self, lines: Collection[str] | None = None) -> Checked:
        proposal = self.proposal
        project = self._document.project
        assert proposal
        return self._document.worked_out(lambda: proposal.checked(project, lines))

    def _agreed(self, anyway: str) -> Checked | None:
        """Return what the proposal does to its plan, or None if the user thinks better of it.

        The user is asked only if it now breaks rules.
        """
        if not self._go_home():
            return None
        checked = self._checked()
        count = trn(
            "The rules or the timetable have changed since this run began. Its result now breaks "
            "{count:,} rule:",
            "The rules or the timetable have changed since this run began. Its result now breaks "
            "{count:,} rules:",
            len(checked.conflicts),
        )
        question = "\n".join([count, *checked.conflicts[:_SHOWN_CONFLICTS]])
        if checked.conflicts and ask(self, question, [anyway], careful=True) is None:
            return None
        return checked

    def accept(self) -> bool:
        """Give the result to its plan. Return False if it stays pending."""
        if self.proposal is None:
            return True
        checked = self._agreed(tr("Accept anyway"))
        if checked:
            self._apply(checked.edit, checked.passed_over)
        return checked is not None

    def _apply(self, edit: Retime, passed_over: int) -> None:
        self.discard()
        self._document.apply(tr("Optimise"), edit)
        if passed_over:
            kept = trn(
                "Your edits during the run are kept: {count} train keeps your times.",
                "Your edits during the run are kept: {count} trains keep your times.",
                passed_over,
            )
            self.noted.emit([kept])

    def accept_some(self) -> None:
        """Accept the result for some lines.

        The figures and the conflicts of the chosen lines are shown first.
        """
        if self.result and self._go_home() and (proposal := self.proposal):
            project = self._document.project

            def accept(lines: Collection[str] | None) -> None:
                self._apply(*proposal.merged(project, lines))

            PartialDialog(self, project, self._tasks, proposal, accept).open()

    def keep(self) -> None:
        """Make the result a plan of its own. The plan that it was found for stays as it is."""
        checked = self._agreed(tr("Keep anyway"))
        if checked is None:
            return

        def kept(name: str) -> None:
            project = self._document.project
            timetable = checked.edit.apply(project).timetable
            self._document.change_to(tr("Keep as a plan"), keep_plan(project, name, timetable))
            self.discard()

        ask_name(self, tr("Keep as a plan"), fresh_plan_name(self._document.project), kept)

    def _pending(self) -> bool:
        """Tell whether there are times that would change their plan."""
        home = self.proposal.home(self._document.project) if self.proposal else None
        if self.proposal is None or home is None:
            return False
        edit, _ = self.proposal.merged(home)
        return edit.changes(home)

    def settle(self) -> bool:
        """Offer to keep what a run has found, before the project is left.

        Return False if the user would rather stay.
        """
        if not self._pending():
            return True
        question = tr("The optimiser has found better times that you have not accepted.")
        answer = ask(self, question, [tr("Accept them"), tr("Discard them")])
        if answer == 0 and not self.accept():
            return False
        if answer is not None:
            self.abandon()
        return answer is not None

    def settle_for_export(self) -> bool:
        """Offer to accept a result before times are written out. It may stay pending."""
        if not self._pending():
            return True
        question = tr("The optimiser has found better times that you have not accepted.")
        answer = ask(self, question, [tr("Accept them"), tr("Go on without them")])
        if answer != 0:
            return answer is not None
        in_view = self._document.project.plan_id
        accepted = self.accept()
        if accepted:
            self.abandon()
            self._document.look_at(in_view)
        return accepted

    def discard(self) -> None:
        """Drop the result that waits to be accepted."""
        if self.proposal:
            self._preview.offer(None)
        self.result = None
        self.proposal = None
        self.outcome.clear()
        self.progress.setMaximum(_PROGRESS_STEPS)
        self.progress.reset()
        self._show_state()

    def abandon(self) -> None:
        """End a run with no result, and drop the one that there is."""
        if self.run:
            self.run.abandon()
        self.run = None
        self.discard()
