"""The diagram's still layers, as pyqtgraph items: one curve per colour, holding only what is in view."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from core.arrays import Bools, Ints
from core.measures.live import Live
from metrosync_gui.diagram.geometry import Frame, Geometry, Strokes
from metrosync_gui.theme import Theme
from metrosync_gui.widgets.plots import Plot

MARK_SYMBOLS = ("o", "d", "x")  # all, some and none of an arrival's connections are synced
_FEW_TRAINS = 150  # up to which lines are smoothed; that is slow
_MARK_SPACING = 7  # pixels between trains, below which marks would hide them
_NOTHING = Strokes(np.zeros(0), np.zeros(0), np.zeros(0, bool))


def mark_colors(colors: Theme) -> tuple[str, str, str]:
    return colors.good, colors.fair, colors.bad


class Layers:
    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._style: tuple[Theme, str, float] | None = None
        self._period = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        names = ("stations", "interchanges", "baseline", "turnarounds", "trains", "locked", "proposal")
        self.curves = {name: pg.PlotCurveItem(skipFiniteCheck=True) for name in names}
        self.marks = [pg.ScatterPlotItem(symbol=symbol, pen=None) for symbol in MARK_SYMBOLS]
        for item in (self._period, *self.curves.values(), *self.marks):
            plot.addItem(item, ignoreBounds=True)

    def restyle(self, colors: Theme, line_color: str) -> None:
        if self._style == (style := (colors, line_color, self._plot.devicePixelRatioF())):
            return
        self._style = style
        self._plot.restyle(colors)
        self._period.setBrush(colors.tint(colors.accent, 22))
        line = colors.readable(line_color)
        width = max(1, int(self._plot.devicePixelRatioF()))  # pyqtgraph measures pens in the screen's own pixels
        pens = {
            "stations": colors.rule,
            "interchanges": colors.tint(colors.faint, 170),
            "baseline": colors.faint,
            "trains": line,
            "proposal": colors.proposal,
        }
        for name, color in (pens | {"turnarounds": colors.tint(line.name(), 130)}).items():
            self.curves[name].setPen(color, width=width)
        self.curves["locked"].setPen(colors.ink, width=width, style=Qt.PenStyle.DashLine)
        for marks, color in zip(self.marks, mark_colors(colors), strict=True):
            marks.setBrush(color)

    def clear(self) -> None:
        self._period.hide()
        for name in self.curves:
            self._set(name, _NOTHING)
        for marks in self.marks:
            marks.clear()
        self._plot.getAxis("left").setTicks([[]])

    def _set(self, name: str, strokes: Strokes, smooth: bool = False) -> None:
        self.curves[name].setData(strokes.x, strokes.y, connect=strokes.connect, antialias=smooth, skipFiniteCheck=True)

    def draw(
        self, geometry: Geometry, live: Live, frame: Frame, shown: Bools, lifted: Bools, proposal: Ints | None
    ) -> None:
        """`lifted` trains are being dragged, and are left to the overlay."""
        (start, end), _ = self._plot.viewRange()
        index, times, base = live.index, live.times, live.index.table.base
        period = index.project.settings.period
        self._period.setVisible(period is not None)
        self._period.setRegion(period or (0, 0))
        interchange = np.array(geometry.interchange, bool)
        for name, rows in (("stations", ~interchange), ("interchanges", interchange)):
            count = int(rows.sum())
            self._set(
                name,
                Strokes(
                    np.tile([start, end], count),
                    np.repeat(geometry.axis.positions[rows], 2),
                    np.tile([True, False], count),
                ),
            )
        labels = geometry.labels(frame, self._plot.fontMetrics().height() - 1)
        metrics, axis = self._plot.fontMetrics(), self._plot.getAxis("left")
        axis.setTicks(
            [[(y, metrics.elidedText(name, Qt.TextElideMode.ElideRight, int(axis.width()) - 10)) for y, name in labels]]
        )

        still = shown & ~lifted & geometry.running(times, start, end)
        locked, smooth = index.locked[geometry.trains], bool(still.sum() <= _FEW_TRAINS)
        proposed = still & geometry.differing(times if proposal is None else proposal, times)
        behind = shown & (lifted | geometry.differing(times, base)) & geometry.running(base, start, end)
        self._set("baseline", geometry.strokes(base, behind), smooth)
        self._set("trains", geometry.strokes(times, still & ~locked), smooth)
        self._set("locked", geometry.strokes(times, still & locked), smooth)
        self._set("turnarounds", geometry.turnarounds(live.watch.gaps, times, still, 6 / abs(frame.y_scale)))
        self._set("proposal", geometry.strokes(times if proposal is None else proposal, proposed), smooth)
        self.curves["trains"].setOpacity(0.35 if proposed.any() else 1)

        groups = [
            events[(times[events] >= start) & (times[events] <= end)]
            for events in geometry.marks(live.evaluation, still)
        ]
        room = interchange.sum() * (end - start) * frame.x_scale / max(1, sum(map(len, groups)))
        size = round(min(9, max(5, room / 7)))
        for marks, events in zip(self.marks, groups, strict=True):
            drawn = events if room >= _MARK_SPACING else events[:0]
            marks.setData(x=times[drawn], y=geometry.position(drawn), size=size)
