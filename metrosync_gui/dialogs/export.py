"""What to export."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple, cast

from PySide6.QtWidgets import QCheckBox, QWidget

from core.formats.sources import WHOLE_FEED
from core.formats.timetable_export import LAYOUTS
from core.model.project import Project
from core.text import tr
from metrosync_gui.dialogs.choosing import LinePicker
from metrosync_gui.dialogs.form import Form
from metrosync_gui.widgets.fields import Choice, boxed, column, date_field, label, row

# Each layout of `write_file` that is on offer, with its file's ending. The two that are no layouts go by that ending.
SUFFIXES = {WHOLE_FEED: ".zip", "gtfs": ".zip", "xlsx": ".xlsx"} | dict.fromkeys(LAYOUTS, ".csv")


class ExportChoice(NamedTuple):
    """`since` and `blocks` go with the whole feed only."""

    layout: str
    lines: tuple[str, ...] | None = None
    since: dt.date | None = None
    blocks: bool = False  # the whole feed gets the workings too


class ExportDialog(Form):
    """For a project that came from a feed, the whole feed is the default."""

    def __init__(self, parent: QWidget, project: Project, done: Callable[[ExportChoice], None]) -> None:
        super().__init__(parent, tr("Export timetable"), self._choice, tr("Export…"))
        layouts = {WHOLE_FEED: tr("GTFS: the whole feed, with the edits put in")} if project.source else {}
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
        self.format, self.lines = Choice(layouts), LinePicker(project.network)
        self.limited = QCheckBox(tr("Edits apply only from"))
        self.blocks = QCheckBox(tr("Write this day's workings as block_id"))
        self.since = date_field(project.date)
        self.since.setEnabled(False)
        self.limited.toggled.connect(self.since.setEnabled)
        about = label(
            tr("Each day type gives its plan in view, on all its dates. All else in the feed stays as it was."),
            wrap=True,
        )
        self._whole = boxed(column(about, row(self.limited, self.since, None), self.blocks))
        self.add(tr("Format"), self.format)
        self.add(tr("Lines"), self.lines)
        self.add("", self._whole)
        self.format.currentIndexChanged.connect(self._show_options)
        self._show_options()
        self.accepted.connect(lambda: done(self._choice()))

    def _show_options(self) -> None:
        self.form.setRowVisible(self._whole, self.format.value == WHOLE_FEED)
        self.form.setRowVisible(self.lines, self.format.value != WHOLE_FEED)
        self.adjustSize()

    def _choice(self) -> ExportChoice:
        if self.format.value != WHOLE_FEED:
            return ExportChoice(self.format.value, self.lines.value)
        since = cast(dt.date, self.since.date().toPython()) if self.limited.isChecked() else None
        return ExportChoice(WHOLE_FEED, None, since, self.blocks.isChecked())
