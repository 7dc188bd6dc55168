"""This asks what is to be printed, or written as a PDF or a picture."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QWidget
from typing_extensions import override

from core.model.lookups.names import Names
from core.model.values.clock import HOUR, format_span
from core.progress import Progress
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Document
from metrosync_gui.network_map.picture import Emphasis
from metrosync_gui.output.departure_sheets import departure_pages
from metrosync_gui.output.drawings import diagram_pages, map_page
from metrosync_gui.output.pages import Page
from metrosync_gui.output.papers import paper_names, paper_pages
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import Choice, check_box

_HOURS_ON_A_PAGE = 1, 2, 3, 4, 6, 12
_USUAL_HOURS = 3


class View(NamedTuple):
    """This is what the diagram and the map are showing. Times are in seconds."""

    directions: tuple[int, ...]
    times: tuple[float, float]
    day: tuple[float, float]
    emphasis: Emphasis


class PagesDialog(Form):
    """This form asks which pages to print, and has its `pages` once it is accepted.

    It shows only the options that the choice has.
    """

    def __init__(
        self, parent: QWidget, title: str, ok: str, document: Document, tasks: Tasks, view: View
    ) -> None:
        super().__init__(parent, title, ok=ok)
        project = document.project
        self._project = project
        self._line = document.line
        self._tasks = tasks
        self._view = view
        self.pages: list[Page] = []
        self._spans: dict[str, tuple[float, float]] = {}
        if document.line in project.timetable.lines:
            self._spans[tr("Diagram: what is in view")] = view.times
            for period in project.settings.chosen_periods:
                self._spans[tr("Diagram: {period}", period=format_span(period.span))] = period.span
            self._spans[tr("Diagram: the whole day")] = view.day
        self._papers = {name: paper for paper, name in paper_names().items() if paper != "diagram"}
        self._others: dict[str, Callable[[Progress], list[Page]]] = {}
        if document.station:
            station = project.network.station(document.station).name
            here = Names(project.network).stations(station)
            name = tr("Departure sheets: {station}", station=station)
            self._others[name] = lambda _: departure_pages(project, here)
        self._others[tr("Network map")] = lambda _: [map_page(project, view.emphasis)]
        self.what = Choice({name: name for name in (*self._spans, *self._papers, *self._others)})
        hours = {count: tr("{count} h", count=count) for count in _HOURS_ON_A_PAGE}
        self.hours = Choice(hours, _USUAL_HOURS)
        self.marked = check_box(
            tr("With the baseline and the syncs"), tr("Without them, only the trains are drawn.")
        )
        self.lines = Choice({False: tr("This line"), True: tr("All lines")})
        self.add(tr("Show"), self.what)
        self.add(tr("At most, on a page"), self.hours)
        self.add("", self.marked)
        self.add(tr("Lines"), self.lines)
        self.what.currentIndexChanged.connect(self._show_options)
        self._show_options()

    def _show_options(self) -> None:
        for option in (self.hours, self.marked):
            self.form.setRowVisible(option, self.what.value in self._spans)
        self.form.setRowVisible(self.lines, self.what.value in self._papers)

    @override
    def apply(self) -> None:
        name = self.what.value
        if name in self._spans:
            longest = self.hours.value * HOUR
            marked = self.marked.isChecked()
            self.pages = diagram_pages(
                self._project, self._line, self._view.directions, self._spans[name], longest, marked
            )
            return
        lines = None if self.lines.value else [self._line]
        if name in self._others:
            work = self._others[name]
        else:
            work = partial(paper_pages, self._project, self._papers[name], lines)
        self.pages = self._tasks.finish(work, tr("Laying out the pages"))
