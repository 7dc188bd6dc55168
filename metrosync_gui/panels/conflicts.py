"""The broken rules, in plain words. A click goes to the place."""

from typing import Any

from PySide6.QtCore import QModelIndex
from typing_extensions import override

from core.measures.conflict_texts import describe
from core.measures.rules.rows import NO_EVENT, Conflict
from core.model.clock import format_time
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.panel import Panel
from metrosync_gui.widgets.fields import Choice, column, label, row
from metrosync_gui.widgets.tables import DISPLAY, Cell, Rows, TableView


class _Conflicts(Rows):
    """Rows are conflicts, and are put into words only when seen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role != DISPLAY:
            return None
        conflict, live = Conflict(*self.rows[index.row()]), self._document.live  # type: ignore[arg-type]
        if conflict.event == NO_EVENT and index.column() < 2:
            return ""
        if index.column() == 0:
            return format_time(int(live.times[conflict.event]))
        if index.column() == 1:
            return live.index.network.lines[live.index.train_service[live.index.train_at(conflict.event)] // 2].name
        return describe(live.index, conflict)


class ConflictPanel(Panel):
    """The Conflicts tab."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._rows, self.kind, self._about = _Conflicts(document), Choice(), label()
        self._inherited: list[Conflict] = []
        self._listed: list[Conflict] = []
        self.table = TableView(self._rows, tr("Conflicts"))
        self.kind.setAccessibleName(tr("Which conflicts"))
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.clicked.connect(self._go)
        self.table.activated.connect(self._go)
        self.kind.narrow(26).currentIndexChanged.connect(lambda: self.refresh({Change.DRAG}))
        self.setLayout(column(row(self.kind, self._about, None), self.table, margin=4))

    @override
    def refresh(self, changes: set[Change]) -> None:
        if changes <= {Change.SELECTION, Change.FOCUS}:
            return
        live, inherited = self.document.live, bool(self.kind.value)
        # They take a look at every line, so they are found only while they are asked for.
        if inherited and not self.document.dragging:
            self._inherited = live.inherited()
        counts = {
            False: tr("New ({count:,})", count=len(live.conflicts)),
            True: tr("Inherited from the baseline ({count:,})", count=len(self._inherited))
            if inherited
            else tr("Inherited from the baseline"),
        }
        self.kind.offer(counts, inherited)
        self._about.setText(
            tr("The baseline already breaks these rules. The optimiser will not make them worse.")
            if inherited
            else tr("Click a conflict to go to it.")
        )
        self.table.hint = (
            tr("The baseline keeps every rule.") if inherited else tr("No new conflicts: your changes keep every rule.")
        )
        self._listed = sorted(
            self._inherited if inherited else live.conflicts,
            key=lambda conflict: -1 if conflict.event == NO_EVENT else live.times[conflict.event],
        )
        self._rows.show((tr("Time"), tr("Line"), tr("Conflict")), self._listed)

    def _go(self, index: QModelIndex) -> None:
        event = self._listed[index.row()].event
        if event != NO_EVENT:
            self.document.reveal(event)
