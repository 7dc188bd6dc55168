"""These dialogs hold the optimiser's less usual settings."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QDoubleSpinBox, QWidget
from typing_extensions import override

from core.model.values.network import Network
from core.search.params import Params
from core.text import tr
from metrosync_gui.dialogs.choosing import LinePicker
from metrosync_gui.dialogs.form import Form
from metrosync_gui.widgets.fields import Choice, button, number, row


def method_names() -> dict[str, str]:
    """Return the methods' names, by their keys in `Params.method`."""
    return {
        "pso-sa": tr("PSO-SA"),
        "paper": tr("The paper's steps"),
        "pso": tr("Swarm alone"),
        "sa": tr("Annealing alone"),
        "ga": tr("Genetic algorithm"),
        "exact": tr("Exact (CP-SAT)"),
    }


class LinesDialog(Form):
    """This form picks the lines whose trains a search may move."""

    def __init__(
        self, parent: QWidget, network: Network, params: Params, done: Callable[[Params], None]
    ) -> None:
        picker = LinePicker(network, params.lines)
        self.picker = picker
        super().__init__(
            parent, tr("Lines to optimise"), lambda: done(replace(params, lines=picker.value))
        )
        self.explain(tr("Only the ticked lines change. Connections with all lines count."))
        self.add("", picker)


def _decimal(most: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(0, most)
    box.setSingleStep(0.05)
    return box


class AdvancedDialog(Form):
    """This form chooses the method of search and its settings."""

    def __init__(self, parent: QWidget, params: Params, done: Callable[[Params], None]) -> None:
        super().__init__(parent, tr("Advanced search settings"))
        self._params = params
        self._done = done
        self.method = Choice(method_names())
        self.seed = number(0, 0, 2**31 - 1, "")
        self.iterations = number(0, 0, 10**9, "")
        self.swarm = number(2, 2, 1000, "")
        self.cognitive = _decimal(10)
        self.social = _decimal(10)
        self.cooling = _decimal(0.99)
        self.iterations.setSpecialValueText(tr("as time allows"))
        self.cooling.setSpecialValueText(tr("from the problem"))
        self.add(tr("Method"), self.method)
        self.explain(
            tr(
                "Runs of different methods from the same timetable are laid over each other in "
                "the plot."
            )
        )
        self.add(tr("Seed"), self.seed)
        self.add(tr("Iterations"), self.iterations)
        self.explain(tr("The same seed and number of iterations always give the same result."))
        self.add(tr("Particles in a swarm"), self.swarm)
        self.add(tr("Pull to its own best, c1"), self.cognitive)
        self.add(tr("Pull to the swarm's best, c2"), self.social)
        self.add(tr("Cooling rate, λ"), self.cooling)
        as_in_paper = replace(Params().with_paper_preset(), method="paper")
        paper = button(tr("The paper's values"), lambda: self._show(as_in_paper))
        defaults = button(tr("Defaults"), lambda: self._show(Params()))
        self.add("", row(paper, defaults, None))
        self._show(params)

    def _show(self, params: Params) -> None:
        self.method.choose(params.method)
        for name in ("seed", "iterations", "swarm", "cognitive", "social", "cooling"):
            getattr(self, name).setValue(getattr(params, name) or 0)

    @override
    def apply(self) -> None:
        params = replace(
            self._params,
            method=self.method.value,
            seed=self.seed.value(),
            iterations=self.iterations.value() or None,
            swarm=self.swarm.value(),
            cognitive=self.cognitive.value(),
            social=self.social.value(),
            cooling=self.cooling.value() or None,
        )
        self._done(params)
