"""The list of lines."""

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import swatch


class LineList(QListWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: list[tuple[str, str]] = []
        self.setAccessibleName(tr("Lines"))
        self.currentRowChanged.connect(self._chosen)
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change < Change.FOCUS:
            return
        network = self._document.project.network
        counts = np.bincount(self._document.index.train_service // 2, minlength=len(network.lines)).tolist()
        wanted = [
            (line.color, tr("{line}  ·  {count:,} trains", line=line.name, count=n))
            for line, n in zip(network.lines, counts, strict=True)
        ]
        with QSignalBlocker(self):
            if wanted != self._shown:
                self._shown = wanted
                self.clear()
                for color, text in wanted:
                    self.addItem(QListWidgetItem(swatch(color), text))
            self.setCurrentRow(network.line_index.get(self._document.line, -1))

    def _chosen(self, row: int) -> None:
        if row >= 0:
            self._document.focus(line=self._document.project.network.lines[row].id)
