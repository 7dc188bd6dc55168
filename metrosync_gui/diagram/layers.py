"""This draws the diagram's still layers, with one curve per colour of only what is in view."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import renderSymbol
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from core.arrays import Bools, Floats, Ints
from core.measures.live.state import Live
from core.model.values.events import call_of
from core.model.values.service_numbers import DIRECTIONS, direction_of, service_of
from core.model.values.settings import Period
from metrosync_gui.diagram.geometry import Frame, Geometry, Strokes
from metrosync_gui.diagram.others import Reshaping, strokes_in_view
from metrosync_gui.theme import Theme
from metrosync_gui.widgets.plots import Plot

MARK_SYMBOLS = ("o", "d", "s")  # all, some and none of an arrival's connections are synced
LOAD_STEPS = (0.4, 0.7, 1.0)  # of a train's capacity, between the colours of `load_colors`
_FEW_TRAINS = 150  # up to which lines are smoothed; that is slow
_MARK_SPACING = 7  # pixels between trains, below which marks would hide them
_FADED = 80  # of 255: the opacity of trains that a proposal leaves as they are
LOAD_WIDTHS = (1, 1, 2, 3)  # pixels, so that loads can be told without their colours
_LINE = Qt.PenStyle.SolidLine
_DASHED = Qt.PenStyle.DashLine
_DOTTED = Qt.PenStyle.DotLine


def mark_colors(colors: Theme) -> tuple[str, str, str]:
    """Return the colours for arrivals with all, some and none of their connections synced."""
    return colors.good, colors.fair, colors.bad


def load_colors(colors: Theme) -> tuple[str, str, str, str]:
    """Return the colours of loads, from nearly empty to overfull."""
    return colors.faint, colors.accent, colors.fair, colors.bad


class Extras(NamedTuple):
    """This is what may be drawn beside the plan's trains."""

    proposal: Live | None = None  # the optimiser's, which is drawn in the plan's place
    reshaping: Reshaping | None = None  # in place of that, a proposal that has other trains
    fullness: Floats | None = None  # per call, if trains are to be drawn by their loads
    overlaid: Geometry | None = None  # another plan's trains
    switched_off: Geometry | None = None
    nights: Sequence[Strokes] = ()  # the trains of the days before and after
    directions: tuple[int, ...] = DIRECTIONS  # that are shown


@cache
def _stamp(symbol: str, color: str, size: int, ratio: float) -> QPixmap:
    return QPixmap.fromImage(
        renderSymbol(symbol, size, pg.mkPen(None), pg.mkBrush(color), dpr=ratio)
    )


def paint_marks(
    painter: QPainter, groups: Iterable[tuple[Floats, Floats]], size: int, colors: Theme
) -> None:
    """Paint sync marks, given the pixels for each of `MARK_SYMBOLS`.

    A scatter item would take three times as long to be given them.
    """
    ratio = painter.device().devicePixelRatioF()
    for symbol, color, (xs, ys) in zip(MARK_SYMBOLS, mark_colors(colors), groups, strict=False):
        stamp = _stamp(symbol, color, size, ratio)
        # Each row is a fragment's middle, its part of the stamp, its two scales, its rotation and
        # its opacity.
        fragments = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)
        fragments.resize(len(xs))
        rows = fragments.ndarray()
        half = stamp.width() / ratio / 2
        rows[:, :2] = np.rint(np.stack((xs, ys), axis=1) - half) + half
        rows[:, 2:] = 0, 0, stamp.width(), stamp.height(), 1 / ratio, 1 / ratio, 0, 1
        if len(xs):
            painter.drawPixmapFragments(*fragments.drawargs(), stamp)  # type: ignore[call-arg]


class _Curve(pg.PlotCurveItem):
    """This curve is given only what is in view, so its bounds need not be worked out."""

    bounds = QRectF()  # the view's; an item's own `viewRect` stays as it was first asked for

    def boundingRect(self) -> QRectF:
        return self.bounds


