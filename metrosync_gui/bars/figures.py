"""The figures above the diagram, each with its change from the baseline."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QStackedWidget, QWidget

from core.analysis.figures import gains_sentences, unserved_remark, whole_text
from core.measures.headline import further_figures, headline_figures, verdict
from core.measures.live import Live
from core.model.clock import format_span
from core.riders.gains import Gains
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.preview import Preview
from metrosync_gui.riders import Riders
from metrosync_gui.widgets.fields import row, tip
from metrosync_gui.widgets.tile import Tile

_PER_PERIOD = ("syncs", "equilibrium", "trend_breach")  # their tooltips list each period


class FigureBar(QWidget):
    """Each figure has its place for good. With trips, journey time has that of the platform wait.

    The two that only some settings give a meaning come last, and leave their places empty otherwise.
    """

    def __init__(self, document: Document, riders: Riders, preview: Preview) -> None:
        super().__init__()
        self._document, self._riders, self._preview = document, riders, preview
        further = further_figures()
        self._figures, self._journey = headline_figures() | {"vehicles": further["vehicles"]}, further["journey_time"]
        self.tiles = tiles = {f.field: Tile(f.name, f.meaning) for f in (*self._figures.values(), self._journey)}
        tiles["conflicts"] = Tile(
            tr("New conflicts"), tr("Rules that are broken now, and were not in the baseline. Click to see them.")
        )
        self._riders_place = QStackedWidget()
        self._riders_place.setSizePolicy(tiles["syncs"].sizePolicy())
        for field in ("platform_wait", "journey_time"):
            self._riders_place.addWidget(tiles[field])
        first = [tiles[field] for field in ("syncs", "equilibrium", "transfer_wait")]
        others = [tiles[field] for field in ("transfer_efficiency", "vehicles", "conflicts")]
        optional = [tiles[field] for field in ("syncs_day", "trend_breach")]
        for tile in optional:
            policy = tile.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            tile.setSizePolicy(policy)
        layout = row(*first, self._riders_place, *others, *optional)
        layout.setSpacing(0)
        for place in range(layout.count()):
            layout.setStretch(place, 1)
        self.setLayout(layout)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setFixedHeight(tiles["syncs"].height())
        document.changed.connect(self._changed)
        preview.changed.connect(self._preview_changed)
        riders.changed.connect(self._show_riders)
        self._changed(Change.PROJECT)

    def _preview_changed(self) -> None:
        self._changed(Change.TIMES)

    def _changed(self, change: Change) -> None:
        if change == Change.SELECTION:
            return
        live, proposed = self._preview.live or self._document.live, self._preview.live is not None
        for field, figure in self._figures.items():
            difference = figure.change(live.baseline_figures, live.figures)
            text = "" if difference is None else tr("as baseline")
            if difference:
                text = f"{figure.change_text(difference)} {verdict(difference, figure.better)}"
            value = figure.text(figure.value(live.figures))
            self.tiles[field].show_value(value, text, (difference or 0) * figure.better, proposed=proposed)
        count = len(live.conflicts)
        remark = tr("▲ rules broken") if count else tr("rules kept")
        self.tiles["conflicts"].show_value(f"{count:,}", remark, -count, proposed=proposed)
        if change >= Change.TIMES:
            self._explain(live)
        if change >= Change.STRUCTURE:
            self._choose_tiles()
        if change >= Change.STRUCTURE or self.tiles["journey_time"].proposed != proposed:
            self._show_riders()

    def _explain(self, live: Live) -> None:
        periods = live.figures.periods if len(live.figures.periods) > 1 else ()
        for figure in (self._figures[field] for field in _PER_PERIOD):
            each = (f"{format_span(own.period or (0, 0))}: {figure.text(figure.value(own))}" for own in periods)
            self.tiles[figure.field].setToolTip(tip("\n".join([figure.meaning, *each])))
        meaning = [self._figures["transfer_efficiency"].meaning, *unserved_remark(live.figures)]
        self.tiles["transfer_efficiency"].setToolTip(tip("\n".join(meaning)))

    def _choose_tiles(self) -> None:
        project, settings = self._document.project, self._document.project.settings
        trends = {settings.trend_of(line.id, period) for line in project.network.lines for period in settings.planned}
        self.tiles["trend_breach"].setVisible(bool(trends - {"none"}))
        self.tiles["syncs_day"].setVisible(not settings.whole_day)
        self._riders_place.setCurrentWidget(self.tiles["journey_time" if project.trips else "platform_wait"])

    def _show_riders(self) -> None:
        view, tile, figure = self._riders.shown, self.tiles["journey_time"], self._journey
        proposed, trips = self._preview.live is not None, self._document.project.trips
        tile.rename(tr("Journey, estimated") if trips and trips.estimated else figure.name, figure.meaning)
        if view is None or (self._riders.stale and not proposed):
            last = view or self._riders.view
            value = figure.text(figure.value(last.after) if last else None)
            waiting = tr("after the run") if proposed and not self._preview.final else tr("updating…")
            tile.show_value(value, waiting, stale=True, proposed=proposed)
            return
        hours = round(view.saving.hours_expected - view.hours_from_cuts)
        text = tr("{hours} h saved") if hours > 0 else tr("{hours} h lost") if hours else tr("as baseline")
        value = figure.text(figure.value(view.after))
        tile.show_value(value, text.format(hours=whole_text(abs(hours))), hours, proposed=proposed)
        others = (own for own in further_figures().values() if own.field not in ("vehicles", "train_km", "train_hours"))
        parts = [f"{own.name}: {own.text(own.value(view.after))}" for own in others]
        gains = Gains(view.saving, view.hours_from_cuts, None, {}, self._document.project.settings.punctuality)
        tile.setToolTip(tip("\n".join([figure.meaning, *parts, *gains_sentences(gains)])))
