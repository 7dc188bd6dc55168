"""This shows the figures above the diagram, each with its change from the baseline."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QPushButton, QWidget

from core.analysis.figures import gains_sentences, unserved_remark, whole_text
from core.measures.figures.headline import further_figures, headline_figures
from core.measures.live.state import Live
from core.model.values.clock import format_span
from core.riders.gains import Gains
from core.text import tr, trn
from metrosync_gui.document import Change, Document
from metrosync_gui.preview import Preview
from metrosync_gui.riders import Riders
from metrosync_gui.widgets.fields import boxed, button, column, row, tip
from metrosync_gui.widgets.tile import Tile

_MAIN = ("syncs", "equilibrium", "transfer_wait", "journey_time", "vehicles")
_FOLDED = ("platform_wait", "transfer_efficiency", "conflicts", "syncs_day", "trend_breach")
_WARNING_WIDTH = 130  # pixels
_PER_PERIOD = ("syncs", "equilibrium", "trend_breach")  # their tooltips list each period


class FigureBar(QWidget):
    """This bar shows four figures, and a button that unfolds the rest.

    With ridership, journey time stands for the transfer wait.
    """

    def __init__(self, document: Document, riders: Riders, preview: Preview) -> None:
        super().__init__()
        self._document = document
        self._riders = riders
        self._preview = preview
        further = further_figures()
        self._figures = headline_figures() | {"vehicles": further["vehicles"]}
        self._journey = further["journey_time"]
        figures = (*self._figures.values(), self._journey)
        tiles = {figure.field: Tile(figure.name, figure.meaning) for figure in figures}
        self.tiles = tiles
        tiles["equilibrium"].rename(
            tr("Equilibrium (0 is even, lower is better)"), self._figures["equilibrium"].meaning
        )
        tiles["conflicts"] = Tile(
            tr("New conflicts"),
            tr("Rules that are broken now, and were not in the baseline. Click to see them."),
        )
        self.conflicts_button = button("", tiles["conflicts"].clicked.emit)
        self.more_button = QPushButton(tr("More figures"), autoDefault=False)
        self.more_button.setCheckable(True)
        self._main = row(*(tiles[field] for field in _MAIN))
        self._folded = row(*(tiles[field] for field in _FOLDED))
        more = boxed(self._folded)
        more.hide()
        self.more_button.toggled.connect(more.setVisible)
        # The warning keeps its place while hidden, so that the figures do not jump during a drag.
        self.conflicts_button.setFixedWidth(_WARNING_WIDTH)
        policy = self.conflicts_button.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.conflicts_button.setSizePolicy(policy)
        first = row(self._main, self.conflicts_button, self.more_button)
        first.setStretch(0, 1)
        first.setContentsMargins(0, 0, 4, 0)
        layout = column(first, more)
        for each in (layout, self._main, self._folded):
            each.setSpacing(0)
        self.setLayout(layout)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        document.changed.connect(self._changed)
        preview.changed.connect(self._preview_changed)
        riders.changed.connect(self._show_riders)
        self._changed(Change.PROJECT)

    def _preview_changed(self) -> None:
        self._changed(Change.TIMES)

    def _changed(self, change: Change) -> None:
        if change == Change.SELECTION:
            return
        live = self._preview.live or self._document.live
        proposed = self._preview.live is not None
        for field, figure in self._figures.items():
            difference = figure.change(live.baseline_figures, live.figures)
            text = "" if difference is None else tr("unchanged")
            if difference:
                text = figure.change_words(difference)
            value = figure.brief(figure.value(live.figures))
            gain = (difference or 0) * figure.better
            self.tiles[field].show_value(value, text, gain, proposed=proposed)
        count = len(live.conflicts)
        remark = tr("▲ rules broken") if count else tr("rules kept")
        self.tiles["conflicts"].show_value(f"{count:,}", remark, -count, proposed=proposed)
        self.conflicts_button.setText(trn("▲ {count:,} conflict", "▲ {count:,} conflicts", count))
        self.conflicts_button.setVisible(bool(count))
        if change >= Change.TIMES:
            self._explain(live)
        if change >= Change.STRUCTURE:
            self._choose_tiles()
        if change >= Change.STRUCTURE or self.tiles["journey_time"].proposed != proposed:
            self._show_riders()

    def _explain(self, live: Live) -> None:
        periods = live.figures.periods if len(live.figures.periods) > 1 else ()
        for figure in (self._figures[field] for field in _PER_PERIOD):
            each = (
                f"{format_span(own.period or (0, 0))}: {figure.text(figure.value(own))}"
                for own in periods
            )
            self.tiles[figure.field].setToolTip(tip("\n".join([figure.meaning, *each])))
        meaning = [self._figures["transfer_efficiency"].meaning, *unserved_remark(live.figures)]
        self.tiles["transfer_efficiency"].setToolTip(tip("\n".join(meaning)))

    def _choose_tiles(self) -> None:
        project = self._document.project
        settings = self._document.project.settings
        trends = {
            settings.trend_of(line.id, period)
            for line in project.network.lines
            for period in settings.planned
        }
        self.tiles["trend_breach"].setVisible(bool(trends - {"none"}))
        self.tiles["syncs_day"].setVisible(not settings.whole_day)
        self.tiles["journey_time"].setVisible(bool(project.trips))
        wait = self.tiles["transfer_wait"]
        home = self._folded if project.trips else self._main
        position = 0 if project.trips else _MAIN.index("transfer_wait")
        if home.indexOf(wait) < 0:
            home.insertWidget(position, wait)
            wait.show()

    def _show_riders(self) -> None:
        view = self._riders.shown
        tile = self.tiles["journey_time"]
        figure = self._journey
        proposed = self._preview.live is not None
        trips = self._document.project.trips
        is_estimated = trips and trips.estimated
        tile.rename(tr("Journey, estimated") if is_estimated else figure.name, figure.meaning)
        early = self._riders.early_figures
        if early and not proposed:
            tile.show_value(figure.text(figure.value(early)), tr("updating…"))
            return
        if view is None or (self._riders.stale and not proposed):
            last = view or self._riders.view
            value = figure.text(figure.value(last.after) if last else None)
            is_running = proposed and not self._preview.final
            waiting = tr("after the run") if is_running else tr("updating…")
            tile.show_value(value, waiting, stale=True, proposed=proposed)
            return
        hours = round(view.saving.hours_expected - view.hours_from_cuts)
        if hours > 0:
            text = tr("{hours} h saved")
        elif hours < 0:
            text = tr("{hours} h lost")
        else:
            text = tr("unchanged")
        value = figure.text(figure.value(view.after))
        tile.show_value(value, text.format(hours=whole_text(abs(hours))), hours, proposed=proposed)
        others = (
            own
            for own in further_figures().values()
            if own.field not in ("vehicles", "train_km", "train_hours")
        )
        parts = [f"{own.name}: {own.text(own.value(view.after))}" for own in others]
        punctuality = self._document.project.settings.punctuality
        gains = Gains(view.saving, view.hours_from_cuts, None, {}, punctuality)
        tile.setToolTip(tip("\n".join([figure.meaning, *parts, *gains_sentences(gains)])))
