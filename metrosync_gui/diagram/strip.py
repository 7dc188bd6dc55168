"""This shows the syncs that each shift of a drag wins or loses. Shifts that break a rule are
grey.
"""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from core.measures.live.shifts import ShiftProfile
from core.text import tr
from metrosync_gui.diagram.geometry import Frame
from metrosync_gui.theme import smaller, theme

_ALIGN = Qt.AlignmentFlag


class Strip:
    """This strip shows the syncs that each shift of a drag would win or lose.

    All but its cursor is painted once, when the drag begins.
    """

    def __init__(self, profile: ShiftProfile, widget: QWidget, width: float) -> None:
        font = smaller(widget.font())
        line = QFontMetrics(font).height()
        self.size = QSizeF(width, 46 + 2 * line)
        box = QRectF(QPointF(), self.size)
        plot = box.adjusted(8, line + 3, -8, -line - 3)
        self._plot = plot
        self._first = int(profile.shifts[0])
        self._last = int(profile.shifts[-1])
        most = max(1, int(profile.gain.max()))
        least = min(-1, int(profile.gain.min()))
        across = plot.width() / len(profile.shifts)
        down = plot.height() / (most - least)
        self._frame = Frame(
            across, plot.left() - self._first * across, -down, plot.top() + most * down
        )

        self._picture = QPixmap((self.size * widget.devicePixelRatioF()).toSize())
        self._picture.setDevicePixelRatio(widget.devicePixelRatioF())
        self._picture.fill(Qt.GlobalColor.transparent)
        with QPainter(self._picture) as painter:
            painter.setFont(font)
            painter.setPen(QColor(theme().ink))
            self._paint_bars(painter, profile)
            self._paint_words(painter, profile, box.adjusted(8, 2, -8, -2))

    def _paint_bars(self, painter: QPainter, profile: ShiftProfile) -> None:
        colors = theme()
        plot = self._plot
        frame = self._frame
        zero = float(frame.y(0.0))
        starts = np.flatnonzero(np.diff(profile.gain * 2 + profile.legal, prepend=1 << 40))
        edges = frame.x(np.append(profile.shifts[starts], self._last + 1)).tolist()
        gains = profile.gain[starts].tolist()
        legals = profile.legal[starts].tolist()
        for x, end, gain, legal in zip(edges, edges[1:], gains, legals, strict=False):
            if not legal:
                painter.fillRect(QRectF(x, plot.top(), end - x, plot.height()), QColor(colors.rule))
            verdict = colors.good if gain > 0 else colors.bad
            color = QColor(verdict if legal else colors.faint)
            painter.fillRect(QRectF(x, zero, end - x, gain * frame.y_scale).normalized(), color)
        painter.drawLine(QLineF(plot.left(), zero, plot.right(), zero))

    def _paint_words(self, painter: QPainter, profile: ShiftProfile, box: QRectF) -> None:
        title = tr(
            "Syncs by shift, {least:+} to {most:+}",
            least=profile.gain.min(),
            most=profile.gain.max(),
        )
        painter.drawText(box, _ALIGN.AlignTop, title)
        limits = tr("no shift keeps the rules")
        allowed = profile.shifts[profile.legal]
        if allowed.tolist() == [0]:
            limits = tr("rules allow no shift")
        elif len(allowed):
            limits = tr("rules allow {least:+} to {most:+} s", least=allowed[0], most=allowed[-1])
        for position, words in (
            (_ALIGN.AlignLeft, f"{self._first:+} s"),
            (_ALIGN.AlignHCenter, limits),
            (_ALIGN.AlignRight, f"{self._last:+} s"),
        ):
            painter.drawText(box, _ALIGN.AlignBottom | position, words)

    def paint(self, painter: QPainter, corner: QPointF, shift: int) -> None:
        """Paint the strip with the cursor at this `shift`."""
        painter.drawPixmap(corner, self._picture)
        painter.setPen(QPen(QColor(theme().accent), 2))
        now = float(self._frame.x(min(max(shift, self._first), self._last) + 0.5))
        painter.drawLine(QLineF(now, self._plot.top(), now, self._plot.bottom()).translated(corner))
