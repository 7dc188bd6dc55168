"""This shows one transfer direction as its feeders against the departures they might catch."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor
from typing_extensions import override

from core.arrays import Ints
from core.measures.figures.feeders import WAIT_CAP
from core.measures.rules.rows import Gap
from core.model.values.clock import format_time
from core.model.values.network import Transfer
from core.text import tr
from metrosync_gui.document import Document
from metrosync_gui.theme import theme
from metrosync_gui.widgets import tables
from metrosync_gui.widgets.fields import tip
from metrosync_gui.widgets.tables import DISPLAY, ROOT, Cell

_NEAR_MISS = 120  # seconds


class MatrixModel(QAbstractTableModel):
    """This model sets one transfer direction's feeders against its departures.

    A cell is the wait, which is negative for a train that is just missed.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._walk = 0
        self.arrivals: Ints = np.zeros(0, np.int64)
        self.departures: Ints = self.arrivals
        self._guaranteed: set[tuple[int, int]] = set()

    def load(self, transfer: Transfer | None) -> None:
        """Show a transfer direction's waits or, with none, an empty matrix."""
        live = self._document.live
        times = live.times
        lines = [live.index.network.line_index[transfer.source.line]] if transfer else []
        focus = live.focus_on(lines)
        evaluation = focus.connections
        feeders = evaluation.feeders
        index = evaluation.index
        self.beginResetModel()
        self.arrivals = self.departures = np.zeros(0, np.int64)
        self._guaranteed = {
            (arrival, departure) for arrival, departure in focus.pairs(Gap.GUARANTEED).T.tolist()
        }
        if transfer in feeders.transfers:
            number = feeders.transfers.index(transfer)
            rows = feeders.of(np.array([number]))
            target = feeders.targets[number]
            self.arrivals = feeders.event[rows[feeders.in_period[rows]]]
            self._walk = int(feeders.walks[number])
            positions = np.arange(index.departure_start[target], index.departure_start[target + 1])
            events = evaluation.departure_events(positions)
            ready = times[self.arrivals] + self._walk
            if len(ready):
                leaves = times[events]
                is_near = (leaves >= ready.min() - _NEAR_MISS) & (leaves <= ready.max() + WAIT_CAP)
                self.departures = events[is_near]
        self.endResetModel()

    def events_at(self, index: Cell) -> tuple[int, int]:
        """Return a cell's arrival and departure."""
        return int(self.arrivals[index.row()]), int(self.departures[index.column()])

    def describe(self, index: Cell) -> str:
        """Return a cell's seconds to spare, and its chance on an ordinary day."""
        live = self._document.live
        arrival, departure = self.events_at(index)
        spare = int(live.times[departure] - live.times[arrival]) - self._walk
        chance = live.chances.of(self._walk, spare)
        if spare < 0:
            return tr(
                "Missed by {seconds} s; {chance:.0%} still catch it", seconds=-spare, chance=chance
            )
        return tr("{seconds} s to spare; {chance:.0%} catch it", seconds=spare, chance=chance)

    @override
    def rowCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self.arrivals)

    @override
    def columnCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self.departures)

    @override
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, tables.TOOLTIP):
            return None
        live = self._document.live
        arriving = orientation == Qt.Orientation.Vertical
        event = (self.arrivals if arriving else self.departures)[section]
        time = format_time(int(live.times[event]))
        train = live.index.table.trains[live.index.train_at(event)].id
        if role == DISPLAY:
            return time
        text = tr("{train} arrives at {time}") if arriving else tr("{train} leaves at {time}")
        return tip(text.format(train=train, time=time))

    @override
    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role == tables.TOOLTIP:
            return self.describe(index)
        if role not in (DISPLAY, tables.BACKGROUND, tables.FOREGROUND):
            return None
        times = self._document.live.times
        least, most = self._document.project.settings.wait_window
        arrival, departure = self.events_at(index)
        wait = int(times[departure] - times[arrival]) - self._walk
        synced = least <= wait <= most
        colors = theme()
        if not -_NEAR_MISS <= wait <= max(most, WAIT_CAP):
            return None
        if role == DISPLAY:
            mark = " ⚓" if self.events_at(index) in self._guaranteed else ""
            sign = "−" if wait < 0 else ""
            if synced:
                sign = "✓ "
            return f"{sign}{abs(wait) // 60}:{abs(wait) % 60:02d}{mark}"
        if role == tables.BACKGROUND:
            return colors.tint(colors.good, 60) if synced else None
        if synced:
            return QColor(colors.ink)
        return QColor(colors.bad if wait < least else colors.muted)
