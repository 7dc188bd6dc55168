"""What the timetable does for passengers, baseline against current. It follows each edit, in the background."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QListWidget, QTabBar

from core.analysis import day_ends, service, transfers
from core.analysis.exhibit import Exhibit
from core.analysis.sweep import change_sweep, floor_sweep
from core.errors import EncodingError, InputError
from core.search.params import Params
from core.text import tr
from metrosync_gui.dialogs.choosing import choose_encoding
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.panel import Panel
from metrosync_gui.panels.topics import (
    Fares,
    Headways,
    Journeys,
    Loads,
    OrdinaryDays,
    Periods,
    Plans,
    RiderTimes,
    Sweep,
    Topic,
)
from metrosync_gui.tasks import Task, Tasks
from metrosync_gui.widgets.exhibit_view import ExhibitView
from metrosync_gui.widgets.fields import column, row

_SETTLE_MS = 250


class AnalysisPanel(Panel):
    picking = Signal(bool)  # whether clicks on the map should choose a journey's ends

    def __init__(self, document: Document, tasks: Tasks, params: Callable[[], Params]) -> None:
        super().__init__(document)
        self._tasks = tasks
        self.journeys, self.fares = Journeys(document), Fares(document)
        self.plans, self.riders = Plans(document), RiderTimes(document)
        hint = tr(
            "Press Run to optimise once for each of several limits on the trains changed. The timetable is not changed."
        )
        self.changes = Sweep(tr("Gain against trains changed"), hint, change_sweep, document, params)
        hint = tr("Press Run to optimise once for each efficiency floor from 30% to 90%. The timetable is not changed.")
        self.topics = [
            Headways(document),
            self.riders,
            Loads(document),
            Periods(document),
            self.plans,
            Topic(
                tr("Transfer waits"),
                document,
                transfers.wait_distribution,
                transfers.syncs_by_time,
                transfers.worst_directions,
            ),
            Topic(tr("Who lost and who won"), document, transfers.winners_and_losers, service.largest_changes),
            Topic(tr("Kinds of station"), document, transfers.syncs_by_kind),
            Topic(tr("First and last trains"), document, day_ends.last_trains, day_ends.first_trains),
            self.journeys,
            self.fares,
            OrdinaryDays(document, tasks),
            self.changes,
            Sweep(tr("Efficiency floor sweep"), hint, floor_sweep, document, params),
        ]
        self.exhibits: list[Exhibit] = []
        self._task: Task | None = None

        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._compute)

        self.list, self.pages = QListWidget(), QTabBar()
        self.view = ExhibitView(self.pages)
        self.list.addItems([topic.name for topic in self.topics])
        self.list.setFixedWidth(self.list.sizeHintForColumn(0) + 24)
        self.list.setCurrentRow(0)
        self.list.currentRowChanged.connect(self._switch)
        self.pages.setAutoHide(True)
        self.pages.setExpanding(False)
        self.pages.currentChanged.connect(self._show_page)
        for topic in self.topics:
            topic.asked.connect(self._compute)
            topic.setVisible(False)
        self.setLayout(row(self.list, main := column(*self.topics, self.view), margin=4))
        main.setStretchFactor(self.view, 1)

    @property
    def topic(self) -> Topic:
        return self.topics[self.list.currentRow()]

    def refresh(self, changes: set[Change]) -> None:
        if changes == {Change.DRAG} and self._task and self.topic.follows_edits:
            self._cancel()  # it would compete with the drag, and is out of date
            self._settle.start()
        if max(changes) < Change.TIMES:
            return
        for topic in self.topics:
            topic.follow(Change.PROJECT in changes)
        if Change.PROJECT in changes:
            self._switch()
        elif self.topic.follows_edits:
            self._settle.start()

    def _switch(self) -> None:
        for topic in self.topics:
            topic.setVisible(topic is self.topic and topic.layout() is not None)
        self.picking.emit(self.topic is self.journeys)
        self._show([], tr("Working…"))
        self._compute()

    def _cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None

    def _compute(self) -> None:
        self._cancel()
        if self.document.dragging:
            self._settle.start()
            return
        try:
            work = self.topic.work()
        except InputError as error:
            self._failed(error)
            return
        if work is None:
            self._show([], self.topic.hint)
            return
        comparison = self.document.comparison
        self._task = self._tasks.start(
            lambda progress: work(comparison, progress), self._show, self._failed, self.topic.name * self.topic.slow
        )
        self._task.ended.connect(self._ended)

    def _ended(self) -> None:
        if self.sender() is self._task:
            self._task = None
            if not self.exhibits:
                self.view.show_hint(tr("Cancelled."))

    def _failed(self, error: InputError) -> None:
        self._show([], str(error))
        if isinstance(error, EncodingError):
            choose_encoding(self, error, self._read_fares_as)

    def _read_fares_as(self, encoding: str) -> None:
        self.fares.encoding = encoding
        self._compute()

    def _show(self, exhibits: list[Exhibit], hint: str = "") -> None:
        titles, self.exhibits = [exhibit.title for exhibit in exhibits], exhibits
        if titles != [self.pages.tabText(page) for page in range(self.pages.count())]:
            while self.pages.count():
                self.pages.removeTab(0)
            for title in titles:
                self.pages.addTab(title)
        self._show_page()
        if not exhibits:
            self.view.show_hint(hint)

    def _show_page(self) -> None:
        if 0 <= self.pages.currentIndex() < len(self.exhibits):
            self.view.show_exhibit(self.exhibits[self.pages.currentIndex()])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.picking.emit(self.topic is self.journeys)

    def hideEvent(self, event: QHideEvent) -> None:
        self.picking.emit(False)
        super().hideEvent(event)
