"""This is the list of lines."""

from PySide6.QtCore import QSignalBlocker, QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import swatch


class LineList(QListWidget):
    """This lists the lines. Choosing one brings it into view."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: list[tuple[str, str]] = []
        self.setIconSize(QSize(12, 12))
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setMinimumHeight(2 * self.fontMetrics().height() + 14)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setAccessibleName(tr("Lines"))
        self.currentRowChanged.connect(self._chosen)
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change < Change.FOCUS:
            return
        network = self._document.project.network
        wanted = [(line.color, line.name) for line in network.lines]
        with QSignalBlocker(self):
            if wanted != self._shown:
                metrics = self.fontMetrics()
                self._shown = wanted
                widest = max((metrics.horizontalAdvance(name) for _, name in wanted), default=0)
                width = min(280, 30 + widest)
                self.clear()
                for color, name in wanted:
                    item = QListWidgetItem(swatch(color), name)
                    self.addItem(item)
                    item.setSizeHint(QSize(width, metrics.height() + 5))
            self.setCurrentRow(network.line_index.get(self._document.line, -1))

    def _chosen(self, row: int) -> None:
        if row >= 0:
            self._document.focus(line=self._document.project.network.lines[row].id)
