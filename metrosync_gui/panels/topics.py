"""The analysis tab's topics: the controls of each, and the work that makes its exhibits.

Work runs in a task, and imports there whatever needs numba.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from core.analysis import service
from core.analysis.exhibit import Comparison, Exhibit
from core.formats.fares import read_fares
from core.model.clock import format_minute
from core.model.delay_model import DelayModel
from core.model.names import station_names
from core.model.settings import MAX_SECONDS
from core.progress import Progress, part
from core.search.params import Params
from core.text import tr
from core.warmup import compile_in_background
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import Choice, TimeField, button, complete_with, number, row
from metrosync_gui.widgets.messages import file_to_open

Work = Callable[[Comparison, Progress], list[Exhibit]]


class Topic(QWidget):
    asked = Signal()  # its controls have changed
    follows_edits = True
    slow = False  # its progress is shown, with a way to cancel
    hint = ""

    def __init__(self, name: str, document: Document, *exhibits: Callable[[Comparison], Exhibit]) -> None:
        super().__init__()
        self.name, self.document, self._exhibits = name, document, exhibits

    def follow(self, new_project: bool) -> None:
        """Bring the controls up to date with the document."""

    def work(self) -> Work | None:
        """None until the user has given what it needs; `hint` says what."""
        return lambda comparison, _: [make(comparison) for make in self._exhibits]


class Headways(Topic):
    def __init__(self, document: Document) -> None:
        super().__init__(tr("Headways"), document)
        self.service = Choice().narrow(26)
        self.service.currentIndexChanged.connect(self.asked)
        self._line = ""
        self.setLayout(row(tr("Plot"), self.service, None))

    def follow(self, new_project: bool) -> None:
        index, line = self.document.index, self.document.line
        chosen = (
            self.service.value if line == self._line and not new_project else 2 * index.network.line_index.get(line, 0)
        )
        self._line = line
        self.service.offer(
            {number: index.service_name(number) for number in range(index.network.service_count)}, chosen
        )

    def work(self) -> Work:
        chosen = self.service.value
        return lambda comparison, _: [service.headways(comparison, chosen)]


class Journeys(Topic):
    picked = Signal(tuple)  # the ids of the chosen stations

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Journeys"), document)
        self.hint = tr("Click two stations on the map, or type their names.")
        self.origin, self.destination, self.entry = QLineEdit(), QLineEdit(), TimeField(8 * 3600)
        self.entry_walk, self.exit_walk = number(0, 0, MAX_SECONDS), number(0, 0, MAX_SECONDS)
        self._ids: dict[str, str] = {}
        for field in (self.origin, self.destination, self.entry):
            field.editingFinished.connect(self.asked)
        for walk in (self.entry_walk, self.exit_walk):
            walk.valueChanged.connect(self.asked)
        self.setLayout(
            row(
                tr("From"),
                self.origin,
                tr("to"),
                self.destination,
                tr("at"),
                self.entry,
                tr("Walk in"),
                self.entry_walk,
                tr("out"),
                self.exit_walk,
            )
        )

    def follow(self, new_project: bool) -> None:
        project = self.document.project
        if (ids := {name: station for station, name in station_names(project.network).items()}) != self._ids:
            self._ids = ids
            for field in (self.origin, self.destination):
                complete_with(field, ids)
        if (period := project.settings.period) and not self.entry.isModified():
            self.entry.setText(format_minute(period[0]))
        if new_project:
            self.origin.clear()
            self.destination.clear()

    def pick(self, station: str) -> None:
        """The first click sets the origin, the second the destination."""
        second = bool(self.origin.text()) and not self.destination.text()
        self.destination.clear()
        (self.destination if second else self.origin).setText(
            next(name for name, other in self._ids.items() if other == station)
        )
        self.asked.emit()

    def work(self) -> Work | None:
        network, texts = (
            self.document.project.network,
            [field.text().strip() for field in (self.origin, self.destination)],
        )
        self.picked.emit(tuple(self._ids.get(text, "") for text in texts))
        if not all(texts):
            return None
        # A station that shares its name is asked for by its id.
        origin, destination = (
            self._ids[t] if t in self._ids and network.station(self._ids[t]).name != t else t for t in texts
        )
        entry, walks = self.entry.value, (self.entry_walk.value(), self.exit_walk.value())

        def plan(comparison: Comparison, progress: Progress) -> list[Exhibit]:
            from core.analysis import travel

            return travel.journeys(comparison.project, travel.Query(origin, destination, entry, *walks), progress)

        return plan


class Fares(Topic):
    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Fare-gate records"), document)
        self.hint = tr("Open a CSV file with the columns origin, destination, entry_time and exit_time.")
        self.path: Path | None = None
        self.encoding: str | None = None
        self.entry_walk, self.exit_walk = number(0, 0, MAX_SECONDS), number(0, 0, MAX_SECONDS)
        for walk in (self.entry_walk, self.exit_walk):
            walk.valueChanged.connect(self.asked)
        self.setLayout(
            row(
                button(tr("Open records…"), self._open), tr("Walk in"), self.entry_walk, tr("out"), self.exit_walk, None
            )
        )

    def _open(self) -> None:
        if path := file_to_open(self, tr("Open fare-gate records"), tr("Tables") + " (*.csv *.tsv *.txt *.xlsx)"):
            self.path, self.encoding = path, None
            self.asked.emit()

    def follow(self, new_project: bool) -> None:
        if new_project:
            self.path = None

    def work(self) -> Work | None:
        path, encoding, walks = self.path, self.encoding, (self.entry_walk.value(), self.exit_walk.value())
        if path is None:
            return None

        def compare(comparison: Comparison, progress: Progress) -> list[Exhibit]:
            from core.analysis.travel import recorded_times

            records, notes = read_fares(path, comparison.project, encoding, part(progress, 0, 0.2))
            exhibit = recorded_times(comparison.project, records, *walks, part(progress, 0.2, 1))
            return [exhibit, *([Exhibit(tr("Left out"), (tr("Note"),), [(note,) for note in notes])] if notes else [])]

        return compare


class Delays(Topic):
    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Under delays"), document)
        usual = DelayModel()
        self.chance, self.mean = number(round(100 * usual.chance), 0, 100, " %"), number(round(usual.mean), 0, 600)
        self.draws, self.seed = number(200, 2, 100_000, ""), number(0, 0, 1 << 30, "")
        for field in (self.chance, self.mean, self.draws, self.seed):
            field.valueChanged.connect(self.asked)
        self.setLayout(
            row(
                tr("Departures held up"),
                self.chance,
                tr("on average by"),
                self.mean,
                tr("Days"),
                self.draws,
                tr("Seed"),
                self.seed,
                None,
            )
        )

    def work(self) -> Work:
        model, draws, seed = (
            DelayModel(chance=self.chance.value() / 100, mean=self.mean.value()),
            self.draws.value(),
            self.seed.value(),
        )

        def simulate(comparison: Comparison, progress: Progress) -> list[Exhibit]:
            from core.analysis.robustness import under_delays

            return [under_delays(comparison.project, model, draws, seed, progress)]

        return simulate


class Sweep(Topic):
    slow, follows_edits = True, False

    def __init__(self, document: Document, params: Callable[[], Params]) -> None:
        super().__init__(tr("Efficiency floor sweep"), document)
        self.hint = tr(
            "Press Run to optimise once for each efficiency floor from 30% to 90%. The timetable is not changed."
        )
        self._params, self._wanted, self.seconds = params, False, number(3, 1, 3600)
        self.run_button = button(tr("Run"), self._run)
        self.setLayout(row(tr("Search, per floor, for"), self.seconds, self.run_button, None))

    def _run(self) -> None:
        self._wanted = True
        self.asked.emit()

    def work(self) -> Work | None:
        wanted, self._wanted = self._wanted, False
        params = replace(self._params(), time_limit=self.seconds.value())

        def sweep(comparison: Comparison, progress: Progress) -> list[Exhibit]:
            compile_in_background(progress)
            from core.analysis.sweep import floor_sweep

            return [floor_sweep(comparison.project, params, progress=progress)]

        return sweep if wanted else None
