"""This shows a finding's remarks, table and chart, each of which can be saved."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QWidget
from typing_extensions import override

from core.analysis.finding import Finding
from core.errors import InputError
from core.formats.writing import write_csv
from core.text import tr
from metrosync_gui.output.charts import chart_page
from metrosync_gui.output.pages import picture_kinds, write_pages
from metrosync_gui.widgets.fields import boxed, button, column, label, row
from metrosync_gui.widgets.messages import file_to_save, show_error
from metrosync_gui.widgets.plots import ChartView
from metrosync_gui.widgets.tables import Rows, TableView


class FindingView(QWidget):
    """This shows a finding's remarks, table and chart. The table can be sorted."""

    def __init__(self, heading: QWidget, roomy: bool = True) -> None:
        """Make the view, under a heading.

        A `roomy` view has its chart above its table, and can save both. In a low one they stand
        side by side.
        """
        super().__init__()
        self.finding: Finding | None = None
        self._remarks = label(wrap=True)
        self._rows = Rows()
        self.chart = ChartView(tr("Chart"))
        self.table = TableView(self._rows, tr("Table"))
        self.table.setSortingEnabled(True)
        self._save_table = button(tr("Save table…"), self.save_table)
        self._save_chart = button(tr("Save plot…"), self.save_chart)
        saves = boxed(row(self._save_table, self._save_chart))
        split = QSplitter(Qt.Orientation.Vertical if roomy else Qt.Orientation.Horizontal)
        if roomy:
            split.addWidget(self.chart)
            split.addWidget(self.table)
            self.setLayout(column(row(heading, None, saves), self._remarks, split))
        else:
            saves.hide()
            split.addWidget(boxed(column(row(heading, None, saves), self._remarks, self.table)))
            split.addWidget(self.chart)
            self.setLayout(column(split))
        split.setSizes([1100, 1000])
        split.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.show_hint("")

    @override
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        self.table.fit_columns(600)
        self.table.squeeze_columns()

    def show_hint(self, hint: str) -> None:
        """Show a hint in place of a finding."""
        self.show_finding(Finding("", (), ()))
        self.table.hint = hint
        self.finding = None
        self.table.viewport().update()

    def show_finding(self, finding: Finding) -> None:
        """Show a finding. The table keeps its order and its place if its shape is the same."""
        self.finding = finding
        self.table.hint = tr("Nothing to list.")
        self._remarks.setText(" ".join(finding.remarks))
        self._remarks.setVisible(bool(finding.remarks))
        header = self.table.horizontalHeader()
        readable = finding.readable()
        if self._rows.show(readable.columns, readable.rows):
            header.setSortIndicator(-1, header.sortIndicatorOrder())
            self._fit()
        self._rows.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self.chart.setVisible(finding.chart is not None)
        self._save_chart.setVisible(finding.chart is not None)
        self._save_table.setEnabled(bool(finding.rows))
        if finding.chart:
            self.chart.show_chart(finding.chart)

    def save_table(self) -> None:
        """Save the table as CSV, with plain numbers."""
        finding = self.finding
        if not finding:
            return
        path = file_to_save(self, tr("Save table"), finding.title, {".csv": "CSV"})
        if path:
            self._try(lambda: write_csv(path, finding.csv_rows()))

    def save_chart(self) -> None:
        """Save the chart as a picture, on white."""
        finding = self.finding
        if not finding:
            return
        path = file_to_save(self, tr("Save plot"), finding.title, picture_kinds(".png"))
        if path:
            self._try(lambda: write_pages(path, [chart_page(finding)]))

    def _try(self, write: Callable[[], object]) -> None:
        try:
            write()
        except InputError as error:
            show_error(self, error)
