"""This sets the planning period and its trend, and offers the timetable's transitions."""

import re
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from core.analysis.settings import periods_text, rule_names, trend_names
from core.errors import InputError
from core.measures.figures.transitions import as_periods, find_transitions
from core.model.editing.edits import Replace
from core.model.values.clock import parse_span
from core.model.values.settings import Period, Settings
from core.model.values.timetable import Timetable
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, boxed, row, tip


class PeriodBar(QWidget):
    """This bar sets the planning period, typed or chosen. Each change is an undo step."""

    refused = Signal(str)
    entered = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._offered: dict[str, Sequence[Period]] = {}
        self._found_in: Timetable | None = None
        self.period = QComboBox()
        self.trend = Choice(trend_names())
        self.period.setEditable(True)
        self.period.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.period.setCompleter(None)  # type: ignore[arg-type]
        self.period.setMinimumContentsLength(30)
        self.period.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.period.setToolTip(
            tip(
                tr(
                    "Type a period such as 09:00-10:30, or choose a transition found in this "
                    "timetable; that sets the trend too."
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
        self.trend.currentIndexChanged.connect(self._trend_chosen)
        self._trend_row = boxed(row(tr("Trend"), self.trend))
        self.setLayout(row(tr("Period"), self.period, self._trend_row))
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change < Change.STRUCTURE:
            return
        project = self._document.project
        settings = self._document.project.settings
        with QSignalBlocker(self.period):
            if project.baseline is not self._found_in:
                self._found_in = project.baseline
                self._offer_transitions()
            name = self._offered_name(settings)
            self.period.setCurrentIndex(self.period.findText(name))
            self.period.setEditText(name or periods_text(settings))
        several = len(settings.planned) > 1
        trends = {"": tr("Per period")} if several else trend_names()
        self.trend.offer(trends, settings.planned[0].trend)
        self.trend.setEnabled(not several)
        self._trend_row.setVisible(not settings.whole_day or settings.planned[0].trend != "none")

    def _offer_transitions(self) -> None:
        found = find_transitions(self._document.index)
        self._offered = {tr("Whole day"): ()}
        if len(found) > 1:
            self._offered[tr("All {count} transitions", count=len(found))] = as_periods(found)
        self._offered |= {transition.label: as_periods([transition]) for transition in found}
        self.period.clear()
        self.period.addItems(list(self._offered))
        self.period.view().setMinimumWidth(self.period.view().sizeHintForColumn(0) + 30)

    def _offered_name(self, settings: Settings) -> str:
        """Return the name under which the chosen periods are on offer, or an empty text."""
        spans = [period.span for period in settings.chosen_periods]
        for name, periods in self._offered.items():
            if [period.span for period in periods] == spans:
                return name
        return ""

    def _picked(self, row: int) -> None:
        self._set(self._document.project.settings.with_periods(list(self._offered.values())[row]))

    def _typed(self) -> None:
        """Set the periods that were typed, parted by commas. One that stays keeps its trend."""
        text = self.period.currentText().strip()
        settings = self._document.project.settings
        if text not in self._offered and text != periods_text(settings):
            try:
                parts = re.split("[,;，；]", text)
                with_digits = [part for part in parts if re.search(r"\d", part)]
                spans = list(map(parse_span, with_digits or parts)) if text else []
                trends = {period.span: period.trend for period in settings.planned}
                usual = self.trend.value or "none"
                periods = [Period(*span, trends.get(span, usual)) for span in spans]
                self._set(settings.with_periods(periods))
            except InputError as error:
                self.refused.emit(str(error))
        self._changed(Change.STRUCTURE)

    def _trend_chosen(self) -> None:
        self._set(self._document.project.settings.with_rules(trend=self.trend.value))

    def _set(self, settings: Settings) -> None:
        self._document.apply(tr("Set period and trend"), Replace(settings=settings))
