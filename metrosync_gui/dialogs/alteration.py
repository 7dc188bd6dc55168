"""These dialogs ask for an alteration, and list those of a plan."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialogButtonBox, QListWidget, QWidget
from typing_extensions import override

from core.alterations.checks import check_together, checked
from core.alterations.wording import kind_names, sentence
from core.model.editing.trains import USUAL_HEADWAY
from core.model.lookups.names import station_names
from core.model.lookups.stretch import track_of
from core.model.values.alteration import LEAST, USUAL_CLEARANCE, Alteration
from core.model.values.project import Project
from core.model.values.settings import MAX_SECONDS
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.dialogs.service import direction_names
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import Choice, TimeField, button, label, number, row

_USUAL_VALUES = {
    "headway": USUAL_HEADWAY,
    "extra": USUAL_HEADWAY,
    "slow": 30,
    "single": USUAL_CLEARANCE,
}


def stations_along(project: Project, line: str) -> dict[str, str]:
    """Return the names of a line's stations by their ids, in the order of direction 0."""
    network = project.network
    names = station_names(network)
    ids = (
        network.stations[station].id for path in track_of(project, line).paths for station in path
    )
    return {station: names[station] for station in ids}


def _meanings() -> dict[str, str]:
    return {
        "headway": tr(
            "Trains run evenly in the span. The gaps before and after it step to the new headway."
        ),
        "extra": tr("More trains run from the first station to the second. No other train moves."),
        "close": tr("No train runs on the stretch. Trains turn at its two ends."),
        "skip": tr("Trains pass these stations at their usual times, and do not stop."),
        "slow": tr("Trains take longer over the stretch, and are that much later afterwards."),
        "single": tr(
            "Opposing trains take turns on the stretch. Those that find no room turn at its ends."
        ),
    }


class AlterationDialog(Form):
    """This form asks for one alteration, and shows only the fields that the chosen kind has."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        done: Callable[[Alteration], object],
        marked: Alteration,
        is_new: bool = True,
    ) -> None:
        """Fill the fields in from `marked`.

        Unless it `is_new`, that is the plan's alteration that is to be changed.

        Unless it `is_new`, it is the plan's alteration that is to be changed.
        """
        project = document.project
        line = project.network.line(marked.line)
        super().__init__(
            parent, tr("Change the service of {line}", line=line.name), ok=tr("Propose")
        )
        self._document = document
        self._done = done
        self._line = line.id
        self._others = [each for each in project.alterations if is_new or each != marked]
        self._stations = stations_along(project, line.id)
        self.kind = Choice(kind_names(), marked.kind)
        self.from_station = Choice(self._stations, marked.from_station).narrow(26)
        to_station = marked.to_station or marked.from_station
        self.to_station = Choice(self._stations, to_station).narrow(26)
        directions = {None: tr("Both directions")} | direction_names(document, line.id)
        self.direction = Choice(directions, marked.direction)
        self.start = TimeField(marked.start, blank=tr("first train"))
        self.end = TimeField(marked.end, blank=tr("last train"))
        self.value = number(0, 0, MAX_SECONDS)
        self._meaning = label(wrap=True)
        self._labels = {
            field: label() for field in (self.from_station, self.to_station, self.value)
        }
        self.add(tr("What happens"), self.kind)
        self.add("", self._meaning)
        for field in (self.from_station, self.to_station):
            self.form.addRow(self._labels[field], field)
        self.add(tr("Direction"), self.direction)
        self.add(tr("Time"), row(self.start, "–", self.end, None))
        self.end.setAccessibleName(tr("Until"))
        self.form.addRow(self._labels[self.value], self.value)
        self.kind.currentIndexChanged.connect(self._show_kind)
        self._show_kind()
        if not is_new:
            self.from_station.show_value(marked.from_station)
            self.value.setValue(marked.seconds)
        self.setMinimumWidth(460)

    def _show_kind(self) -> None:
        kind = self.kind.value
        self._meaning.setText(_meanings()[kind])
        stations = self._stations
        if kind == "headway":
            stations = {"": tr("The busiest station"), **stations}
        self.from_station.offer(stations, self.from_station.value)
        value_names = {"slow": tr("Longer by"), "single": tr("Between opposing trains")}
        for field, name in (
            (self.from_station, tr("Timed at") if kind == "headway" else tr("From")),
            (self.to_station, tr("To")),
            (self.value, value_names.get(kind, tr("A train every"))),
        ):
            self._labels[field].setText(name)
            field.setAccessibleName(name)
        meanings_of_zero = {"headway": tr("as often as can be"), "extra": tr("one train only")}
        self.value.setSpecialValueText(meanings_of_zero.get(kind, ""))
        self.value.setValue(_USUAL_VALUES.get(kind, 0))
        self.form.setRowVisible(self.to_station, kind != "headway")
        self.form.setRowVisible(self.direction, kind not in ("extra", "single"))
        self.form.setRowVisible(self.value, kind in _USUAL_VALUES)

    def _value(self) -> int | str | None:
        kind = self.kind.value
        if kind == "headway":
            return self.value.value() or LEAST
        if kind == "extra":
            return self.value.value() or None
        return self.value.value() if kind in _USUAL_VALUES else None

    @override
    def apply(self) -> None:
        project = self._document.project
        alteration = Alteration(
            kind=self.kind.value,
            line=self._line,
            from_station=self.from_station.value,
            to_station="" if self.to_station.isHidden() else self.to_station.value,
            start=self.start.value_or_none,
            end=self.end.value_or_none,
            value=self._value(),
            direction=None if self.direction.isHidden() else self.direction.value,
        )
        alteration = checked(project, alteration)
        check_together(project, [*self._others, alteration])
        self._done(alteration)


class AlterationList(Form):
    """This lists the alterations of the plan in view, to change one or take it off."""

    def __init__(
        self,
        parent: QWidget,
        project: Project,
        change: Callable[[Alteration], object],
        take_off: Callable[[Alteration], object],
    ) -> None:
        super().__init__(parent, tr("Alterations of this plan"))
        self.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
        self._alterations = project.alterations
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.addItems([sentence(project, each) for each in project.alterations])
        self.list.setCurrentRow(0)
        self.list.itemActivated.connect(lambda: self._pass_to(change))
        self.change_button = button(tr("Change…"), lambda: self._pass_to(change))
        self.take_off_button = button(
            tr("Take off"),
            lambda: self._pass_to(take_off),
            tr("Brings back the trains that it replaced."),
        )
        self.add("", self.list)
        self.add("", row(self.change_button, self.take_off_button, None))
        self.resize(700, 320)

    def _pass_to(self, act: Callable[[Alteration], object]) -> None:
        chosen = self._alterations[self.list.currentRow()]
        self.reject()
        act(chosen)
