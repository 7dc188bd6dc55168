"""This shows what the timetable does for passengers, with the baseline against the plan.

It follows each edit, in the background.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QHideEvent, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QTabBar
from typing_extensions import override

from core.analysis import service, transfers
from core.analysis.comparison import Comparison
from core.analysis.finding import Finding
from core.analysis.sweep import change_sweep, floor_sweep
from core.errors import EncodingError, InputError
from core.search.params import Params
from core.text import tr
from metrosync_gui.dialogs.choosing import choose_encoding
from metrosync_gui.document import Change, Document
from metrosync_gui.latest import LatestTask
from metrosync_gui.panels.analysis.topics import (
    DayEnds,
    Fares,
    Headways,
    Journeys,
    Loads,
    OrdinaryDays,
    Plans,
    Sweep,
    Topic,
    WinnersAndLosers,
)
from metrosync_gui.panels.finding_view import FindingView
from metrosync_gui.panels.panel import Panel
from metrosync_gui.preview import FLIP_KEY, Preview
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import column, label, row

_SETTLE_MS = 250
_HEADING_GREY = "#767c86"  # it can be read on either theme's paper


class AnalysisPanel(Panel):
    """This is the Analysis tab. While a result is shown, it is about that."""

    picking = Signal(bool)  # whether clicks on the map should choose a journey's ends

    def __init__(
        self, document: Document, tasks: Tasks, preview: Preview, params: Callable[[], Params]
    ) -> None:
        super().__init__(document)
        self._preview = preview
        self.journeys = Journeys(document)
        self.fares = Fares(document)
        self.plans = Plans(document)
        self.riders = WinnersAndLosers(document)
        hint = tr(
            "Press Run to optimise once for each of several limits on the trains changed. The "
            "timetable is not changed."
        )
        self.changes = Sweep(
            tr("Gain by the number of trains changed"), hint, change_sweep, document, params
        )
        hint = tr(
            "Press Run to optimise once for each least share of riders synced, from 30% to 90%. "
            "The timetable is not changed."
        )
        name = tr("Syncs against the least share of riders synced")
        floors = Sweep(name, hint, floor_sweep, document, params)
        self.loads = Loads(document)
        self.headways = Headways(document)
        waits = (
            transfers.wait_distribution,
            transfers.syncs_by_time,
            transfers.worst_directions,
            transfers.syncs_by_kind,
        )
        self.waits = Topic(tr("Transfer waits"), document, *waits)
        self.day_ends = DayEnds(document)
        largest = Topic(tr("Largest changes"), document, service.largest_changes)
        self._build(
            {
                tr("Do trains connect?"): [self.waits, self.day_ends],
                tr("Do riders gain?"): [self.riders, self.journeys, self.loads, self.fares],
                tr("How does the service change?"): [self.headways, largest],
                tr("Will the gain hold?"): [OrdinaryDays(document, tasks)],
                tr("Which plan is best?"): [self.plans, self.changes, floors],
            }
        )
        self.findings: list[Finding] = []
        self._computing = LatestTask(self, tasks, self._show)
        self._computing.ended.connect(self._ended)
        self._about: Comparison | None = None  # the result that the findings are about
        preview.changed.connect(self._preview_changed)

    def _build(self, questions: Mapping[str, list[Topic]]) -> None:
        self.topics = [topic for topics in questions.values() for topic in topics]
        self.list = QListWidget()
        self.pages = QTabBar()
        self._proposed = label()
        self._items: dict[Topic, QListWidgetItem] = {}
        bold = self.font()
        bold.setBold(True)
        for question, topics in questions.items():
            heading = QListWidgetItem(question, self.list)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(bold)
            heading.setForeground(QColor(_HEADING_GREY))
            width = QFontMetrics(bold).horizontalAdvance(question) + 8
            heading.setSizeHint(QSize(width, 2 * self.fontMetrics().height()))
            heading.setTextAlignment(Qt.AlignmentFlag.AlignBottom)
            for topic in topics:
                self._items[topic] = QListWidgetItem("   " + topic.name, self.list)
        self.list.setAccessibleName(tr("Topics"))
        self.list.setFixedWidth(self.list.sizeHintForColumn(0) + 24)
        self.choose(self.topics[0])
        self.list.currentRowChanged.connect(self._switch)
        self.pages.setAccessibleName(tr("Tables of this topic"))
        self.pages.setAutoHide(True)
        self.pages.setExpanding(False)
        self.pages.currentChanged.connect(self._show_page)
        self.view = FindingView(self.pages)
        self._proposed.setText(
            tr("This is about the proposed times. {key} flips to the plan as it is.", key=FLIP_KEY)
        )
        self._proposed.setFont(bold)
        self._proposed.hide()
        for topic in self.topics:
            topic.asked.connect(self._compute)
            topic.setVisible(False)
        main = column(self._proposed, *self.topics, self.view)
        main.setStretchFactor(self.view, 1)
        self.setLayout(row(self.list, main, margin=4))

    @property
    def topic(self) -> Topic:
        """Return the topic that is chosen."""
        for topic, item in self._items.items():
            if item is self.list.currentItem():
                return topic
        return self.topics[0]

    @property
    def busy(self) -> bool:
        """Tell whether findings are due or being worked out."""
        return self._computing.busy

    def choose(self, topic: Topic) -> None:
        """Choose a topic, as a click in the list would."""
        self.list.setCurrentItem(self._items[topic])

    def _preview_changed(self) -> None:
        if self._preview.comparison is not self._about:
            self._changed(Change.TIMES)

    @override
    def refresh(self, changes: set[Change]) -> None:
        if changes == {Change.DRAG} and self.topic.follows_edits:
            self._computing.cancel()  # it would compete with the drag, whose end asks for it again
        if max(changes) < Change.TIMES:
            return
        for topic in self.topics:
            topic.follow(Change.PROJECT in changes)
        if Change.PROJECT in changes:
            self._switch()
        elif self.topic.follows_edits and not self.document.dragging:
            self._request(_SETTLE_MS)

    def _switch(self) -> None:
        for topic in self.topics:
            topic.setVisible(topic is self.topic and topic.layout() is not None)
        self.picking.emit(self.topic is self.journeys)
        self._show([], tr("Working…"))
        self._compute()

    def _compute(self) -> None:
        self._request(0)

    def _request(self, delay_ms: int) -> None:
        self._computing.cancel()
        shows_proposals = self.topic.follows_edits and self.topic is not self.plans
        self._about = self._preview.comparison if shows_proposals else None
        self._proposed.setVisible(self._about is not None)
        try:
            work = self.topic.work()
        except InputError as error:
            self._failed(error)
            return
        if work is None:
            self._show([], self.topic.hint)
            return
        comparison = self._about or self.document.comparison
        title = self.topic.name if self.topic.slow else ""
        self._computing.request(
            partial(work, comparison), delay_ms=delay_ms, failed=self._failed, title=title
        )

    def _ended(self) -> None:
        if not self.findings:
            self.view.show_hint(tr("Cancelled."))

    def _failed(self, error: InputError) -> None:
        self._show([], str(error))
        if isinstance(error, EncodingError):
            choose_encoding(self, error, self._read_fares_as)

    def _read_fares_as(self, encoding: str) -> None:
        self.fares.encoding = encoding
        self._compute()

    def _show(self, findings: list[Finding], hint: str = "") -> None:
        titles = [finding.title for finding in findings]
        self.findings = findings
        if titles != [self.pages.tabText(page) for page in range(self.pages.count())]:
            while self.pages.count():
                self.pages.removeTab(0)
            for title in titles:
                self.pages.addTab(title)
        self._show_page()
        if not findings:
            self.view.show_hint(hint)

    def _show_page(self) -> None:
        if 0 <= self.pages.currentIndex() < len(self.findings):
            finding = self.findings[self.pages.currentIndex()]
            # A table or a plot that is saved must say which times it has.
            if self._about is not None:
                title = tr("{title} (proposed times)", title=finding.title)
                finding = replace(finding, title=title)
            self.view.show_finding(finding)

    @override
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.picking.emit(self.topic is self.journeys)

    @override
    def hideEvent(self, event: QHideEvent) -> None:
        self.picking.emit(False)
        super().hideEvent(event)
