"""Runs the optimiser, shows it converge, and offers its result."""

import math
from collections.abc import Collection
from dataclasses import replace

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QMenu, QProgressBar, QPushButton, QSplitter, QWidget

from core.errors import InputError
from core.measures.wording import conflicts_brought
from core.model.days import day_names, fresh_plan_name, keep_plan, on_day, on_plan, plan_name, plan_names
from core.model.edits import Replace, Retime
from core.model.project import Project
from core.model.trains import merge_times, on_lines_only
from core.search.advice import Advice, held_back
from core.search.needs import needed_kernels
from core.search.params import Params
from core.search.result import Result, Step
from core.text import tr, trn
from core.warmup import needs_compiling
from metrosync_gui.dialogs.choosing import ask_name
from metrosync_gui.dialogs.partial import PartialDialog
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.convergence import Convergence
from metrosync_gui.panels.outcome import Outcome
from metrosync_gui.panels.run import Run
from metrosync_gui.panels.search_controls import SearchControls
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import boxed, button, column, row
from metrosync_gui.widgets.messages import ask, show_error, show_notes

_REDRAW_MS = 200
_SHOWN_CONFLICTS = 50


class OptimiserPanel(QWidget):
    proposed = Signal(object)  # the times to preview in the diagram, or None
    settled = Signal()  # a result was accepted or discarded
    sweep_wanted = Signal()  # the plot of gain against trains changed

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__()
        self._document, self._tasks = document, tasks
        self.run: Run | None = None
        self.result: Result | None = None
        self._started: Project | None = None
        self._params = Params()  # of the last run
        self._step: Step | None = None
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self._draw)
        self._build()
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _build(self) -> None:
        self.controls, self.chart, self.outcome = SearchControls(self._document), Convergence(), Outcome(self._tasks)
        self.outcome.advice_taken.connect(self._take)
        self.start_button = button("", self.toggle)
        self.continue_button = button(tr("Continue"), self.resume, tr("Searches on from this result."))
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedHeight(6)
        self.accept_button, self.discard_button = button(tr("Accept"), self.accept), button(tr("Discard"), self.discard)
        self.unmet_button = button("", lambda: self.result and show_notes(self, *self.result.unmet))
        self.more_button = QPushButton(tr("More"), autoDefault=False)
        self.more_button.setMenu(menu := QMenu(self))
        menu.addAction(tr("Accept for some lines…"), self.accept_some)
        menu.addAction(tr("Keep as a plan…"), self.keep)
        menu.addAction(tr("What holds this back?"), self.seek_advice)
        menu.addAction(tr("Gain against trains changed"), self.sweep_wanted.emit)
        for each in (self.accept_button, self.discard_button):
            each.clicked.connect(self.settled)
        buttons = row(self.unmet_button, None, self.more_button, self.accept_button, self.discard_button)
        split = QSplitter()
        split.addWidget(self.chart)
        split.addWidget(boxed(column(self.outcome, buttons)))
        split.setSizes([900, 1200])
        left = boxed(layout := column(self.controls, row(self.start_button, self.continue_button), self.progress, None))
        layout.setSpacing(3)
        left.setFixedWidth(max(250, self.controls.sizeHint().width()))
        self.setLayout(row(left, split, margin=4))

    def _show_state(self) -> None:
        running, result = self.run is not None, self.result
        self.start_button.setText(tr("Stop and keep best") if running else tr("Optimise"))
        self.controls.setEnabled(not running)
        self.accept_button.setEnabled(bool(result and result.trains_changed))
        self.continue_button.setEnabled(result is not None and not running and self._params.method != "exact")
        for each in (self.discard_button, self.more_button):
            each.setEnabled(result is not None)
        self.unmet_button.setVisible(bool(result and result.unmet))
        self.unmet_button.setText(trn("⚠ {count} note…", "⚠ {count} notes…", len(result.unmet)) if result else "")

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._started = None
            self.chart.forget()
            self._abandon()
        if change >= Change.TIMES and (self._step or self.result or change >= Change.FOCUS):
            self._redraw.start()

    def toggle(self) -> None:
        """What the one button does."""
        self.stop() if self.run else self.start()

    def stop(self) -> None:
        """End the run early, and keep its best."""
        if self.run:
            self.run.stop()

    def start(self) -> None:
        """A result that has not been accepted is asked about first."""
        try:
            params = self.controls.params()
        except InputError as error:
            show_error(self, error)
            return
        if self.run or not self.settle():
            return
        project, aims = self._document.project, {(p.objective, p.robust, p.lines) for p in (params, self._params)}
        if project is not self._started or len(aims) > 1:
            self.chart.forget()
        self.discard()
        self._launch(project, params, None)

    def resume(self) -> None:
        """Search on from the result, to the same aim, for as long again as is set now."""
        if self.result and self._started and not self.run:
            seconds = None if self._params.iterations else self.controls.seconds.value()
            self._launch(
                self._started, replace(self._params, time_limit=seconds, seed=self._params.seed + 1), self.result
            )

    def _launch(self, project: Project, params: Params, earlier: Result | None) -> None:
        self._started, self._params, self.result = project, params, None
        self.chart.begin(params, earlier is not None)
        self.outcome.clear()
        self.run = Run(
            self, self._tasks, project, params, self._finished, lambda error: show_error(self, error), earlier
        )
        self.run.stepped.connect(self._stepped)
        self.run.ended.connect(self._ended)
        self.progress.setMaximum(0)
        compiling = needs_compiling(needed_kernels(project, params))
        self.outcome.say(
            tr("Waiting for the optimiser to compile. This happens once.") if compiling else tr("Starting…")
        )
        self._show_state()

    def _stepped(self, step: Step) -> None:
        if self.run is None or self.sender() is not self.run:
            return
        self._step = step
        self.chart.add(step)
        self.progress.setMaximum(1000)
        self.progress.setValue(round(1000 * step.share))
        plain = tr("{step.seconds:.0f} s: best gain {step.best_gain:+,.0f}")
        with_trend = tr("{step.seconds:.0f} s: best gain {step.best_gain:+,.0f}, trend breach {step.trend_breach:,} s")
        self.outcome.say((with_trend if step.trend_breach else plain).format(step=step))
        if not self._redraw.isActive():
            self._redraw.start()

    def _ended(self) -> None:
        run = self.sender()
        if run is self.run:
            self.run = None
            self.outcome.say()
            self.progress.setMaximum(1000)
            self._show_state()
        run.deleteLater()

    def _finished(self, result: Result) -> None:
        assert self._started
        self.result = result
        self.outcome.show_result(self._started, result)
        ran_out = result.seconds >= 0.8 * (self._params.seconds or math.inf)
        if ran_out and (held_back(result) or result.after.trend_breach):
            self.seek_advice()
        self._show_state()
        self._draw()

    def seek_advice(self) -> None:
        if self._started:
            self.outcome.seek_advice(self._started, self._params)

    def _take(self, advice: Advice) -> None:
        self._return_to_start()
        self.discard()
        self._document.apply(tr("Change rules"), Replace(settings=advice.applied_to(self._document.project.settings)))
        self.start()

    def _draw(self) -> None:
        if self._document.dragging or (self.run and self.run.stopping):  # a preview would only hold the result up
            self._redraw.start()
            return
        self.chart.draw()
        if self._in_view() and (best := self._best(self._document.project)):
            self.proposed.emit(best[0].apply(self._document.project).timetable.times)

    def _in_view(self) -> bool:
        """Whether the day and the plan that the run began with are."""
        return self._started is not None and _place(self._started) == _place(self._document.project)

    def _at_start(self) -> Project:
        """The project as it is now, viewing the day and plan that the run began with, if they are still there."""
        project = self._document.project
        if self._started is None or self._in_view() or self._started.day not in day_names(project):
            return project
        project = on_day(project, self._started.day)
        return on_plan(project, self._started.plan) if plan_name(self._started.plan) in plan_names(project) else project

    def _return_to_start(self) -> None:
        if not self._in_view():
            self._document.view(tr("Go to {name}", name=plan_name((there := self._at_start()).plan)), there)

    def _best(self, project: Project, lines: Collection[str] | None = None) -> tuple[Retime, int] | None:
        """The best times so far as an edit of the project's timetable, and the trains that it has to pass over."""
        times = self.result.project.timetable.times if self.result else self._step.times if self._step else None
        if times is None or self._started is None:
            return None
        started = self._started.timetable
        return merge_times(started, times if lines is None else on_lines_only(started, times, lines), project.timetable)

    def accept(self) -> bool:
        """False if the user thought better of it."""
        document = self._document
        if (best := self._best(self._at_start())) is None:
            return True
        self._return_to_start()
        if brought := conflicts_brought(document.live, best[0].apply(document.project)):
            count = trn(
                "The rules or the timetable have changed since this run began. Its result now breaks {count:,} rule:",
                "The rules or the timetable have changed since this run began. Its result now breaks {count:,} rules:",
                len(brought),
            )
            if ask(self, "\n".join([count, *brought[:_SHOWN_CONFLICTS]]), [tr("Accept anyway")], careful=True) is None:
                return False
        self._apply(*best)
        return True

    def _apply(self, edit: Retime, passed_over: int) -> None:
        self.discard()
        self._document.apply(tr("Optimise"), edit)
        if passed_over:
            kept = trn(
                "Your edits during the run are kept: {count} train keeps your times.",
                "Your edits during the run are kept: {count} trains keep your times.",
                passed_over,
            )
            show_notes(self, kept)

    def accept_some(self) -> None:
        """The figures and the conflicts of the chosen lines are shown first."""

        def edit_for(lines: Collection[str] | None) -> tuple[Retime, int]:
            best = self._best(self._document.project, lines)
            assert best
            return best

        if self.result:
            self._return_to_start()
            PartialDialog(
                self,
                self._document,
                self._tasks,
                lambda lines: edit_for(lines)[0],
                lambda lines: self._apply(*edit_for(lines)),
            ).open()

    def keep(self) -> None:
        """The result becomes a plan of its own, and the plan in view stays as it is."""

        def kept(name: str) -> None:
            project = self._document.project
            if best := self._best(project):
                self._document.change_to(
                    tr("Keep as a plan"), keep_plan(project, name, best[0].apply(project).timetable)
                )
                self.discard()

        self._return_to_start()
        ask_name(self, tr("Keep as a plan"), fresh_plan_name(self._document.project), kept)

    def discard(self) -> None:
        self.result = self._step = None
        self.outcome.clear()
        self.progress.setMaximum(1000)
        self.progress.reset()
        self.proposed.emit(None)
        self._show_state()

    def _abandon(self) -> None:
        if self.run:
            self.run.abandon()
        self.run = None
        self.discard()

    def settle(self) -> bool:
        """Before the project is left: offer to keep what a run has found. False if the user would rather stay."""
        if (best := self._best(project := self._at_start())) is None or not best[0].changes(project):
            return True
        question = tr("The optimiser has found better times that you have not accepted.")
        answer = ask(self, question, [tr("Accept them"), tr("Discard them")])
        if answer == 0 and not self.accept():
            return False
        if answer is not None:
            self._abandon()
        return answer is not None


def _place(project: Project) -> tuple[str, str]:
    return project.day, project.plan
