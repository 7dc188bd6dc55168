"""This shows what a planner decides on, once a search has ended.

The riders' part, and what holds the result back, follow in the background.
"""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFrame,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QWidget,
)

from core.analysis.comparison import Comparison
from core.analysis.figures import (
    gains_sentences,
    gaps_sentence,
    result_table,
    roughly,
    seconds_a_journey,
    whole_text,
)
from core.analysis.riders import StationSaving, loser_text, losers
from core.measures.figures.headline import further_figures, headline_figures
from core.measures.figures.values import Figures
from core.measures.rules.headway_change import GapChanges
from core.model.values.network import Network
from core.model.values.project import Project
from core.progress import Progress, part
from core.riders.gains import Gains
from core.search.advice import Advice, advise
from core.search.params import Params
from core.search.result import Result
from core.text import tr
from core.warmup import compile_in_background
from metrosync_gui.dialogs.form import Form
from metrosync_gui.tasks import Task, Tasks, let_the_window_go_first
from metrosync_gui.theme import smaller
from metrosync_gui.widgets.fields import Choice, boxed, button, column, label, row, tip
from metrosync_gui.widgets.tables import Rows, TableView
from metrosync_gui.widgets.tile import Tile

_TILE_WIDTHS = 190, 150, 200, 125, 125  # in proportion; what each one's longest remark needs
_LOSERS = 3  # that are named
_NAME_WIDTH = 105  # pixels; three must fit a small screen


def _gains(result: Result, progress: Progress) -> Gains:
    let_the_window_go_first()
    compile_in_background(progress, ["riders"])
    return result.gains(progress)


def _riders_figures(
    started: Project, result: Project, progress: Progress
) -> tuple[Figures, Figures]:
    compile_in_background(progress, ["riders"])
    first = Comparison(started)
    _, before = first.figures(part(progress, 0, 0.5))
    _, after = Comparison(result, first).figures(part(progress, 0.5, 1))
    return before, after


class ResultDialog(Form):
    """This form shows every figure, before and after.

    The riders' figures follow when they have been worked out.
    """

    def __init__(self, parent: QWidget, tasks: Tasks, started: Project, result: Result) -> None:
        super().__init__(parent, tr("All figures"))
        self.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
        self.rows = Rows()
        self._table = TableView(self.rows, tr("All figures"))
        self.add("", self._table)
        self.resize(640, 520)
        self._show((result.before, result.after))
        task = tasks.start(partial(_riders_figures, started, result.project), self._show)
        self.finished.connect(lambda: task.cancel())

    def _show(self, figures: tuple[Figures, Figures]) -> None:
        table = result_table(*figures)
        self.rows.show(table.columns, table.rows)
        self._table.fit_columns()