class Layers:
    """This draws the diagram's still layers.

    Curves are taken from a pool in the order in which they are drawn, so that later ones lie on
    top.
    """

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._style: tuple[Theme, float] | None = None
        self._curves: list[_Curve] = []
        self._periods: list[pg.LinearRegionItem] = []
        self._used = 0
        self.marks: list[tuple[Floats, Floats]] = []  # for `paint_marks`
        self.mark_size = 0

    def restyle(self, colors: Theme) -> None:
        """Take a theme's colours. It costs nothing if the theme and the screen are the same."""
        style = (colors, self._plot.devicePixelRatioF())
        if self._style == style:
            return
        self._style = style
        self._colors = colors
        self._plot.restyle(colors)

    def clear(self) -> None:
        """Take every curve off the diagram."""
        self._used = 0
        self._show_periods(())
        self._hide_spare_curves()
        self.marks = []

    def _hide_spare_curves(self) -> None:
        for curve in self._curves[self._used :]:
            curve.hide()

    def _add(
        self,
        strokes: Strokes,
        color: str | QColor,
        smooth: bool = False,
        style: Qt.PenStyle = _LINE,
        width: int = 1,
    ) -> None:
        if not len(strokes.x):
            return
        if self._used == len(self._curves):
            self._curves.append(_Curve(skipFiniteCheck=True))
            self._plot.addItem(self._curves[-1], ignoreBounds=True)
        pen = QPen(QColor(color), width * max(1, int(self._plot.devicePixelRatioF())), style)
        pen.setCosmetic(True)  # its width is in the screen's own pixels
        curve = self._curves[self._used]
        self._used += 1
        curve.prepareGeometryChange()
        curve.bounds = self._plot.getViewBox().viewRect()
        curve.setData(
            strokes.x,
            strokes.y,
            connect=strokes.connect,
            pen=pen,
            antialias=smooth,
            skipFiniteCheck=True,
        )
        # Separate lines save building a path, but would start a pattern of dashes afresh at every
        # station.
        curve.setSegmentedLineMode("on" if style == _LINE else "off")
        curve.show()

    def _show_periods(self, periods: Sequence[Period]) -> None:
        while len(self._periods) < len(periods):
            self._periods.append(pg.LinearRegionItem(movable=False, pen=pg.mkPen(None)))
            self._periods[-1].setZValue(-1)
            self._plot.addItem(self._periods[-1], ignoreBounds=True)
        for region, period in zip_longest(self._periods, periods):
            region.setVisible(period is not None)
            if period:
                region.setBrush(self._colors.tint(self._colors.accent, 22))
                region.setRegion(period.span)

    def draw(
        self,
        geometry: Geometry,
        live: Live,
        frame: Frame,
        shown: Bools,
        lifted: Bools,
        extras: Extras,
    ) -> None:
        """Draw the still layers. `lifted` trains are being dragged, and are left to the overlay."""
        start, end = self._times_in_view()
        colors = self._colors
        times = (extras.proposal or live).times
        self._used = 0
        self._show_periods(live.index.project.settings.chosen_periods)
        self._draw_station_rows(geometry)
        still = shown & ~lifted & geometry.running(times, start, end)
        smooth = bool(still.sum() <= _FEW_TRAINS)
        self._draw_others(geometry, shown, extras, smooth)
        if extras.reshaping:
            gone = geometry.strokes(times, still & extras.reshaping.gone)
            self._add(
                gone,
                colors.faint,
                smooth,
                _DOTTED,
            )
            self._draw_reshaping(extras.reshaping, extras.directions, smooth)
            return
        if extras.proposal is None:  # beside a proposal, these would only hide its shifts
            base = live.index.project.baseline_times
            has_left = lifted | geometry.differing(times, base)
            behind = shown & has_left & geometry.running(base, start, end)
            self._add(geometry.strokes(base, behind), colors.faint, smooth)
            if geometry.axis.track:
                turnarounds = geometry.turnarounds(live, times, still, 6 / abs(frame.y_scale))
                self._add(turnarounds, colors.tint(colors.muted, 150))
        if extras.fullness is not None:
            self._draw_loads(geometry, times, still, extras.fullness)
        elif extras.proposal is None:
            self._draw_trains(geometry, times, still, smooth, 255)
        else:
            moved = geometry.differing(times, live.times)
            self._draw_trains(geometry, times, still & ~moved, smooth, _FADED)
            self._draw_trains(geometry, times, still & moved, smooth, 255)
        self._hide_spare_curves()
        with_marks = still & (extras.fullness is None)
        self._draw_marks(geometry, extras.proposal or live, frame, with_marks)

    def _times_in_view(self) -> tuple[float, float]:
        (start, end), _ = self._plot.viewRange()
        return start, end

    def _draw_station_rows(self, geometry: Geometry) -> None:
        """Rule a line for each station, and a darker one for an interchange."""
        colors = self._colors
        interchange = np.array(geometry.interchange, bool)
        darker = colors.tint(colors.faint, 170)
        for color, rows in ((colors.rule, ~interchange), (darker, interchange)):
            count = int(rows.sum())
            x = np.tile(self._times_in_view(), count)
            y = np.repeat(geometry.axis.positions[rows], 2)
            self._add(Strokes(x, y, np.tile([True, False], count)), color)

    def _draw_reshaping(
        self, reshaping: Reshaping, directions: tuple[int, ...], smooth: bool
    ) -> None:
        geometry = reshaping.geometry
        if geometry:
            times = geometry.index.table.times
            shown = np.isin(geometry.directions, directions)
            shown &= geometry.running(times, *self._times_in_view())
            self._draw_trains(geometry, times, shown & ~reshaping.new, smooth, _FADED)
            self._draw_trains(geometry, times, shown & reshaping.new, smooth, 255)
        self._hide_spare_curves()
        self.marks = []

    def _draw_others(self, geometry: Geometry, shown: Bools, extras: Extras, smooth: bool) -> None:
        colors = self._colors
        start, end = self._times_in_view()
        for strokes in extras.nights:
            self._add(strokes, colors.faint, smooth, _DASHED)
        for other, color, style in (
            (extras.switched_off, colors.muted, _DOTTED),
            (extras.overlaid, colors.fair, Qt.PenStyle.DashDotLine),
        ):
            if other:
                strokes = strokes_in_view(other, geometry.directions[shown], start, end)
                self._add(strokes, color, smooth, style)

    def _draw_loads(self, geometry: Geometry, times: Ints, still: Bools, fullness: Floats) -> None:
        rows = geometry.sections(still)
        steps = np.searchsorted(LOAD_STEPS, fullness[call_of(geometry.axis.events[rows])])
        pens = zip(load_colors(self._colors), LOAD_WIDTHS, strict=True)
        for step, (color, width) in enumerate(pens):
            strokes = geometry.section_strokes(times, rows[steps == step])
            self._add(strokes, color, width == 1, _DASHED if step == 0 else _LINE, width)

    def _draw_trains(
        self, geometry: Geometry, times: Ints, still: Bools, smooth: bool, alpha: int
    ) -> None:
        locked = geometry.index.locked[geometry.trains]
        services = service_of(geometry.lines, geometry.directions)
        for service in np.unique(services[still]).tolist():
            line = geometry.index.network.service_line(service)
            color = self._colors.train(line.color, direction_of(service))
            color.setAlpha(alpha)
            own = still & ~locked & (services == service)
            self._add(geometry.strokes(times, own), color, smooth)
        self._add(geometry.strokes(times, still & locked), self._colors.ink, smooth, _DASHED)

    def _draw_marks(self, geometry: Geometry, live: Live, frame: Frame, still: Bools) -> None:
        start, end = self._times_in_view()
        times = live.times
        groups = [
            events[(times[events] >= start) & (times[events] <= end)]
            for events in geometry.marks(live, still)
        ]
        pixels_of_rows = sum(geometry.interchange) * (end - start) * frame.x_scale
        room = pixels_of_rows / max(1, sum(map(len, groups)))
        self.mark_size = round(min(9, max(5, room / 7)))
        self.marks = [
            (frame.x(times[events]), frame.y(geometry.position(events)))
            for events in groups
            if room >= _MARK_SPACING
        ]
