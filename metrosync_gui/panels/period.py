"""The planning period and its trend, with the transitions found in the timetable on offer."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from core.analysis.settings import rule_names, trend_names
from core.errors import InputError
from core.measures.transitions import Transition, find_transitions
from core.model.clock import format_span, parse_span
from core.model.edits import Replace
from core.model.timetable import Timetable
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, row, tip


class PeriodBar(QWidget):
    refused = Signal(str)
    entered = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._transitions: list[Transition] = []
        self._found_in: Timetable | None = None
        self.period, self.trend = QComboBox(), Choice(trend_names())
        self.period.setEditable(True)
        self.period.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.period.setCompleter(None)  # type: ignore[arg-type]
        self.period.setMinimumContentsLength(30)
        self.period.setToolTip(
            tip(
                tr(
                    "Type a period such as 09:00-10:30, or choose a transition found in this timetable; that sets "
                    "the trend too."
                )
            )
        )
        self.trend.setToolTip(tip(rule_names()["trend"][1]))
        self.field = self.period.lineEdit()
        assert self.field
        self.field.editingFinished.connect(self._typed)
        self.field.returnPressed.connect(self.entered)
        self.period.activated.connect(self._picked)
        self.period.activated.connect(self.entered)
        self.trend.currentIndexChanged.connect(
            lambda: self._set(self._document.project.settings.period, self.trend.value)
        )
        self.setLayout(row(tr("Period"), self.period, tr("Trend"), self.trend))
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change < Change.STRUCTURE:
            return
        project = self._document.project
        with QSignalBlocker(self.period):
            if project.baseline is not self._found_in:
                self._found_in, self._transitions = project.baseline, find_transitions(self._document.index)
                self.period.clear()
                self.period.addItems([tr("Whole day"), *(transition.label for transition in self._transitions)])
            periods = [None, *(transition.period for transition in self._transitions)]
            period = project.settings.period
            self.period.setCurrentIndex(periods.index(period) if period in periods else -1)
            self.period.setEditText(
                format_span(period) if period and period not in periods else self.period.itemText(periods.index(period))
            )
        self.trend.show_value(project.settings.rules.trend)

    def _picked(self, row: int) -> None:
        self._set(*(self._transitions[row - 1][1:] if row > 0 else (None, "none")))

    def _typed(self) -> None:
        text = self.period.currentText().strip()
        if self.period.findText(text) < 0:
            try:
                self._set(parse_span(text.rpartition(",")[2]) if text else None, self.trend.value)
            except InputError as error:
                self.refused.emit(str(error))
        self._changed(Change.STRUCTURE)

    def _set(self, period: tuple[int, int] | None, trend: str) -> None:
        settings = replace(self._document.project.settings.with_rules(trend=trend), period=period)
        self._document.apply(tr("Set period and trend"), Replace(settings=settings))
