"""Runs the optimiser, shows it converge, and offers its result."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QProgressBar, QSplitter, QWidget

from core.analysis.exhibit import Chart, Series
from core.analysis.figures import figure_table
from core.measures.wording import conflicts_brought
from core.model.edits import Retime
from core.model.project import Project
from core.model.trains import merge_times
from core.search.params import DEFAULT_SECONDS, METHODS, Params
from core.search.result import Result, Step
from core.text import tr, trn
from core.warmup import needs_compiling
from metrosync_gui.dialogs.search import AdvancedDialog, LinesDialog, method_names
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.run import Run
from metrosync_gui.tasks import Tasks
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import Choice, boxed, button, column, label, number, row, tip
from metrosync_gui.widgets.messages import ask, show_error, show_notes
from metrosync_gui.widgets.plots import ChartView
from metrosync_gui.widgets.tables import Rows, Table

_REDRAW_MS = 200
_MOST_POINTS = 600
_SHOWN_CONFLICTS = 50


class OptimiserPanel(QWidget):
    proposed = Signal(object)  # the times to preview in the diagram, or None
    settled = Signal()  # a result was accepted or discarded

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__()
        self._document, self._tasks = document, tasks
        self.params = Params()  # what the dialogs set
        self.run: Run | None = None
        self.result: Result | None = None
        self._started: Project | None = None
        self._step: Step | None = None
        self._curves: dict[str, list[tuple[float, float]]] = {}  # by method, for runs from one start to one aim
        self._aim: tuple[object, ...] = ()
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self._draw)
        self._build()
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _build(self) -> None:
        self.objective = Choice(
            {
                "syncs": tr("Most syncs"),
                "passengers": tr("Most passengers synced"),
                "wait": tr("Shortest transfer wait"),
            }
        )
        self.seconds = number(int(DEFAULT_SECONDS), 1, 86_400)
        self.robust = QCheckBox(tr("Allow for everyday delays"))
        self.robust.setToolTip(
            tip(tr("Values each connection by its chance of surviving small delays, and shortens no running time."))
        )
        self.objective.currentIndexChanged.connect(self._show_state)
        self._lines = button(
            "", lambda: LinesDialog(self, self._document.project.network, self.params, self.set_params).open()
        )
        self._advanced = button(tr("Advanced…"), lambda: AdvancedDialog(self, self.params, self.set_params).open())
        self.start_button = button("", self.toggle)
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setFixedHeight(6)
        form = QFormLayout()
        form.addRow(tr("Aim"), self.objective)
        form.addRow(tr("Search for"), self.seconds)
        self._settings = boxed(column(form, self.robust, row(self._lines, self._advanced)))

        self.chart, self._rows, self.status = ChartView(), Rows(), label(wrap=True)
        self.table = Table(self._rows)
        self.table.hint = tr("Press Optimise. The result appears here, and nothing changes until you accept it.")
        self.table.horizontalHeader().setStretchLastSection(True)
        self.accept_button, self.discard_button = button(tr("Accept"), self.accept), button(tr("Discard"), self.discard)
        self.unmet_button = button("", lambda: self.result and show_notes(self, *self.result.unmet))
        for each in (self.accept_button, self.discard_button):
            each.clicked.connect(self.settled)
        split = QSplitter()
        split.addWidget(self.chart)
        split.addWidget(
            boxed(column(self.table, row(self.unmet_button, None, self.accept_button, self.discard_button)))
        )
        split.setSizes([1000, 1100])
        controls = boxed(column(self._settings, self.start_button, self.progress, self.status, None))
        controls.setFixedWidth(max(250, self._settings.sizeHint().width()))
        self.setLayout(row(controls, split, margin=4))

    def set_params(self, params: Params) -> None:
        self.params = params
        self._show_state()

    def chosen_params(self) -> Params:
        lines = self.params.lines and tuple(
            line for line in self.params.lines if line in self._document.project.network.line_index
        )
        return replace(
            self.params,
            objective=self.objective.value,
            time_limit=None if self.params.iterations else self.seconds.value(),
            lines=lines,
            robust=self.robust.isChecked() and self._can_be_robust(),
        )

    def _can_be_robust(self) -> bool:
        return self.objective.value != "wait" and self.params.method != "exact"

    def _show_state(self) -> None:
        running, result, lines = self.run is not None, self.result, self.params.lines
        self.start_button.setText(tr("Stop and keep best") if running else tr("Optimise"))
        self._settings.setEnabled(not running)
        self.seconds.setEnabled(not self.params.iterations)
        self.robust.setEnabled(self._can_be_robust())
        self._lines.setText(tr("All lines…") if lines is None else trn("{count} line…", "{count} lines…", len(lines)))
        self.accept_button.setEnabled(result is not None and self._changes_times(result))
        self.discard_button.setEnabled(result is not None)
        self.unmet_button.setVisible(bool(result and result.unmet))
        self.unmet_button.setText(
            trn("⚠ {count} setting not met…", "⚠ {count} settings not met…", len(result.unmet)) if result else ""
        )

    def _changes_times(self, result: Result) -> bool:
        return self._started is not None and not np.array_equal(
            result.project.timetable.times, self._started.timetable.times
        )

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._curves, self._started, self._aim, self.params = {}, None, (), replace(self.params, lines=None)
            self._abandon()
        if change >= Change.TIMES and (self._step or change >= Change.FOCUS):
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
        if self.run or not self.settle():
            return
        self.discard()
        project, params = self._document.project, self.chosen_params()
        aim = (params.objective, params.robust, params.lines)
        if project is not self._started or aim != self._aim:
            self._curves = {}
        self._started, self._aim = project, aim
        self._curves[params.method] = [(0, 0)]
        self.run = Run(self, self._tasks, project, params, self._finished, lambda error: show_error(self, error))
        self.run.stepped.connect(self._stepped)
        self.run.ended.connect(self._ended)
        self.progress.setMaximum(0)
        self.status.setText(
            tr("Waiting for the optimiser to compile. This happens once.") if needs_compiling() else tr("Starting…")
        )
        self._show_state()

    def _stepped(self, step: Step) -> None:
        if self.run is None or self.sender() is not self.run:
            return
        self._step, curve = step, self._curves[self.run.params.method]
        curve.append((step.seconds, step.best_gain / (60 if self.run.params.objective == "wait" else 1)))
        if len(curve) > _MOST_POINTS:
            del curve[1:-1:2]
        self.progress.setMaximum(1000)
        self.progress.setValue(round(1000 * step.share))
        text = tr("{seconds:.0f} s: best gain {gain:+,.0f}", seconds=step.seconds, gain=curve[-1][1])
        self.status.setText(
            text + (tr(", trend breach {breach:,} s", breach=step.trend_breach) if step.trend_breach else "")
        )
        if not self._redraw.isActive():
            self._redraw.start()

    def _ended(self) -> None:
        run = self.sender()
        if run is self.run:
            self.run = None
            self.status.clear()
            self.progress.setMaximum(1000)
            self._show_state()
        run.deleteLater()

    def _finished(self, result: Result) -> None:
        self.result = result
        exhibit = figure_table(result.before, result.after)
        self._rows.show(exhibit.columns, exhibit.rows)
        self.table.fit_columns()
        text = (
            tr("Done in {seconds:.1f} s.", seconds=result.seconds)
            if self._changes_times(result)
            else tr("No better timetable was found.")
        )
        if result.bound is not None:
            text += " " + (
                tr("This is proven to be the best.")
                if result.optimal
                else tr("No timetable gains more than {bound:,.0f}.", bound=result.bound)
            )
        self.status.setText(text)
        self._show_state()
        self._draw()

    def _draw(self) -> None:
        if self._document.dragging or (self.run and self.run.stopping):  # a preview would only hold the result up
            self._redraw.start()
            return
        colors, names = theme(), method_names()
        pens = dict(
            zip(
                METHODS, (colors.proposal, colors.bad, colors.accent, colors.good, colors.fair, colors.ink), strict=True
            )
        )
        series = [Series(names[method], *zip(*curve, strict=True)) for method, curve in self._curves.items()]  # type: ignore[arg-type]
        units = {"passengers": tr("Passengers gained"), "wait": tr("Minutes saved")}
        unit = units.get(str(self._aim[0]) if self._aim else "", tr("Syncs gained"))
        self.chart.show_chart(Chart(tr("Seconds"), unit, series), pens=[pens[method] for method in self._curves])
        if best := self._best():
            self.proposed.emit(best[0].apply(self._document.project).timetable.times)

    def _best(self) -> tuple[Retime, int] | None:
        """The best times so far as an edit of the timetable as it is now, and the trains that it has to pass over."""
        times = self.result.project.timetable.times if self.result else self._step.times if self._step else None
        return (
            None
            if times is None or self._started is None
            else merge_times(self._started.timetable, times, self._document.table)
        )

    def accept(self) -> bool:
        """False if the user thought better of it."""
        document = self._document
        if (best := self._best()) is None:
            return True
        edit, passed_over = best
        if brought := conflicts_brought(document.live, edit.apply(document.project)):
            count = trn(
                "The rules or the timetable have changed since this run began. Its result now breaks {count:,} rule:",
                "The rules or the timetable have changed since this run began. Its result now breaks {count:,} rules:",
                len(brought),
            )
            if ask(self, "\n".join([count, *brought[:_SHOWN_CONFLICTS]]), [tr("Accept anyway")], careful=True) is None:
                return False
        self.discard()
        document.apply(tr("Optimise"), edit)
        if passed_over:
            kept = trn(
                "Your edits during the run are kept: {count} train keeps your times.",
                "Your edits during the run are kept: {count} trains keep your times.",
                passed_over,
            )
            show_notes(self, kept)
        return True

    def discard(self) -> None:
        self.result = self._step = None
        self._rows.show((), ())
        self.status.clear()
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
        if (best := self._best()) is None or not best[0].changes(self._document.project):
            return True
        answer = ask(
            self,
            tr("The optimiser has found better times that you have not accepted."),
            [tr("Accept them"), tr("Discard them")],
        )
        if answer == 0 and not self.accept():
            return False
        if answer is not None:
            self._abandon()
        return answer is not None
