"""This lists transfer directions with their walking times, to review and to edit."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from typing_extensions import override

from core.analysis.finding import rounded
from core.analysis.transfers import DirectionTally, transfer_names
from core.errors import InputError
from core.formats.tables.cells.values import NumberReader
from core.model.editing import building
from core.model.editing.edits import Replace
from core.model.lookups.index import Index
from core.model.values.checks import check_number
from core.model.values.network import Transfer
from core.model.values.project import Project
from core.model.values.settings import MAX_SECONDS
from core.text import tr
from metrosync_gui.theme import theme
from metrosync_gui.widgets import tables
from metrosync_gui.widgets.fields import tick, tip
from metrosync_gui.widgets.tables import CHECK, DISPLAY, EDIT, Cell, Rows

STATION = 0
WALK = 3
SOURCE = 4
SYNCS = 5
WAIT = 6
DEMAND = 7
WEIGHT = 8


class TransferModel(Rows):
    """This model lists transfer directions with their walks. Edits go to `apply`."""

    refused = Signal(str)

    def __init__(self, apply: Callable[[str, Replace], None]) -> None:
        super().__init__()
        self._apply = apply
        self.transfers: Sequence[Transfer] = ()

    def load(
        self,
        project: Project,
        index: Index,
        transfers: Sequence[Transfer],
        tallies: Mapping[Transfer, DirectionTally] | None = None,
    ) -> bool:
        """Show the transfer directions.

        Without `tallies`, only what a review needs is shown. Return True if the table's shape
        changed.
        """
        self._project = project
        self.transfers = transfers
        columns = [tr("In use at"), tr("From"), tr("To"), tr("Walk (s)"), tr("Source")]
        rows: list[list[object]] = []
        for transfer in transfers:
            if transfer.guessed:
                source = tr("guessed")
            elif transfer.walk is None:
                source = tr("estimated")
            else:
                source = tr("given")
            rows.append([*transfer_names(index, transfer), project.walk(transfer), source])
            if tallies is not None:
                tally = tallies.get(transfer)
                demand = rounded(tally.passengers) if tally and project.demand else None
                rows[-1] += [
                    f"{tally.syncs} / {tally.feeders}" if tally else None,
                    rounded(tally.wait) if tally else None,
                    demand,
                    transfer.weight,
                ]
        if tallies is not None:
            columns = [*columns, tr("Syncs"), tr("Wait (s)"), tr("Demand"), tr("Weight")]
        return self.show(columns, rows)

    @override
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role != tables.TOOLTIP:
            return super().headerData(section, orientation, role)
        hints = {
            STATION: tr("Untick a direction that passengers cannot use."),
            WALK: tr("Double-click to change it. Leave it empty for the estimate."),
            SOURCE: tr(
                "Given: by the feed or by you. Estimated: the walking time is not known. Guessed: "
                "nothing says that this is an interchange; the stations are near."
            ),
            SYNCS: tr("Syncs in the period, and the trains that arrive with riders to change."),
            DEMAND: tr(
                "Passengers in the period. Once any direction has demand, those without count as "
                "having no passengers."
            ),
            WEIGHT: tr("How much the optimiser values this direction."),
        }
        return tip(hints[section]) if section in hints else None

    @override
    def flags(self, index: Cell) -> Qt.ItemFlag:
        extra = dict.fromkeys((WALK, DEMAND, WEIGHT), Qt.ItemFlag.ItemIsEditable)
        extra[STATION] = Qt.ItemFlag.ItemIsUserCheckable
        return super().flags(index) | extra.get(index.column(), Qt.ItemFlag.NoItemFlags)

    @override
    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        transfer = self.transfers[index.row()]
        value = self.rows[index.row()][index.column()]
        if role == CHECK and index.column() == STATION:
            return tick(transfer.enabled)
        is_unmeasured = transfer.guessed or transfer.walk is None
        if role == tables.FOREGROUND and index.column() in (WALK, SOURCE) and is_unmeasured:
            return QColor(theme().fair)
        if role == EDIT and not isinstance(value, str):
            return "" if value is None else f"{value:g}"
        return super().data(index, role)

    @override
    def setData(self, index: Cell, value: Any, role: int = EDIT) -> bool:
        transfer = self.transfers[index.row()]
        project = self._project
        column = index.column()
        if role == EDIT and value == self.data(index, EDIT):
            return False
        try:
            amount = NumberReader([value])(value) if role == EDIT and value.strip() else None
            most = MAX_SECONDS if column == WALK else 10**9
            check_number(self.columns[column], amount or 0, 0, most, whole=False)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        changes: dict[int, dict[str, Any]] = {
            STATION: {"enabled": not transfer.enabled},
            WALK: {"walk": None} if amount is None else {"walk": round(amount), "guessed": False},
            WEIGHT: {"weight": 1.0 if amount is None else amount},
        }
        if column == DEMAND:
            self._apply(tr("Change demand"), building.set_demand(project, transfer, amount or 0))
        else:
            edit = building.change_transfers(project, [transfer], **changes[column])
            self._apply(tr("Change transfer"), edit)
        return True