class OutcomeView(QWidget):
    """This shows a result's five main figures, and the stations whose riders lose most."""

    advice_taken = Signal(object)  # Advice
    loser_chosen = Signal(str)  # a station's id

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self._running = list[Task]()
        self._shown: tuple[Project, Result] | None = None
        self._equilibrium = headline_figures()["equilibrium"]
        vehicles = further_figures()["vehicles"]
        self.tiles = {
            "syncs": Tile(
                tr("Syncs won"),
                tr("In the whole day as planned, and those that hold on an ordinary day."),
            ),
            "equilibrium": Tile(self._equilibrium.name, self._equilibrium.meaning),
            "hours": Tile(tr("Hours saved"), ""),
            "trains": Tile(tr("Trains changed"), tr("The trains whose times the result changes.")),
            "vehicles": Tile(vehicles.name, vehicles.meaning),
        }
        for tile in self.tiles.values():
            tile.clicked.connect(self.show_all_figures)
        tiles = row(*self.tiles.values())
        for position, width in enumerate(_TILE_WIDTHS):
            tiles.setStretch(position, width)
        self._tiles_row = boxed(tiles)
        self.status = label(wrap=True)
        self.saving = label(wrap=True)
        self.losers = [
            button("", partial(self._go_to_loser, position)) for position in range(_LOSERS)
        ]
        self._losing: list[str] = []
        for each in self.losers:
            each.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
            each.setMinimumWidth(40)
        self._losers_row = boxed(row(tr("Losing most:"), *self.losers, None))
        self.advice: list[Advice] = []
        self._advice_choice = Choice().narrow(12)
        self.take_button = button(
            tr("Ease it"), self._take, tr("Changes the rule, and optimises again.")
        )
        advice = row(tr("Easing a rule would give more:"), self._advice_choice, self.take_button)
        advice.setStretchFactor(self._advice_choice, 1)
        self._advice_row = boxed(advice)
        said = column(self._advice_row, self.status, self.saving, None)
        said.setSpacing(0)
        for each_label in (self.status, self.saving):
            each_label.setFont(smaller(self.font()))
        sentences = QScrollArea(widgetResizable=True)
        sentences.setFrameShape(QFrame.Shape.NoFrame)
        sentences.setAccessibleName(tr("About the result"))
        sentences.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        sentences.setMinimumHeight(2 * self.status.fontMetrics().height())
        sentences.setWidget(boxed(said))
        self.foot = row(self._losers_row, None)  # the panel's buttons join it
        layout = column(self._tiles_row, sentences, self.foot)
        layout.setStretchFactor(sentences, 1)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.clear()

    def clear(self) -> None:
        """Drop the result, and go back to the hint."""
        for task in self._running:
            task.cancel()
        self._running = []
        self._sentences = list[str]()
        self._shown = None
        for each in (self._tiles_row, self.saving, self._losers_row, self._advice_row):
            each.hide()
        self.say()

    def say(self, *more: str) -> None:
        """Show sentences after what has been said of the result."""
        text = " ".join((*self._sentences, *more))
        if not text and self._shown is None:
            text = tr(
                "Press Optimise. The result appears here, and nothing changes until you accept it."
            )
        self.status.setText(text)
        self.status.setVisible(bool(text))

    def show_result(self, started: Project, result: Result) -> None:
        """Show a run's result. `started` is the project that the search began with."""
        self.clear()
        self._shown = started, result
        if not result.trains_changed:
            self._sentences.append(tr("No better timetable was found."))
        if result.bound is not None:
            bound = tr("No timetable gains more than {bound:,.0f}.", bound=result.bound)
            proven = tr("This is proven to be the best.")
            self._sentences.append(proven if result.optimal else bound)
        self.say()
        if result.trains_changed:
            self._show_figures(result)
            won = result.after.syncs_day - result.before.syncs_day
            start = self._tasks.start
            self._running += [
                start(lambda _: result.gap_changes, self._show_gap_changes),
                start(lambda _: result.syncs_expected, partial(self._show_holding, won)),
                start(partial(_gains, result), partial(self._show_gains, started)),
            ]

    def _show_gap_changes(self, changes: GapChanges) -> None:
        self._sentences.insert(0, gaps_sentence(changes))
        self.say()

    def _show_figures(self, result: Result) -> None:
        before = result.before
        after = result.after
        tiles = self.tiles
        figure = self._equilibrium
        tiles["syncs"].show_value(whole_text(after.syncs_day - before.syncs_day, "+"), "…")
        change = figure.change(before, after) or 0
        remark = figure.change_words(change) if change else tr("as before")
        value = figure.brief(figure.value(after))
        tiles["equilibrium"].show_value(value, remark, change * figure.better)
        tiles["hours"].show_value("…", tr("updating…"), stale=True)
        of_all = tr("of {count:,}", count=after.trains)
        tiles["trains"].show_value(f"{result.trains_changed:,}", of_all)
        more = (after.vehicles or 0) - (before.vehicles or 0)
        vehicles = "–" if after.vehicles is None else f"{after.vehicles:,}"
        remark = further_figures()["vehicles"].change_words(more) if more else tr("as before")
        tiles["vehicles"].show_value(vehicles, remark, -more)
        self._tiles_row.show()

    def _show_holding(self, planned: int, expected: float) -> None:
        tile = self.tiles["syncs"]
        about = roughly(expected)
        if 0 <= about <= planned:
            remark = tr("about {count} hold", count=whole_text(about))
        else:  # a search for the syncs that hold also makes safe those that there were
            remark = tr("about {count} expected", count=whole_text(about, "+"))
        tile.show_value(tile.value, remark, expected)

    def _show_gains(self, started: Project, gains: Gains) -> None:
        tile = self.tiles["hours"]
        saving = gains.uncut
        first, *more = gains_sentences(gains)
        each = seconds_a_journey(saving)
        if each:
            expected, planned = (f"{seconds:+,.1f} s".replace("-", "−") for seconds in each)
        else:
            expected = whole_text(saving.hours_expected)
            planned = whole_text(saving.hours_planned)
        tile.rename(tr("Saved a journey") if each else tr("Hours saved"), first)
        tile.show_value(expected, tr("{amount} on paper", amount=planned))
        self.saving.setText(" ".join(more))
        self.saving.setToolTip(tip(first))
        self.saving.show()
        worst = losers(gains.saving, started.network)[:_LOSERS]
        self._losing = [loser.stations[0] for loser in worst]
        for position, each_button in enumerate(self.losers):
            each_button.setVisible(position < len(worst))
        for loser, each_button in zip(worst, self.losers, strict=False):
            _name(each_button, loser, started.network)
        self._losers_row.setVisible(bool(worst))

    def _go_to_loser(self, position: int) -> None:
        self.loser_chosen.emit(self._losing[position])

    def show_all_figures(self) -> None:
        """Show every figure of the result in a dialog."""
        if self._shown:
            ResultDialog(self, self._tasks, *self._shown).open()

    def seek_advice(self, started: Project, params: Params) -> None:
        """Find which rules hold the result back, from short trial runs."""

        def trials(progress: Progress) -> list[Advice]:
            let_the_window_go_first()
            compile_in_background(progress)
            return advise(started, params, progress)

        title = tr("Trying whether easing a rule would give more")
        self._running.append(self._tasks.start(trials, self._advised, title=title))

    def _advised(self, advice: list[Advice]) -> None:
        self.advice = advice
        self._advice_choice.offer({number: each.sentence for number, each in enumerate(advice)})
        self._advice_row.setVisible(bool(advice))
        if not advice:
            sentence = tr(
                "Each rule was eased in turn, and none of them alone would give a better result."
            )
            if sentence not in self._sentences:
                self._sentences.append(sentence)
            self.say()

    def _take(self) -> None:
        self.advice_taken.emit(self.advice[self._advice_choice.value])


def _name(own: QPushButton, loser: StationSaving, network: Network) -> None:
    name = network.station(loser.stations[0]).name
    short = own.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _NAME_WIDTH)
    own.setText(f"{short} −{max(1, -loser.expected / loser.riders):,.0f} s".replace("&", "&&"))
    own.setToolTip(tip(loser_text(loser, network)))
    own.setAccessibleName(loser_text(loser, network))
