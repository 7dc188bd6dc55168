"""This plots what the optimiser is improving."""

from typing import NamedTuple

from core.analysis.finding import Chart, Series
from core.analysis.settings import gain_name
from core.search.params import METHODS, Params
from core.search.result import Step
from core.text import tr
from metrosync_gui.dialogs.search import method_names
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import tip
from metrosync_gui.widgets.plots import ChartView

_ROOM_FOR_LABELS = 170  # pixels of height; in less, the axes' names would be cut off
_MOST_POINTS = 600


class _Point(NamedTuple):
    seconds: float
    best_gain: float
    gain: float
    best_breach: int
    breach: int


class Convergence(ChartView):
    """This plots the search's best so far, beside the timetable that is being worked on.

    Under a trend the breach is shown until the search first turns to the gain. Earlier runs from
    the same start to the same aim stay, a curve per method.
    """

    def __init__(self) -> None:
        super().__init__(tr("Convergence"))
        self._curves: dict[str, list[_Point]] = {}
        self._method = ""
        self._objective = ""
        self._since = 0.0
        self._on_trend = False

    def forget(self) -> None:
        """Drop the curves of earlier runs."""
        self._curves = {}
        self._method = ""
        self._objective = ""

    def begin(self, params: Params, continued: bool) -> None:
        """Begin the curve of a run. A `continued` run goes on with its method's curve."""
        earlier = self._curves.pop(params.method, [])
        if not continued:
            earlier = []
        self._method = params.method
        self._objective = params.objective
        self._on_trend = False
        self._curves[params.method] = earlier
        self._since = earlier[-1].seconds if earlier else 0.0

    def add(self, step: Step) -> None:
        """Note a step; `draw` shows it."""
        curve = self._curves[self._method]
        if self._on_trend and not step.on_trend:
            curve.clear()
        self._on_trend = step.on_trend and (self._on_trend or not curve)
        # Later spells on the trend give up the gain only for a moment.
        if self._on_trend or not step.on_trend:
            curve.append(
                _Point(
                    self._since + step.seconds,
                    step.best_gain,
                    step.current_gain,
                    step.trend_breach,
                    step.current_breach,
                )
            )
        if len(curve) > _MOST_POINTS:
            del curve[1:-1:2]

    def draw(self) -> None:
        """Show the steps so far."""
        colors = theme()
        names = method_names()
        series = list[Series]()
        pens = list[str]()
        palette = (
            colors.accent,
            colors.bad,
            colors.second_proposal,
            colors.good,
            colors.fair,
            colors.ink,
        )
        own = dict(zip(METHODS, palette, strict=True))
        for method, curve in self._curves.items():
            if not curve or (self._on_trend and method != self._method):
                continue
            seconds = tuple(point.seconds for point in curve)
            best = tuple(
                point.best_breach if self._on_trend else point.best_gain for point in curve
            )
            current = tuple(point.breach if self._on_trend else point.gain for point in curve)
            if method == self._method:
                series.append(Series(tr("Trial"), seconds, current, "trial"))
                pens.append(colors.faint)
            series.append(Series(tr("Best, {method}", method=names[method]), seconds, best))
            pens.append(own[method])
        unit = tr("Gaps against the trend (s)") if self._on_trend else gain_name(self._objective)
        self.show_chart(Chart(tr("Seconds"), unit, series), pens=pens)
        self.setToolTip(tip(tr("{gain}, over the seconds of the search", gain=unit)))
        for side in ("left", "bottom"):
            self.getAxis(side).showLabel(self.height() >= _ROOM_FOR_LABELS)
