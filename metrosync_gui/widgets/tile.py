"""This shows one figure, large, with its name above and a remark beside it."""

from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QSizePolicy, QWidget
from typing_extensions import override

from core.text import tr
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.fields import tip

PRESS_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
_LARGER = 1.35
_GAP = 8  # pixels between two texts on one line
_PROPOSED_TINT = 38  # of 255


class _Shown(NamedTuple):
    value: str = ""
    change: str = ""
    quality: float = 0
    stale: bool = False
    proposed: bool = False


class Tile(QWidget):
    """This shows one figure, large, with its name above it.

    It paints itself, so that a new value never makes the window lay itself out again.
    """

    clicked = Signal()

    def __init__(self, name: str, meaning: str) -> None:
        super().__init__()
        self._shown = _Shown()
        self._large = QFont(self.font())
        self._large.setPointSizeF(self._large.pointSizeF() * _LARGER)
        self._large.setBold(True)
        self.rename(name, meaning)
        self.setFixedHeight(self.fontMetrics().height() + QFontMetrics(self._large).height() + 2)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def rename(self, name: str, meaning: str) -> None:
        """Give the tile another name. The `meaning` is its tooltip."""
        self.name = name
        self.setAccessibleName(name)
        self.setToolTip(tip(meaning))
        self.update()

    @property
    def value(self) -> str:
        """Return the figure as the tile shows it."""
        return self._shown.value

    @property
    def change(self) -> str:
        """Return the remark beside the value."""
        return self._shown.change

    @property
    def proposed(self) -> bool:
        """Tell whether the value is marked as the proposal's."""
        return self._shown.proposed

    def show_value(
        self,
        value: str,
        change: str,
        quality: float = 0,
        stale: bool = False,
        proposed: bool = False,
    ) -> None:
        """Show a value with a remark. `quality` is above 0 for better, and below for worse."""
        shown = _Shown(value, change, quality, stale, proposed)
        if shown != self._shown:
            self._shown = shown
            parts = value, change, tr("proposed") if proposed else ""
            self.setAccessibleDescription(", ".join(filter(None, parts)))
            self.update()

    @override
    def minimumSizeHint(self) -> QSize:
        return QSize(60, self.height())

    def _write(self, painter: QPainter, box: QRect, text: str, color: str) -> None:
        if painter.fontMetrics().horizontalAdvance(text) > box.width():
            painter.setFont(smaller(painter.font()))
        painter.setPen(QColor(color))
        fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        painter.drawText(box, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter, fitted)
        painter.setFont(self.font())

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme()
        shown = self._shown
        line = self.fontMetrics().height()
        inner = self.rect().adjusted(7, 1, -2, -1)
        upper = inner.adjusted(0, 0, 0, line - inner.height())
        lower = inner.adjusted(0, line, 0, 0)
        value_width = QFontMetrics(self._large).horizontalAdvance(shown.value)
        beside = lower.adjusted(value_width + _GAP, 2, 0, 0)
        verdict = colors.muted
        if shown.quality:
            verdict = colors.good if shown.quality > 0 else colors.bad
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors.paper))
            painter.fillRect(self.width() - 1, 0, 1, self.height(), QColor(colors.rule))
            if shown.proposed:
                painter.fillRect(self.rect(), colors.tint(colors.proposal, _PROPOSED_TINT))
                painter.setPen(QPen(QColor(colors.proposal), 1, Qt.PenStyle.DashLine))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
                self._paint_tag(painter, upper)
            if self.hasFocus():
                painter.setPen(QPen(QColor(colors.accent), 2))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))
            self._write(painter, upper, self.name, colors.muted)
            self._write(painter, beside, shown.change, verdict)
            painter.setFont(self._large)
            self._write(painter, lower, shown.value, colors.faint if shown.stale else colors.ink)

    def _paint_tag(self, painter: QPainter, box: QRect) -> None:
        """Paint the word "proposed", where the name leaves room for it."""
        painter.setFont(smaller(self.font()))
        room = box.width() - self.fontMetrics().horizontalAdvance(self.name) - _GAP
        if painter.fontMetrics().horizontalAdvance(tr("proposed")) <= room:
            painter.setPen(QColor(theme().ink))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(
                box.adjusted(0, 0, -3, 0),
                right,
                tr("proposed"),
            )
        painter.setFont(self.font())

    @override
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    @override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in PRESS_KEYS:
            self.clicked.emit()
        else:
            super().keyPressEvent(event)
