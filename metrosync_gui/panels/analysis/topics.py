"""These are the Analysis tab's topics, each with its controls and the work for its findings.

Each topic's work runs in a task.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget
from typing_extensions import override

from core.analysis import day_ends, service, travel
from core.analysis.comparison import Comparison
from core.analysis.figures import period_table
from core.analysis.finding import Finding
from core.analysis.plans import compare_plans
from core.analysis.riders import journey_times, line_load, overfull, station_winners
from core.analysis.robustness import under_delays
from core.analysis.transfers import winners_and_losers
from core.analysis.travel import recorded_times
from core.analysis.walks import if_walks_differ, worth_measuring
from core.formats.fares import read_fares
from core.model.lookups.names import station_names
from core.model.values.clock import HOUR, format_minute
from core.model.values.service_numbers import service_of
from core.model.values.settings import MAX_SECONDS
from core.progress import Progress, part
from core.search.needs import needed_kernels
from core.search.params import Params
from core.text import tr
from core.warmup import compile_in_background
from metrosync_gui.dialogs.choosing import choose
from metrosync_gui.dialogs.network import CapacityDialog
from metrosync_gui.dialogs.rules import RulesDialog
from metrosync_gui.document import Document
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import Choice, TimeField, button, complete_with, number, row
from metrosync_gui.widgets.messages import file_to_open, show_notes, table_filter

Work = Callable[[Comparison, Progress], list[Finding]]


class Topic(QWidget):
    """This is one topic of the Analysis tab, with the controls that it needs."""

    asked = Signal()  # its controls have changed
    follows_edits = True
    slow = False  # its progress is shown, with a way to cancel
    hint = ""

    def __init__(
        self, name: str, document: Document, *findings: Callable[[Comparison], Finding]
    ) -> None:
        super().__init__()
        self.name = name
        self.document = document
        self._findings = findings

    def follow(self, new_project: bool) -> None:
        """Bring the controls up to date with the document."""

    def work(self) -> Work | None:
        """Return the work that makes the findings, or None until the user has done as `hint`
        asks.
        """
        return lambda comparison, _: [make(comparison) for make in self._findings]


class Plans(Topic):
    """This topic shows the day's plans, and its periods, side by side."""

    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Plans and periods"), document)

    @override
    def work(self) -> Work:
        def compare(comparison: Comparison, progress: Progress) -> list[Finding]:
            plans = compare_plans(comparison, progress)
            if len(comparison.project.settings.planned) == 1:
                return [plans]
            if comparison.project.trips:
                return [plans, period_table(*comparison.figures())]
            return [plans, period_table(comparison.before.figures(), comparison.after.figures())]

        return compare


class WinnersAndLosers(Topic):
    """This topic shows who wins and who loses, by station of entry and by transfer direction."""

    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Who won and who lost"), document)

    @override
    def work(self) -> Work:
        return lambda comparison, progress: [
            station_winners(comparison, part(progress, 0, 0.5)),
            winners_and_losers(comparison),
            journey_times(comparison, part(progress, 0.5, 1)),
        ]


class DayEnds(Topic):
    """This topic shows the first and last trains, with holds that would make missed connections."""

    hold_wanted = Signal(object)  # Hold
    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(tr("First and last trains"), document)
        self.hold_button = button(tr("Hold a last train…"), self._choose_hold)
        self.setLayout(row(self.hold_button, None))

    @override
    def work(self) -> Work:
        return lambda comparison, progress: [
            day_ends.last_trains(comparison),
            day_ends.possible_holds(comparison, progress),
            day_ends.first_trains(comparison),
        ]

    def _choose_hold(self) -> None:
        comparison = self.document.comparison
        holds = self.document.worked_out(lambda: day_ends.holds(comparison))
        if not holds:
            show_notes(self, tr("No missed connection can be made by holding a last train."))
            return
        options = {
            str(number): day_ends.hold_sentence(self.document.index, each)
            for number, each in enumerate(holds)
        }
        question = tr(
            "Which connection should be made? You will see the rules that this breaks before you "
            "accept it."
        )

        def chosen(number: str) -> None:
            self.hold_wanted.emit(holds[int(number)])

        choose(self, tr("Hold a train"), question, options, chosen)


