"""The figures above the diagram, each with its change from the baseline."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from core.analysis.figures import unserved_remark
from core.measures.headline import headline_figures, verdict
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import row, tip


class Tile(QWidget):
    """Painted by hand, so that a new value never makes the window lay itself out again."""

    clicked = Signal()

    def __init__(self, name: str, meaning: str) -> None:
        super().__init__()
        self.name, self.value, self.change, self.quality = name, "", "", 0
        self._large = QFont(self.font())
        self._large.setPointSizeF(self._large.pointSizeF() * 1.35)
        self._large.setBold(True)
        self.setToolTip(tip(meaning))
        self.setAccessibleName(name)
        self.setFixedHeight(2 * self.fontMetrics().height() + QFontMetrics(self._large).height() + 4)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_value(self, value: str, change: str, quality: float) -> None:
        """`quality` is above 0 for better, and below for worse."""
        if (value, change) != (self.value, self.change):
            self.value, self.change, self.quality = value, change, (quality > 0) - (quality < 0)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, metrics, line = theme(), self.fontMetrics(), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors.paper))
            inner, left = self.rect().adjusted(8, 2, -2, -2), Qt.AlignmentFlag.AlignLeft
            painter.setPen(QColor(colors.muted))
            painter.drawText(inner, left, metrics.elidedText(self.name, Qt.TextElideMode.ElideRight, inner.width()))
            painter.setPen(QColor((colors.muted, colors.good, colors.bad)[self.quality]))
            painter.drawText(
                inner,
                left | Qt.AlignmentFlag.AlignBottom,
                metrics.elidedText(self.change, Qt.TextElideMode.ElideRight, inner.width()),
            )
            painter.setPen(QColor(colors.ink))
            painter.setFont(self._large)
            painter.drawText(
                QRect(inner.left(), inner.top() + line, inner.width(), inner.height() - 2 * line), left, self.value
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()


class FigureBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._figures = document, headline_figures()
        self.tiles = {field: Tile(figure.name, figure.meaning) for field, figure in self._figures.items()}
        self.tiles["conflicts"] = Tile(
            tr("New conflicts"), tr("Rules that are broken now, and were not in the baseline. Click to see them.")
        )
        self.setLayout(layout := row(*self.tiles.values()))
        layout.setSpacing(2)
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change == Change.SELECTION:
            return
        live = self._document.live
        for field, figure in self._figures.items():
            difference = figure.change(live.baseline_figures, live.figures)
            text = "" if difference is None else tr("as baseline")
            if difference:
                text = f"{figure.text(difference, '+')} {verdict(difference, figure.better)}"
            self.tiles[field].show_value(
                figure.text(figure.value(live.figures)), text, (difference or 0) * figure.better
            )
        count = len(live.conflicts)
        self.tiles["conflicts"].show_value(f"{count:,}", tr("▲ rules broken") if count else tr("rules kept"), -count)
        if change >= Change.STRUCTURE:
            meaning = [self._figures["transfer_efficiency"].meaning, *unserved_remark(live.figures)]
            self.tiles["transfer_efficiency"].setToolTip(tip("\n".join(meaning)))
            self.tiles["trend_breach"].setVisible(any(rules.trend != "none" for rules in live.index.rules))
            self.tiles["syncs_day"].setVisible(self._document.project.settings.period is not None)
