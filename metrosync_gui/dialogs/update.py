"""This dialog shows what an update to a newer timetable would do, with a choice for each clash."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget
from typing_extensions import override

from core.formats.writing import write_csv
from core.text import tr, trn
from core.updating.ledger import Kind, Ledger
from metrosync_gui.dialogs.form import Form
from metrosync_gui.widgets.fields import button, row, tick
from metrosync_gui.widgets.messages import file_to_save
from metrosync_gui.widgets.tables import CHECK, DISPLAY, EDIT, Cell, Rows, TableView


class _Entries(Rows):
    """This model lists what an update would do. A clash has a tick box, which keeps our side."""

    def __init__(self, ledger: Ledger) -> None:
        super().__init__()
        self.ledger = ledger
        self.entries = ledger.entries
        self.choose(set())

    def choose(self, kept: set[tuple[str, str]]) -> None:
        self.kept = kept
        self.ledger.keep_ours = kept
        finding = self.ledger.finding()
        self.show(finding.columns, finding.rows)

    def _has_box(self, index: Cell) -> bool:
        return index.column() == 0 and self.entries[index.row()].kind == Kind.CLASH

    @override
    def flags(self, index: Cell) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsUserCheckable if self._has_box(index) else flags

    @override
    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role == CHECK and self._has_box(index):
            return tick(self.entries[index.row()].key in self.kept)
        return super().data(index, role)

    @override
    def setData(self, index: Cell, value: Any, role: int = EDIT) -> bool:
        self.choose(self.kept ^ {self.entries[index.row()].key})
        return True


def _clashes_sentence(count: int) -> str:
    if not count:
        return tr(
            "Nothing was changed both by us and by the operator. The new timetable becomes "
            "the baseline."
        )
    return trn(
        "{count:,} thing was changed both by us and by the operator. The operator wins, "
        "unless you tick it.",
        "{count:,} things were changed both by us and by the operator. The operator wins, "
        "unless you tick them.",
        count,
    )


class UpdateDialog(Form):
    """This form shows what an update would do.

    Nothing changes until OK, which passes the keys of the clashes that we win to `done`.
    """

    def __init__(
        self,
        parent: QWidget,
        file: str,
        ledger: Ledger,
        done: Callable[[set[tuple[str, str]]], object],
    ) -> None:
        super().__init__(parent, tr("Update from {file}", file=file), ok=tr("Update"))
        self.rows = _Entries(ledger)
        self.on_ok = lambda: done(self.rows.kept)
        clashes = {entry.key for entry in self.rows.entries if entry.kind == Kind.CLASH}
        self.explain(_clashes_sentence(len(clashes)))
        table = TableView(self.rows, tr("Update"))
        table.horizontalHeader().setStretchLastSection(True)
        table.fit_columns(300)
        self.add("", table)
        self.ours_button = button(tr("Keep all of ours"), lambda: self.rows.choose(clashes))
        theirs = button(tr("Take all of the operator's"), lambda: self.rows.choose(set()))
        self.save_button = button(tr("Save the list…"), self._save)
        self.add("", row(self.ours_button, theirs, None, self.save_button))
        for each in (self.ours_button, theirs):
            each.setVisible(bool(clashes))
        self.resize(1100, 520)

    def _save(self) -> None:
        path = file_to_save(self, tr("Save the list"), tr("Update"), {".csv": "CSV"})
        if path:
            with self.complaining():
                write_csv(path, self.rows.ledger.finding().csv_rows())