class Headways(Topic):
    """This topic shows the headways of one service, whose choice follows the line in view."""

    def __init__(self, document: Document, name: str = "") -> None:
        super().__init__(name or tr("Headways"), document)
        self.service = Choice().narrow(26)
        self.service.currentIndexChanged.connect(self.asked)
        self._line = ""
        self.setLayout(row(tr("Plot"), self.service, None))

    @override
    def follow(self, new_project: bool) -> None:
        index = self.document.index
        line = self.document.line
        chosen = self.service.value
        if line != self._line or new_project:
            chosen = service_of(index.network.line_index.get(line, 0), 0)
        self._line = line
        services = range(index.network.service_count)
        self.service.offer({number: index.service_name(number) for number in services}, chosen)

    @override
    def work(self) -> Work | None:
        chosen = self.service.value
        return lambda comparison, _: [service.headways(comparison, chosen)]


class Loads(Headways):
    """This topic shows how full the trains are along one direction of a line."""

    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(document, tr("Loads"))
        self.hint = tr("Loads need ridership. Choose Riders ▸ Import ridership.")
        capacities = button(tr("Capacities…"), lambda: CapacityDialog(self, document).open())
        cast(QHBoxLayout, self.layout()).addWidget(capacities)

    @override
    def work(self) -> Work | None:
        chosen = self.service.value
        if self.document.project.trips is None or chosen is None:
            return None
        return lambda comparison, progress: [
            line_load(comparison, chosen, progress),
            overfull(comparison),
        ]


class Journeys(Topic):
    """This topic shows the journeys between two stations."""

    picked = Signal(tuple)  # the ids of the chosen stations

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Journeys"), document)
        self.hint = tr("Click two stations on the map, or type their names.")
        self.origin = QLineEdit()
        self.destination = QLineEdit()
        self.entry = TimeField(8 * HOUR)
        self.entry_walk = number(0, 0, MAX_SECONDS)
        self.exit_walk = number(0, 0, MAX_SECONDS)
        self._ids: dict[str, str] = {}
        for field in (self.origin, self.destination, self.entry):
            field.editingFinished.connect(self.asked)
        for walk in (self.entry_walk, self.exit_walk):
            walk.valueChanged.connect(self.asked)
        ends = tr("From"), self.origin, tr("To"), self.destination
        walks = tr("Entry walk"), self.entry_walk, tr("Exit walk"), self.exit_walk
        self.setLayout(row(*ends, tr("Entry"), self.entry, *walks))

    @override
    def follow(self, new_project: bool) -> None:
        project = self.document.project
        ids = {name: station for station, name in station_names(project.network).items()}
        if ids != self._ids:
            self._ids = ids
            for field in (self.origin, self.destination):
                complete_with(field, ids)
        if not project.settings.whole_day and not self.entry.isModified():
            self.entry.setText(format_minute(project.settings.span[0]))
        if new_project:
            self.origin.clear()
            self.destination.clear()

    def pick(self, station: str) -> None:
        """Take a station from the map. The first is the origin, and the second the destination."""
        second = bool(self.origin.text()) and not self.destination.text()
        self.destination.clear()
        field = self.destination if second else self.origin
        field.setText(next(name for name, other in self._ids.items() if other == station))
        self.asked.emit()

    @override
    def work(self) -> Work | None:
        network = self.document.project.network
        texts = [field.text().strip() for field in (self.origin, self.destination)]
        self.picked.emit(tuple(self._ids.get(text, "") for text in texts))
        if not all(texts):
            return None

        # A station that shares its name is asked for by its id.
        def name_or_id(text: str) -> str:
            if text in self._ids and network.station(self._ids[text]).name != text:
                return self._ids[text]
            return text

        origin, destination = map(name_or_id, texts)
        entry = self.entry.value
        walks = (self.entry_walk.value(), self.exit_walk.value())

        def plan(comparison: Comparison, progress: Progress) -> list[Finding]:
            query = travel.Query(origin, destination, entry, *walks)
            return travel.journeys(comparison.project, query, progress)

        return plan


