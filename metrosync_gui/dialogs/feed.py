"""This dialog opens a GTFS feed, with its date, modes, lines, interchanges and what is left out."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QPlainTextEdit,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)
from typing_extensions import override

from core.analysis.figures import network_summary
from core.errors import InputError
from core.formats.gtfs.feed import Built, Feed
from core.formats.gtfs.lines import mode_name
from core.measures.live.state import Live
from core.model.editing.edits import Replace
from core.model.values.network import Platform, Transfer
from core.model.values.project import Project
from core.progress import Progress
from core.text import tr
from metrosync_gui.dialogs.form import PreviewForm
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import boxed, column, date_field, label, row, tick
from metrosync_gui.widgets.tables import TableView
from metrosync_gui.widgets.transfer_table import TransferModel

_ROUTE, _MODE, _TRIPS, _LINE = range(4)


class FeedPreview(NamedTuple):
    """This is the project that the choices give, with its figures."""

    built: Built
    live: Live


def preview(built: Built) -> FeedPreview:
    """Return what opening a feed would give.

    That is slow, so it is done off the window's thread.
    """
    return FeedPreview(built, Live(built.project))


class FeedDialog(PreviewForm):
    """This form asks for the day, the routes and the walks of a feed, before it is opened."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        feed: Feed,
        first: FeedPreview,
        done: Callable[[Project, Live | None, list[str]], None],
    ) -> None:
        super().__init__(parent, tasks, tr("Open {file}", file=feed.path.name), tr("Open"))
        self._feed = feed
        self._done = done
        self._preview = first
        self._names: dict[str, str] = {}  # the user's line names, by route
        self._reviewed: dict[tuple[Platform, Platform], Transfer] = {}
        self.date = date_field(first.built.project.date)
        self.date.setEnabled(bool(feed.calendar.known))
        self.date.dateChanged.connect(self.choices_changed)
        calendar = tr("The feed has no calendar.")
        if feed.calendar.known:
            first_date, last_date = feed.calendar.span()
            calendar = tr(
                "The feed runs from {first} to {last}. All its day types are opened; this one "
                "comes into view.",
                first=first_date,
                last=last_date,
            )
        self.add(tr("Service day"), row(self.date, None))
        self.explain(calendar)
        modes = {mode_name(route.mode) for route in feed.routes.values()}
        self.modes = {name: QCheckBox(name) for name in sorted(modes)}
        for name, box in self.modes.items():
            box.clicked.connect(lambda on, name=name: self._tick_mode(name, on))
        self.add(tr("Modes"), row(*self.modes.values(), None))

        self.routes = self._route_list()
        self.transfers = TransferModel(self._review)
        self.notes = QPlainTextEdit(readOnly=True)
        self.routes.setAccessibleName(tr("Lines"))
        self.notes.setAccessibleName(tr("Notes"))
        self.transfers.refused.connect(self.complain)
        self._transfer_table = TableView(self.transfers, tr("Transfer directions"))
        self._transfer_table.hint = tr("No two of these lines meet.")
        self.tabs = QTabWidget()
        merging = label(
            tr(
                "Routes with the same name under Line become one line. Double-click a name, or "
                "press F2, to change it."
            ),
            wrap=True,
        )
        walking = label(
            tr(
                "Guessed interchanges and estimated walks are coloured. Double-click a walk to "
                "change it; untick what does not exist."
            ),
            wrap=True,
        )
        self.tabs.addTab(boxed(column(merging, self.routes, margin=4)), tr("Lines"))
        self.tabs.addTab(boxed(column(walking, self._transfer_table, margin=4)), "")
        self.tabs.addTab(self.notes, "")
        self.add("", self.tabs)
        self.add("", row(self.summary, self.busy))
        self.resize(820, 560)
        self.previewed(first)

    def _route_list(self) -> QTreeWidget:
        routes = QTreeWidget()
        routes.setRootIsDecorated(False)
        routes.setHeaderLabels([tr("Route"), tr("Mode"), tr("Trips that day"), tr("Line")])
        routes.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        chosen = self._feed.default_routes()
        self._items = {}
        for route in sorted(self._feed.routes.values(), key=lambda route: route.id not in chosen):
            name = " · ".join(filter(None, (route.short_name, route.long_name))) or route.id
            item = QTreeWidgetItem(routes, [name, mode_name(route.mode)])
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setCheckState(_ROUTE, tick(route.id in chosen))
            self._items[route.id] = item
        routes.setColumnWidth(_ROUTE, 380)
        routes.itemDoubleClicked.connect(lambda item: routes.editItem(item, _LINE))

        def rename_line() -> None:
            routes.edit(routes.currentIndex().siblingAtColumn(_LINE))

        QShortcut(QKeySequence("F2"), routes, rename_line)
        routes.itemChanged.connect(self._route_changed)
        return routes

    def _chosen_routes(self) -> set[str]:
        return {
            route
            for route, item in self._items.items()
            if item.checkState(_ROUTE) == Qt.CheckState.Checked
        }

    def _tick_mode(self, mode: str, on: bool) -> None:
        for item in self._items.values():
            if item.text(_MODE) == mode:
                item.setCheckState(_ROUTE, tick(on))

    def _route_changed(self, item: QTreeWidgetItem, column: int) -> None:
        if column == _LINE:
            route = next(route for route, other in self._items.items() if other is item)
            self._names[route] = item.text(_LINE).strip()
        self.choices_changed()

    def _day(self) -> dt.date | None:
        date = self.date.date()
        return dt.date(date.year(), date.month(), date.day()) if self._feed.calendar.known else None

    @override
    def work(self) -> Callable[[Progress], FeedPreview]:
        feed = self._feed
        day = self._day()
        routes = self._chosen_routes()
        names = dict(self._names)
        if not routes:
            raise InputError(tr("Tick at least one route"))
        return lambda progress: preview(feed.build(day, routes, names, progress))

    @override
    def failed(self, error: InputError) -> None:
        super().failed(error)
        self.notes.setPlainText(str(error))

    @override
    def show_preview(self, shown: FeedPreview) -> None:
        self._preview = shown
        built = shown.built
        trips = Counter(train.route for train in self._feed.running(self._day()))
        chosen = self._chosen_routes()
        with QSignalBlocker(self.routes):
            for route, item in self._items.items():
                item.setText(_TRIPS, f"{trips[route]:,}")
                item.setText(_LINE, built.line_names.get(route, ""))
        modes = {self._items[route].text(_MODE) for route in chosen}
        for name, box in self.modes.items():
            box.setChecked(name in modes)
        self._show_transfers()
        self._transfer_table.fit_columns()
        self.notes.setPlainText("\n".join(built.notes) or tr("Nothing was left out."))
        self.tabs.setTabText(2, tr("Left out and repaired ({count})", count=len(built.notes)))
        self.summary.setText(network_summary(built.project))

    def _project(self) -> Project:
        project = self._preview.built.project
        transfers = tuple(
            self._reviewed.get((each.source, each.target), each)
            for each in project.network.transfers
        )
        if not self._reviewed:
            return project
        return project.changed(network=replace(project.network, transfers=transfers))

    def _show_transfers(self) -> None:
        project = self._project()
        found = self._preview.built.project.network.transfers

        def guessed_first(number: int) -> tuple[bool, str]:
            transfer = found[number]
            return not transfer.guessed, project.network.station(transfer.source.station).name

        order = sorted(range(len(found)), key=guessed_first)
        transfers = [project.network.transfers[number] for number in order]
        self.transfers.load(project, self._preview.live.index, transfers)
        guessed = sum(transfer.guessed for transfer in found)
        tab = tr("Interchanges (directions guessed: {count})", count=guessed)
        self.tabs.setTabText(1, tab if guessed else tr("Interchanges"))

    def _review(self, _text: str, edit: Replace) -> None:
        pairs = zip(
            self._preview.built.project.network.transfers,
            edit.apply(self._project()).network.transfers,
            strict=True,
        )
        for old, new in pairs:
            if old != new or (new.source, new.target) in self._reviewed:
                self._reviewed[new.source, new.target] = new
        self._show_transfers()

    @override
    def apply(self) -> None:
        live = None if self._reviewed else self._preview.live
        self._done(self._project(), live, self._preview.built.notes)
