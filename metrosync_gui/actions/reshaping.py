"""These commands change where the selected trains call, and how trains are numbered."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from core.model.editing import reshaping
from core.model.editing.edits import Splice
from core.model.editing.numbering import renumber
from core.model.values.days import plan_name
from core.model.values.project import Project
from core.text import tr
from metrosync_gui.dialogs.alteration import stations_along
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import Choice, number


class ReshapingActions:
    """These commands change where the selected trains call. Each is one undo step."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        self._parent = parent
        self._document = document

    def _called_at(self) -> dict[int, str]:
        """Return the selected trains' stations by their numbers, in the longest train's order."""
        table = self._document.table
        index = self._document.index
        longest_first = sorted(self._document.selected, key=lambda train: -table.counts[train])
        stations = index.call_station[table.calls(longest_first)].tolist()
        return {station: index.network.stations[station].name for station in stations}

    def _ask_station(
        self,
        title: str,
        stations: dict[int, str],
        edit: Callable[[Project, list[int], int], Splice],
    ) -> None:
        """Ask for one of the stations, and make an edit of the selected trains there."""
        document = self._document
        station = Choice(stations, document.project.network.station_index.get(document.station))

        def apply() -> None:
            document.apply(title, edit(document.project, document.selected, station.value))

        form = Form(self._parent, title, apply)
        form.add(tr("Station"), station)
        form.open()

    def turn_short(self) -> None:
        """Have the trains start later or end sooner along their runs."""
        document = self._document
        stations = self._called_at()
        first = Choice(stations)
        last_call = document.table.calls(document.selected)[-1]
        last = Choice(stations, int(document.index.call_station[last_call]))
        title = tr("Turn short")

        def apply() -> None:
            edit = reshaping.turn_short(
                document.project, document.selected, first.value, last.value
            )
            document.apply(title, edit)

        form = Form(self._parent, title, apply)
        form.add(tr("Run only from"), first)
        form.add(tr("To"), last)
        form.open()

    def extend(self) -> None:
        """Have the trains run on to a station, or start there."""
        document = self._document
        numbers = document.project.network.station_index
        stations = {
            numbers[station]: name
            for station, name in stations_along(document.project, document.line).items()
        }
        self._ask_station(tr("Extend"), stations, reshaping.extend)

    def split(self) -> None:
        """Make two trains of each at a station."""
        self._ask_station(tr("Split"), self._called_at(), reshaping.split)

    def join(self) -> None:
        """Make one train of those that follow on from each other."""
        document = self._document
        document.apply(tr("Join"), reshaping.join(document.project, document.selected))

    def set_stop(self, stops: bool) -> None:
        """Have the trains pass a station or, with `stops`, serve it again."""

        def edit(project: Project, trains: list[int], station: int) -> Splice:
            return reshaping.set_stop(project, trains, station, stops)

        title = tr("Restore a stop") if stops else tr("Skip a stop")
        self._ask_station(title, self._called_at(), edit)

    def copy_to(self) -> None:
        """Copy the trains to another day or plan."""
        document = self._document
        project = document.project
        plans = {}
        for day in project.tree.days:
            for plan in day.plans:
                name = plan_name(plan.name)
                plans[plan.id] = f"{day.name} – {name}" if day.name else name
        del plans[project.plan_id]
        target = Choice(plans)
        title = tr("Copy trains")

        def apply() -> None:
            edit = reshaping.copy_to(document.project, document.selected, target.value)
            document.apply(title, edit)

        form = Form(self._parent, title, apply)
        form.explain(tr("A train that is there already takes these times. The others are added."))
        form.add(tr("To"), target)
        form.open()

    def renumber(self) -> None:
        """Number the trains of the line in view by time."""
        document = self._document
        prefix = QLineEdit()
        first = number(1, 0, 999_999, "")
        title = tr("Renumber")

        def apply() -> None:
            letters = prefix.text().strip()
            document.apply(title, renumber(document.table, document.line, first.value(), letters))

        form = Form(self._parent, title, apply)
        form.explain(
            tr(
                "The line's trains are numbered by time: odd in one direction, and even in the "
                "other."
            )
        )
        form.add(tr("First number"), first)
        form.add(tr("Letters before it"), prefix)
        form.open()
