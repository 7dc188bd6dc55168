"""These dialogs ask for one choice, or for some lines."""

from collections.abc import Callable, Collection, Mapping
from itertools import compress

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from core.analysis.finding import Finding
from core.errors import EncodingError, InputError
from core.model.values.network import Network
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.theme import swatch
from metrosync_gui.widgets.fields import Choice, button, column, row, tick
from metrosync_gui.widgets.tables import Rows, TableView

_WIDEST_CHOICE = 110  # letters, which fit the smallest screen


def choose(
    parent: QWidget,
    title: str,
    question: str,
    options: Mapping[str, str],
    chosen: Callable[[str], object],
) -> None:
    """Ask for one of the `options`, and pass it to `chosen`."""
    longest = max(map(len, options.values()), default=0)
    choice = Choice(options).narrow(min(longest, _WIDEST_CHOICE))
    form = Form(parent, title)
    form.explain(question)
    form.add("", choice)
    form.accepted.connect(lambda: chosen(choice.value))
    form.open()


def confirm_listed(
    parent: QWidget, finding: Finding, ok: str, confirmed: Callable[[], object]
) -> None:
    """Show a table of what is about to happen, and call `confirmed` on OK."""
    rows = Rows()
    rows.show(finding.columns, finding.rows)
    table = TableView(rows, finding.title)
    table.fit_columns()
    form = Form(parent, finding.title, confirmed, ok)
    form.explain(" ".join(finding.remarks))
    form.add("", table)
    form.resize(760, 420)
    form.open()


def ask_name(parent: QWidget, title: str, proposed: str, named: Callable[[str], object]) -> None:
    """Ask for a name. The dialog stays open if `named` refuses the name."""
    field = QLineEdit(proposed)
    field.selectAll()
    form = Form(parent, title, lambda: named(field.text()))
    form.add(tr("Name"), field)
    form.open()


def encoding_names() -> dict[str, str]:
    """Return what people call each encoding that is on offer."""
    return {
        "gb18030": tr("Chinese, GBK"),
        "big5": tr("Chinese, Big5"),
        "cp932": tr("Japanese, Shift-JIS"),
        "cp949": tr("Korean"),
        "cp1252": tr("Western, Windows-1252"),
        "cp1250": tr("Central European"),
        "cp1251": tr("Cyrillic"),
        "cp1254": tr("Turkish"),
        "cp1257": tr("Baltic"),
    }


def choose_encoding(parent: QWidget, error: EncodingError, chosen: Callable[[str], object]) -> None:
    """Ask for a file's encoding, showing how each would read it."""
    names = encoding_names()
    options = {
        encoding: f"{names[encoding]}:  {sample}" for encoding, sample in error.readings.items()
    }
    question = tr("The file is not UTF-8, and could be read in several ways. Which is right?")
    choose(parent, tr("Choose the encoding"), question, options, chosen)


class LinePicker(QWidget):
    """This lists the lines, each with a tick."""

    def __init__(self, network: Network, chosen: Collection[str] | None = None) -> None:
        super().__init__()
        self._ids = [line.id for line in network.lines]
        self.list = QListWidget()
        self.list.setAccessibleName(tr("Lines"))
        self.list.setIconSize(QSize(12, 12))
        for line in network.lines:
            self.list.addItem(QListWidgetItem(swatch(line.color), line.name))
        self.check(self._ids if chosen is None else chosen)
        tick_all = button(tr("All"), lambda: self.check(self._ids))
        tick_none = button(tr("None"), lambda: self.check(()))
        self.setLayout(column(self.list, row(tick_all, tick_none, None)))

    def check(self, lines: Collection[str]) -> None:
        """Tick just these `lines`, and no others."""
        for number, line in enumerate(self._ids):
            self.list.item(number).setCheckState(tick(line in lines))

    @property
    def value(self) -> tuple[str, ...] | None:
        """Return the ids of the ticked lines, or None for all."""
        items = map(self.list.item, range(len(self._ids)))
        ticked = [item.checkState() == Qt.CheckState.Checked for item in items]
        chosen = tuple(compress(self._ids, ticked))
        if not chosen:
            raise InputError(tr("Tick at least one line"))
        return None if len(chosen) == len(self._ids) else chosen
