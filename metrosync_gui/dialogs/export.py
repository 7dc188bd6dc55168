"""This dialog asks what to export."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from core.formats.sources import WHOLE_FEED
from core.formats.timetable_export import LAYOUTS
from core.model.values.days import plan_name
from core.model.values.project import Project
from core.text import tr
from metrosync_gui.dialogs.choosing import LinePicker
from metrosync_gui.dialogs.form import Form
from metrosync_gui.dialogs.publishing import Publication, PublicationForm
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import Choice, label

# Each layout of `write_file` that is on offer, with its file's ending. The two that are no layouts
# go by that ending.
SUFFIXES = {WHOLE_FEED: ".zip", "gtfs": ".zip", "xlsx": ".xlsx"} | dict.fromkeys(LAYOUTS, ".csv")


class ExportChoice(NamedTuple):
    """This tells what to export.

    `lines` go with one day's export, and the `publication` with the whole feed.
    """

    layout: str
    lines: tuple[str, ...] | None = None
    publication: Publication = Publication()


class ExportDialog(Form):
    """This form asks what to export. A project from a feed starts on the whole feed."""

    def __init__(
        self, parent: QWidget, tasks: Tasks, project: Project, done: Callable[[ExportChoice], None]
    ) -> None:
        super().__init__(parent, tr("Export timetable"), self._choice, tr("Export…"))
        layouts = {}
        if project.source:
            layouts[WHOLE_FEED] = tr("GTFS: the whole feed, with the edits put in")
        layouts |= {
            "calls": tr("CSV: a row per call"),
            "xlsx": tr("Excel workbook: a sheet per line and direction"),
            "grid": tr("CSV: a grid per line and direction"),
            "departures": tr("CSV: departures per station"),
            "changes": tr("CSV: changes from the baseline"),
            "transfers": tr("CSV: the period's transfers"),
            "workings": tr("CSV: each vehicle's working"),
            "gtfs": tr("GTFS: this day only"),
        }
        self.format = Choice(layouts)
        self.lines = LinePicker(project.network)
        self.publication = PublicationForm(project, tasks)
        self._in_view = label(" · ".join(filter(None, (project.day, plan_name(project.plan)))))
        self.add(tr("Format"), self.format)
        self.add(tr("Plan"), self._in_view)
        self.add(tr("Lines"), self.lines)
        self.add("", self.publication)
        self.format.currentIndexChanged.connect(self._show_options)
        self._show_options()
        # `finished` would come only after all that `done` asks.
        self.accepted.connect(self.publication.stop)
        self.rejected.connect(self.publication.stop)
        self.accepted.connect(lambda: done(self._choice()))
        if project.source:
            self.publication.look_ahead()

    def _show_options(self) -> None:
        whole = self.format.value == WHOLE_FEED
        self.form.setRowVisible(self.publication, whole)
        for field in (self._in_view, self.lines):
            self.form.setRowVisible(field, not whole)
        self.adjustSize()

    def _choice(self) -> ExportChoice:
        if self.format.value == WHOLE_FEED:
            return ExportChoice(WHOLE_FEED, publication=self.publication.value)
        return ExportChoice(self.format.value, self.lines.value)
