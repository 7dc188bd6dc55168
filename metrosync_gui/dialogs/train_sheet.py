"""This dialog shows all about one train, to read and to change. Each change is an undo step."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)
from typing_extensions import override

from core.errors import InputError
from core.measures.live.conflict_texts import describe
from core.measures.live.connections_of import TrainConnection, connections_of
from core.measures.rules import waivers
from core.measures.rules.rows import NO_EVENT, Conflict
from core.measures.vehicles import workings
from core.measures.vehicles.fleet import LONGEST_LAYOVER
from core.model.editing import reshaping, trains
from core.model.editing.numbering import set_number
from core.model.editing.trains import Reach
from core.model.values.clock import format_duration, format_time, parse_typed_time
from core.model.values.events import (
    DEPARTURE,
    arrival_of,
    call_of,
    departure_of,
    event_side,
)
from core.model.values.service_numbers import line_of
from core.model.values.timetable import PASS
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, label, row, tick

Editor = Callable[[QTableWidgetItem], None]  # carries out what was typed into a cell
# A cell is a plain text, or a text or a tick that can be changed.
Entry = str | tuple[str | bool, Editor]


class _Sheet(QTableWidget):
    """This is a table in which some cells can be changed."""

    def __init__(
        self, name: str, headings: Sequence[str], edited: Callable[[Callable[[], None]], None]
    ) -> None:
        super().__init__(0, len(headings))
        self._editors: dict[tuple[int, int], Editor] = {}
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(headings))
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)

        def item_changed(item: QTableWidgetItem) -> None:
            editor = self._editors[item.row(), item.column()]
            edited(partial(editor, item))

        self.itemChanged.connect(item_changed)

    def show_rows(self, rows: Sequence[Sequence[Entry]]) -> None:
        with QSignalBlocker(self):
            self.setRowCount(len(rows))
            for number, entries in enumerate(rows):
                for column, entry in enumerate(entries):
                    self.setItem(number, column, self._item(entry, (number, column)))

    def _item(self, entry: Entry, cell: tuple[int, int]) -> QTableWidgetItem:
        item = QTableWidgetItem()
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if isinstance(entry, str):
            item.setText(entry)
        else:
            value, self._editors[cell] = entry
            if isinstance(value, bool):
                item.setCheckState(tick(value))
                flags |= Qt.ItemFlag.ItemIsUserCheckable
            else:
                item.setText(value)
                flags |= Qt.ItemFlag.ItemIsEditable
        item.setFlags(flags)
        return item


class TrainSheet(Form):
    """This form shows a train's calls, number, vehicle, connections and conflicts."""

    def __init__(self, parent: QWidget, document: Document, train_id: str) -> None:
        super().__init__(parent, "")
        self._document = document
        self._id = train_id
        self.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
        self.number = QLineEdit()
        self.number.setPlaceholderText(train_id)
        self.number.editingFinished.connect(lambda: self._attempt(self._renumber))
        self._vehicle = label()
        self.forms_next = Choice().narrow(24)
        self.forms_next.currentIndexChanged.connect(lambda: self._attempt(self._relink))
        calls = tr("Station"), tr("Arrival"), tr("Departure"), tr("Stops"), tr("Baseline")
        connections = tr("Station"), tr("Riders"), tr("Other train"), tr("Wait"), tr("Synced")
        self.calls = _Sheet(tr("Calls"), calls, self._attempt)
        self.connections = _Sheet(tr("Connections"), connections, self._attempt)
        conflicts = tr("Conflict"), tr("Waived because")
        self.conflicts = _Sheet(tr("Conflicts"), conflicts, self._attempt)
        self._tabs = QTabWidget()
        for sheet in (self.calls, self.connections, self.conflicts):
            self._tabs.addTab(sheet, sheet.accessibleName())
        self.add(tr("Number"), self.number)
        self.add(tr("Vehicle"), row(self._vehicle, None, tr("Forms next"), self.forms_next))
        self.add("", self._tabs)
        self.explain(
            tr(
                "Type a time, and the later ones follow. Type a wait, and the whole train moves "
                "to give it. Type a reason to waive a conflict."
            )
        )
        self.resize(680, 600)
        # This is queued, so that a cell is not replaced while its own edit is being handled.
        self._refresh = QTimer(self, singleShot=True, interval=0)
        self._refresh.timeout.connect(self._show)
        document.changed.connect(self._changed)
        self._show()

    @property
    def _train(self) -> int:
        return self._document.table.index[self._id]

    def _changed(self, change: Change) -> None:
        if change >= Change.TIMES:
            self._refresh.start()

    @override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter ends a field, and not the sheet.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _attempt(self, change: Callable[[], None]) -> None:
        try:
            if self._document.table.find(self._id) is not None:
                change()
            self.complain("")
        except InputError as error:
            self.complain(error)
            self._refresh.start()

    def _show(self) -> None:
        document = self._document
        if document.table.find(self._id) is None:
            self.withdraw()
            return
        train = document.table.trains[self._train]
        service = document.index.service_name(int(document.index.train_service[self._train]))
        self.setWindowTitle(tr("Train {train}, {service}", train=train.label, service=service))
        self.number.setText(train.number)
        self._show_vehicle()
        calls = document.table.calls([self._train]).tolist()
        self.calls.show_rows([self._call_row(call) for call in calls])
        connections = sorted(connections_of(document.live, self._train))
        self.connections.show_rows([self._connection_row(each) for each in connections])
        every_conflict = (*document.live.conflicts, *document.live.waived())
        conflicts = list(filter(self._concerns, every_conflict))
        self.conflicts.show_rows([self._conflict_row(each) for each in conflicts])
        tab = self._tabs.indexOf(self.conflicts)
        self._tabs.setTabText(tab, f"{tr('Conflicts')} ({len(conflicts)})")

    def _renumber(self) -> None:
        table = self._document.table
        number = self.number.text().strip()
        if number != table.trains[self._train].number:
            self._document.apply(tr("Renumber"), set_number(table, self._train, number))

    def _show_vehicle(self) -> None:
        live = self._document.live
        index = live.index
        table = self._document.table
        line = line_of(int(index.train_service[self._train]))
        named = workings.named_workings(live.fleet, live.times, line)
        name = next(name for name, working in named.items() if self._train in working)
        working = named[name]
        following = working[working.index(self._train) + 1 :][:1]
        end = table.ends[self._train]
        leaves = live.times[table.origins]
        stand = leaves - live.times[end]
        terminus = index.call_station[call_of(end)]
        starts_there = index.call_station[call_of(table.origins)] == terminus
        in_reach = np.flatnonzero(starts_there & (stand >= 0) & (stand <= LONGEST_LAYOVER)).tolist()
        names: dict[object, str] = {"": tr("stables")}
        for train in sorted({*in_reach, *following}, key=stand.__getitem__):
            own = table.trains[train]
            names[own.id] = f"{own.label}  {format_time(int(leaves[train]))}"
        self._vehicle.setText(name)
        self.forms_next.offer(names, table.trains[following[0]].id if following else "")

    def _relink(self) -> None:
        live = self._document.live
        if self.forms_next.value:
            pair = [self._train, self._document.table.index[self.forms_next.value]]
            self._document.apply(tr("Link trains"), workings.link(live.fleet, live.times, pair))
        else:
            edit = workings.unlink(live.fleet, live.times, [self._train])
            self._document.apply(tr("Unlink trains"), edit)

    def _call_row(self, call: int) -> list[Entry]:
        index = self._document.index
        table = self._document.table
        arrival = arrival_of(call)
        departure = departure_of(call)

        def time_entry(event: int) -> Entry:
            return format_time(int(table.times[event])), partial(self._retime, event)

        times: list[Entry] = [
            time_entry(arrival) if index.not_first[call] else "",
            time_entry(departure) if index.not_last[call] else "",
        ]
        stops: Entry = ""
        if index.not_first[call] and index.not_last[call]:
            station = int(index.call_station[call])
            stops = bool(table.flags[call] != PASS), partial(self._set_stop, station)
        shown = departure if index.not_last[call] else arrival
        baseline = int(self._document.project.baseline_times[shown])
        was = format_time(baseline) if baseline != table.times[shown] else ""
        return [index.station_name(arrival), *times, stops, was]

    def _retime(self, event: int, cell: QTableWidgetItem) -> None:
        table = self._document.table
        now = int(table.times[event])
        events = trains.reached_events(table, event, Reach.LATER)
        typed = parse_typed_time(cell.text(), now)
        self._document.apply(tr("Type a time"), trains.shift(table, events, typed - now))

    def _set_stop(self, station: int, cell: QTableWidgetItem) -> None:
        stops = cell.checkState() == Qt.CheckState.Checked
        edit = reshaping.set_stop(self._document.project, [self._train], station, stops)
        self._document.apply(tr("Restore a stop") if stops else tr("Skip a stop"), edit)

    def _connection_row(self, connection: TrainConnection) -> list[Entry]:
        index = self._document.index
        is_departure = event_side(connection.event) == DEPARTURE
        riders = tr("come from {service}") if is_departure else tr("change to {service}")
        entries: list[Entry] = [
            index.station_name(connection.event),
            riders.format(service=index.service_name(connection.service)),
        ]
        if connection.other_event < 0:
            return [*entries, tr("no train is left"), "", ""]
        table = self._document.table
        other = table.trains[index.train_at(connection.other_event)].label
        entries.append(f"{other}  {format_time(int(table.times[connection.other_event]))}")
        wait = format_duration(self._wait(connection))
        entries.append((wait, partial(self._set_wait, connection)))
        return [*entries, "✓" if connection.synced else ""]

    def _wait(self, connection: TrainConnection) -> int:
        """Return a connection's wait in seconds. Unlike its own figure, this is not capped."""
        times = self._document.table.times
        apart = abs(int(times[connection.other_event]) - int(times[connection.event]))
        return apart - connection.walk

    def _set_wait(self, connection: TrainConnection, cell: QTableWidgetItem) -> None:
        typed = re.fullmatch(r"(?:(\d{1,3}):)?(\d{1,4})", cell.text().strip())
        if not typed:
            raise InputError(tr("Type a wait in seconds, or as minutes and seconds, such as 1:30"))
        wanted = 60 * int(typed[1] or 0) + int(typed[2])
        longer = wanted - self._wait(connection)
        table = self._document.table
        events = table.events(trains.unlocked(table, [self._train]))
        is_departure = event_side(connection.event) == DEPARTURE
        edit = trains.shift(table, events, longer if is_departure else -longer)
        self._document.apply(tr("Move {train}", train=self._id), edit)

    def _concerns(self, conflict: Conflict) -> bool:
        span = self._document.table.span(self._train)
        return any(
            event != NO_EVENT and span.start <= event < span.stop
            for event in (conflict.event, conflict.other)
        )

    def _conflict_row(self, conflict: Conflict) -> list[Entry]:
        waiver = waivers.waiver_for(self._document.index, conflict)
        return [
            describe(self._document.index, conflict),
            (waiver.reason if waiver else "", partial(self._waive, conflict)),
        ]

    def _waive(self, conflict: Conflict, cell: QTableWidgetItem) -> None:
        document = self._document
        if cell.text().strip():
            edit = waivers.waive(document.index, document.project, [conflict], cell.text())
            document.apply(tr("Waive conflicts"), edit)
        else:
            edit = waivers.withdraw(document.index, document.project, [conflict])
            document.apply(tr("Count again"), edit)
