"""A result's figures, with what it does to journeys and what holds it back. Those two follow in the background."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from core.analysis.exhibit import Comparison
from core.analysis.figures import changed_sentence, figure_table, saving_sentence
from core.measures.evaluation import Figures
from core.measures.headline import figures_in
from core.model.clock import format_span
from core.model.project import Project
from core.progress import Progress, part
from core.riders.savings import Saving
from core.search.advice import Advice, advise
from core.search.params import Params
from core.search.result import Result
from core.text import tr
from core.warmup import compile_in_background
from metrosync_gui.tasks import Task, Tasks, let_the_window_go_first
from metrosync_gui.widgets.fields import Choice, boxed, button, column, label, row
from metrosync_gui.widgets.tables import Rows, Table

_FIRST = ("syncs", "journey_time", "equilibrium", "trend_breach", "transfer_wait")  # as only a few rows are in sight


def _with_riders(started: Project, result: Project, progress: Progress) -> tuple[Figures, Figures, Saving]:
    let_the_window_go_first()
    compile_in_background(progress, ["riders"])
    first = Comparison(started)
    before = first.figures(part(progress, 0, 0.5))[1]
    second = Comparison(result, first)
    return before, second.figures(part(progress, 0.5, 1))[1], second.saving()


class Outcome(QWidget):
    advice_taken = Signal(object)  # Advice

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks, self._running, self._rows = tasks, list[Task](), Rows()
        self.status, self.table = label(wrap=True), Table(self._rows)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.advice: list[Advice] = []
        self._advice_choice = Choice().narrow(12)
        self.take_button = button(
            tr("Take this"),
            lambda: self.advice_taken.emit(self.advice[self._advice_choice.value]),
            tr("Changes the rule, and optimises again."),
        )
        self._advice_row = boxed(beside := row(tr("Held back by the rules:"), self._advice_choice, self.take_button))
        beside.setStretchFactor(self._advice_choice, 1)
        self.setLayout(layout := column(self.status, self._advice_row, self.table))
        layout.setSpacing(2)
        self.clear()

    def clear(self) -> None:
        for task in self._running:
            task.cancel()
        self._running, self._sentences = [], list[str]()
        self._rows.show((), ())
        self.say()
        self._advice_row.hide()

    def say(self, *more: str) -> None:
        """After what has been said of the result."""
        self.status.setText(" ".join((*self._sentences, *more)))
        self.status.setVisible(bool(self.status.text()))
        hint = tr("Press Optimise. The result appears here, and nothing changes until you accept it.")
        self.table.hint = "" if more else hint
        self.table.viewport().update()

    def show_result(self, started: Project, result: Result) -> None:
        self.clear()
        changed = changed_sentence(result.trains_changed)
        self._sentences = [changed if result.trains_changed else tr("No better timetable was found.")]
        if result.bound is not None:
            bound = tr("No timetable gains more than {bound:,.0f}.", bound=result.bound)
            self._sentences.append(tr("This is proven to be the best.") if result.optimal else bound)
        self._show_figures(result.before, result.after)
        self.say(*[tr("Working out journey times…")] * bool(result.trains_changed))

        def assigned(found: tuple[Figures, Figures, Saving]) -> None:
            self._sentences.append(saving_sentence(found[2]))
            self._show_figures(*found[:2])
            self.say()

        if result.trains_changed:
            self._running.append(self._tasks.start(partial(_with_riders, started, result.project), assigned))

    def _show_figures(self, before: Figures, after: Figures) -> None:
        table, figures = figure_table(before, after), figures_in(after)
        order = sorted(range(len(figures)), key=lambda n: (*_FIRST, figures[n].field).index(figures[n].field))
        rows = [
            table.rows[n]
            for n in order
            if figures[n].field != "trend_breach" or before.trend_breach or after.trend_breach
        ]
        for old, new in zip(before.periods, after.periods, strict=True) if len(after.periods) > 1 else ():
            own = figure_table(old, new, _FIRST[:4]).rows
            rows += [(f"{name}, {format_span(new.period or (0, 0))}", *cells) for name, *cells in own]
        self._rows.show(table.columns, rows)
        self.table.fit_columns()

    def seek_advice(self, started: Project, params: Params) -> None:
        """From short trial runs."""

        def trials(progress: Progress) -> list[Advice]:
            let_the_window_go_first()
            compile_in_background(progress)
            return advise(started, params, progress)

        self._running.append(
            self._tasks.start(trials, self._advised, title=tr("Trying which rules hold the result back"))
        )

    def _advised(self, advice: list[Advice]) -> None:
        self.advice = advice
        self._advice_choice.offer({number: each.sentence for number, each in enumerate(advice)})
        self._advice_row.setVisible(bool(advice))
        if not advice:
            self._sentences = [*dict.fromkeys((*self._sentences, tr("No one rule holds it back.")))]
            self.say()
