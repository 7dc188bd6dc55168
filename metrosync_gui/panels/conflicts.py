"""This lists the broken rules in plain words. A click goes to the conflict in the diagram."""

from typing import Any

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QAbstractItemView, QLineEdit
from typing_extensions import override

from core.measures.live.conflict_texts import describe
from core.measures.rules import waivers
from core.measures.rules.rows import NO_EVENT, Conflict
from core.model.values.clock import format_time
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.panel import Panel
from metrosync_gui.widgets.fields import Choice, button, column, label, row
from metrosync_gui.widgets.tables import DISPLAY, Cell, Rows, TableView

NEW = "new"
INHERITED = "inherited"
WAIVED = "waived"
_TIME, _LINE, _SENTENCE = range(3)  # the table's columns


def _explanations(kind: str) -> tuple[str, str]:
    """Return what is said above a kind of conflicts, and in their place if there are none."""
    if kind == NEW:
        about = tr("Click a conflict to go to it.")
        return about, tr("No new conflicts: your changes keep every rule.")
    if kind == INHERITED:
        about = tr(
            "The baseline already breaks these rules. The optimiser will not make them worse."
        )
        return about, tr("The baseline keeps every rule.")
    return tr("These do not count until they grow."), tr("No conflict is waived.")


class _Conflicts(Rows):
    """This model has a row per conflict, which is put into words only when it is seen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role != DISPLAY:
            return None
        conflict = Conflict(*self.rows[index.row()])  # type: ignore[arg-type]
        live = self._document.live
        if conflict.event == NO_EVENT and index.column() != _SENTENCE:
            return ""
        if index.column() == _TIME:
            return format_time(int(live.times[conflict.event]))
        if index.column() == _LINE:
            service = live.index.service_at(conflict.event)
            return live.index.network.service_line(service).name
        waiver = waivers.waiver_for(live.index, conflict)
        return describe(live.index, conflict) + (f" – {waiver.reason}" if waiver else "")


class ConflictPanel(Panel):
    """The Conflicts tab lists the broken rules, and lets the user waive them."""

    resolve_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._rows = _Conflicts(document)
        self.kind = Choice()
        self._about = label()
        self._listed: list[Conflict] = []
        self.table = TableView(self._rows, tr("Conflicts"))
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.table.selectionModel().selectionChanged.connect(self._show_buttons)
        self.resolve_button = button(
            tr("Resolve"),
            self.resolve_wanted.emit,
            tr("Proposes the least movement of trains that clears them."),
        )
        self.waive_button = button(
            tr("Waive…"),
            self.waive,
            tr("Accepts the selected conflicts, with a reason. Each counts again if it grows."),
        )
        self.withdraw_button = button(tr("Count again"), self.withdraw)
        self.kind.setAccessibleName(tr("Which conflicts"))
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.clicked.connect(self._go)
        self.table.activated.connect(self._go)
        self.kind.narrow(26).currentIndexChanged.connect(lambda: self.refresh({Change.DRAG}))
        heading = row(
            self.kind,
            self._about,
            None,
            self.resolve_button,
            self.waive_button,
            self.withdraw_button,
        )
        self.setLayout(column(heading, self.table, margin=4))

    @override
    def refresh(self, changes: set[Change]) -> None:
        if changes <= {Change.SELECTION, Change.FOCUS}:
            return
        live = self.document.live
        kind = self.kind.value or NEW
        if kind == NEW:
            self._listed = live.conflicts
        elif not self.document.dragging:
            # These take a look at every line, so they are found only when asked for.
            self._listed = live.inherited() if kind == INHERITED else live.waived()
        names = {NEW: tr("New"), INHERITED: tr("Already in the baseline"), WAIVED: tr("Waived")}
        counts = {NEW: len(live.conflicts), kind: len(self._listed)}
        for key, count in counts.items():
            names[key] += f" ({count:,})"
        self.kind.offer(names, kind)
        about, self.table.hint = _explanations(kind)
        self._about.setText(about)
        self._listed = sorted(
            self._listed,
            key=lambda conflict: -1 if conflict.event == NO_EVENT else live.times[conflict.event],
        )
        self._rows.show((tr("Time"), tr("Line"), tr("Conflict")), self._listed)
        self._show_buttons()

    def _selected(self) -> list[Conflict]:
        return [self._listed[cell.row()] for cell in self.table.selectionModel().selectedRows()]

    def _show_buttons(self) -> None:
        has_selection = self.table.selectionModel().hasSelection()
        for each, kind, enabled in (
            (self.resolve_button, NEW, bool(self._listed)),
            (self.waive_button, NEW, has_selection),
            (self.withdraw_button, WAIVED, has_selection),
        ):
            each.setVisible(self.kind.value == kind)
            each.setEnabled(enabled)

    def waive(self) -> None:
        """Ask why the selected conflicts can stay."""
        document = self.document
        index = document.index
        conflicts = self._selected()
        reason = QLineEdit()
        title = tr("Waive conflicts")

        def apply() -> None:
            document.apply(title, waivers.waive(index, document.project, conflicts, reason.text()))

        form = Form(self, title, apply)
        form.add(tr("Reason"), reason)
        form.open()

    def withdraw(self) -> None:
        """Have the selected conflicts count again."""
        document = self.document
        edit = waivers.withdraw(document.index, document.project, self._selected())
        document.apply(tr("Count again"), edit)

    def _go(self, index: QModelIndex) -> None:
        event = self._listed[index.row()].event
        if event != NO_EVENT:
            self.document.reveal(event)
