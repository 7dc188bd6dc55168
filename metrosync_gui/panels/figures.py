"""The figures above the diagram, each with its change from the baseline."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from core.analysis.figures import saving_sentence, unserved_remark
from core.measures.headline import further_figures, headline_figures, verdict
from core.model.clock import format_span
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.riders import Riders
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import row, tip


class Tile(QWidget):
    """Painted by hand, so that a new value never makes the window lay itself out again."""

    clicked = Signal()

    def __init__(self, name: str, meaning: str) -> None:
        super().__init__()
        self.name, self.value, self.change, self.quality = name, "", "", 0
        self.stale = False
        self._large = QFont(self.font())
        self._large.setPointSizeF(self._large.pointSizeF() * 1.35)
        self._large.setBold(True)
        self.setToolTip(tip(meaning))
        self.setAccessibleName(name)
        self.setFixedHeight(2 * self.fontMetrics().height() + QFontMetrics(self._large).height() + 4)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_value(self, value: str, change: str, quality: float, stale: bool = False) -> None:
        """`quality` is above 0 for better, and below for worse."""
        if (value, change, stale) != (self.value, self.change, self.stale):
            self.stale = stale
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
            painter.setPen(QColor(colors.faint if self.stale else colors.ink))
            painter.setFont(self._large)
            painter.drawText(
                QRect(inner.left(), inner.top() + line, inner.width(), inner.height() - 2 * line), left, self.value
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()


_PER_PERIOD = ("syncs", "equilibrium", "trend_breach")  # their tooltips list each period


class FigureBar(QWidget):
    """A figure that says nothing of this project has no tile. With trips, journey time stands for the platform wait."""

    def __init__(self, document: Document, riders: Riders) -> None:
        super().__init__()
        self._document, self._riders, further = document, riders, further_figures()
        self._figures, self._journey = headline_figures() | {"vehicles": further["vehicles"]}, further["journey_time"]
        shown = [*self._figures.values()]
        shown.insert(3, self._journey)
        self.tiles = {figure.field: Tile(figure.name, figure.meaning) for figure in shown}
        self.tiles["conflicts"] = Tile(
            tr("New conflicts"), tr("Rules that are broken now, and were not in the baseline. Click to see them.")
        )
        self.setLayout(layout := row(*self.tiles.values()))
        layout.setSpacing(2)
        document.changed.connect(self._changed)
        riders.changed.connect(self._show_riders)
        self._changed(Change.PROJECT)
        self._show_riders()

    def _changed(self, change: Change) -> None:
        if change == Change.SELECTION:
            return
        live, project = self._document.live, self._document.project
        for field, figure in self._figures.items():
            difference = figure.change(live.baseline_figures, live.figures)
            text = "" if difference is None else tr("as baseline")
            if difference:
                text = f"{figure.change_text(difference)} {verdict(difference, figure.better)}"
            self.tiles[field].show_value(
                figure.text(figure.value(live.figures)), text, (difference or 0) * figure.better
            )
        count = len(live.conflicts)
        self.tiles["conflicts"].show_value(f"{count:,}", tr("▲ rules broken") if count else tr("rules kept"), -count)
        if change >= Change.TIMES:
            self.tiles["vehicles"].setVisible(live.figures.vehicles != live.baseline_figures.vehicles)
            periods = live.figures.periods if len(live.figures.periods) > 1 else ()
            for figure in map(self._figures.__getitem__, _PER_PERIOD):
                each = (f"{format_span(own.period or (0, 0))}: {figure.text(figure.value(own))}" for own in periods)
                self.tiles[figure.field].setToolTip(tip("\n".join([figure.meaning, *each])))
        if change >= Change.STRUCTURE:
            meaning = [self._figures["transfer_efficiency"].meaning, *unserved_remark(live.figures)]
            settings = project.settings
            self.tiles["transfer_efficiency"].setToolTip(tip("\n".join(meaning)))
            trends = {
                settings.trend_of(line.id, period) for line in project.network.lines for period in settings.planned
            }
            self.tiles["trend_breach"].setVisible(bool(trends - {"none"}))
            self.tiles["syncs_day"].setVisible(not settings.whole_day)
            self.tiles["journey_time"].setVisible(project.trips is not None)
            self.tiles["platform_wait"].setVisible(project.trips is None)

    def _show_riders(self) -> None:
        view, tile, figure = self._riders.view, self.tiles["journey_time"], self._journey
        value = figure.text(figure.value(view.after) if view else None)
        if view is None or self._riders.stale:
            tile.show_value(value, tr("updating…"), 0, stale=True)
            return
        hours = round(view.saving.hours_expected)
        text = tr("{hours:,.0f} h saved") if hours > 0 else tr("{hours:,.0f} h lost") if hours else tr("as baseline")
        tile.show_value(value, text.format(hours=abs(hours)), hours)
        parts = [
            f"{own.name}: {own.text(own.value(view.after))}"
            for own in further_figures().values()
            if own.field != "vehicles"
        ]
        tile.setToolTip(tip("\n".join([figure.meaning, *parts, saving_sentence(view.saving)])))
