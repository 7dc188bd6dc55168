"""This dialog makes a day's service from bands of headways."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QSpinBox, QWidget
from typing_extensions import override

from core.alterations.checks import checked
from core.model.editing import services
from core.model.editing.services import Band
from core.model.values.alteration import Alteration
from core.model.values.clock import HOUR
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.settings import MAX_SECONDS
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import Choice, TimeField, button, number, row

_USUAL = (
    Band(6 * HOUR, 420),
    Band(7 * HOUR, 240),
    Band(9 * HOUR, 420),
    Band(17 * HOUR, 240),
    Band(19 * HOUR, 480),
)
_MOST_BANDS = 12


def direction_names(document: Document, line: str) -> dict[int, str]:
    """Return where each of a line's directions is bound."""
    return {
        way: document.index.headings[document.project.network.service(line, way)]
        for way in DIRECTIONS
    }


class ServiceDialog(Form):
    """This form makes a day's service for the line in view, from bands of headways."""

    def __init__(
        self, parent: QWidget, document: Document, done: Callable[[list[Alteration]], object]
    ) -> None:
        """Make the form. `done` gets an alteration with a new headway for each band."""
        line = document.project.network.line(document.line)
        super().__init__(
            parent, tr("Generate service for {line}", line=line.name), ok=tr("Propose")
        )
        self._document = document
        self._line = line.id
        self._done = done
        self.directions = Choice(
            {None: tr("Both directions"), **direction_names(document, line.id)}
        )
        self.bands: list[tuple[TimeField, QSpinBox]] = []
        self._rows = QFormLayout()
        self.last = TimeField(23 * HOUR)
        self.add(tr("Direction"), self.directions)
        self.add("", self._rows)
        add_band = button(tr("Add band"), self._add)
        remove_band = button(tr("Remove last band"), self._remove)
        self.add("", row(add_band, remove_band, None))
        self.add(tr("Until"), self.last)
        if line.id in document.table.lines:
            self.explain(
                tr("The trains of these hours are spaced afresh. Short turns keep their share.")
            )
        for band in _USUAL:
            self._add(band)

    def _add(self, band: Band | None = None) -> None:
        if len(self.bands) >= _MOST_BANDS:
            return
        if band is None:
            _, last_headway = self.bands[-1]
            band = Band(21 * HOUR, last_headway.value())
        start = TimeField(band.start)
        start.setAccessibleName(tr("From"))
        headway = number(band.headway, 30, MAX_SECONDS)
        name = tr("From") if self.bands else tr("First train")
        self.bands.append((start, headway))
        self._rows.addRow(name, row(start, tr("Headway"), headway, None))

    def _remove(self) -> None:
        if len(self.bands) > 1:
            self.bands.pop()
            self._rows.removeRow(len(self.bands))

    @override
    def apply(self) -> None:
        bands = [Band(start.value, headway.value()) for start, headway in self.bands]
        alterations = services.headways(self._line, self.directions.value, bands, self.last.value)
        self._done([checked(self._document.project, each) for each in alterations])