class Fares(Topic):
    """This topic sets recorded travel times against the timetable's."""

    slow = True

    def __init__(self, document: Document) -> None:
        super().__init__(tr("Fare-gate records"), document)
        self.hint = tr(
            "Open a CSV file with the columns origin, destination, entry_time and exit_time."
        )
        self.path: Path | None = None
        self.encoding: str | None = None
        self.entry_walk = number(0, 0, MAX_SECONDS)
        self.exit_walk = number(0, 0, MAX_SECONDS)
        for walk in (self.entry_walk, self.exit_walk):
            walk.valueChanged.connect(self.asked)
        walks = tr("Entry walk"), self.entry_walk, tr("Exit walk"), self.exit_walk
        self.setLayout(row(button(tr("Open records…"), self._open), *walks, None))

    def _open(self) -> None:
        path = file_to_open(self, tr("Open fare-gate records"), table_filter())
        if path:
            self.path = path
            self.encoding = None
            self.asked.emit()

    @override
    def follow(self, new_project: bool) -> None:
        if new_project:
            self.path = None

    @override
    def work(self) -> Work | None:
        path = self.path
        encoding = self.encoding
        walks = (self.entry_walk.value(), self.exit_walk.value())
        if path is None:
            return None

        def compare(comparison: Comparison, progress: Progress) -> list[Finding]:
            records, notes = read_fares(path, comparison.project, encoding, part(progress, 0, 0.2))
            finding = recorded_times(comparison.project, records, *walks, part(progress, 0.2, 1))
            if not notes:
                return [finding]
            return [finding, Finding(tr("Left out"), (tr("Note"),), [(note,) for note in notes])]

        return compare


class OrdinaryDays(Topic):
    """This topic shows whether the gain holds under delays, at other paces and other walks."""

    slow = True

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__(tr("On ordinary days"), document)
        self.draws = number(200, 2, 100_000, "")
        self.seed = number(0, 0, 1 << 30, "")
        for field in (self.draws, self.seed):
            field.valueChanged.connect(self.asked)
        settings = button(
            tr("Walking speeds and delays…"), lambda: RulesDialog(self, document, tasks).open()
        )
        self.setLayout(row(tr("Days"), self.draws, tr("Seed"), self.seed, settings, None))

    @override
    def work(self) -> Work:
        draws = self.draws.value()
        seed = self.seed.value()

        def simulate(comparison: Comparison, progress: Progress) -> list[Finding]:
            return [
                under_delays(comparison.project, draws, seed, part(progress, 0, 0.7)),
                if_walks_differ(comparison, part(progress, 0.7, 1)),
                worth_measuring(comparison),
            ]

        return simulate


class Sweep(Topic):
    """This topic makes a series of runs of the optimiser, which starts only when asked.

    `sweep` is a function of `core.analysis.sweep`.
    """

    slow = True
    follows_edits = False

    def __init__(
        self,
        name: str,
        hint: str,
        sweep: Callable[..., Finding],
        document: Document,
        params: Callable[[], Params],
    ) -> None:
        super().__init__(name, document)
        self.hint = hint
        self._sweep = sweep
        self._params = params
        self._wanted = False
        self.seconds = number(3, 1, HOUR)
        self.run_button = button(tr("Run"), self._run)
        self.setLayout(row(tr("Each run takes"), self.seconds, self.run_button, None))

    def _run(self) -> None:
        self._wanted = True
        self.asked.emit()

    @override
    def work(self) -> Work | None:
        wanted = self._wanted
        self._wanted = False
        params = replace(self._params(), time_limit=self.seconds.value())

        def run(comparison: Comparison, progress: Progress) -> list[Finding]:
            compile_in_background(progress, needed_kernels(comparison.project, params))
            return [self._sweep(comparison.project, params, progress=progress)]

        return run if wanted else None
