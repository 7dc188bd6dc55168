"""The headline figures: their names, what they mean, and how they are written."""

from typing import NamedTuple

from core.analysis.exhibit import Exhibit
from core.measures.evaluation import Figures
from core.model.project import Project
from core.text import tr, trn


class Figure(NamedTuple):
    field: str
    name: str
    meaning: str
    digits: int
    better: int  # +1 if more is better, -1 if less is
    unit: str = ""

    def value(self, figures: Figures) -> float | None:
        value: float | None = getattr(figures, self.field)
        return value * 100 if value is not None and self.unit == "%" else value

    def text(self, value: float | None, sign: str = "") -> str:
        return "–" if value is None else f"{value:{sign},.{self.digits}f}{self.unit}".replace("-", "−")

    def change(self, before: Figures, after: Figures) -> float | None:
        old, new = self.value(before), self.value(after)
        return None if old is None or new is None else round(new - old, self.digits)


def headline_figures() -> dict[str, Figure]:
    figures = (
        Figure(
            "syncs",
            tr("Syncs"),
            tr(
                "Connections in the period: a train leaves within the wait window after passengers from another line "
                "reach its platform. More is better."
            ),
            0,
            1,
        ),
        Figure(
            "syncs_day",
            tr("Syncs, whole day"),
            tr(
                "The same count for the whole day. The optimiser scores this, so that it cannot win in the period by "
                "losing outside it."
            ),
            0,
            1,
        ),
        Figure(
            "equilibrium",
            tr("Equilibrium"),
            tr(
                "The equilibrium coefficient: how uneven the period's headways are, averaged over all lines and "
                "directions. 0 is perfectly even. It needs five trains."
            ),
            4,
            -1,
        ),
        Figure(
            "transfer_wait",
            tr("Transfer wait"),
            tr(
                "The mean wait on the platform when changing lines in the period. A wait counts for 20 minutes at most."
            ),
            1,
            -1,
            " s",
        ),
        Figure(
            "platform_wait",
            tr("Platform wait"),
            tr("The mean wait of someone who walks onto a platform at a random time in the period."),
            1,
            -1,
            " s",
        ),
        Figure(
            "transfer_efficiency",
            tr("Transfer efficiency"),
            tr(
                "The share of changing passengers who get a sync. Without demand data, each arriving train counts "
                "the same."
            ),
            1,
            1,
            "%",
        ),
        Figure(
            "trend_breach",
            tr("Trend breach"),
            tr("The seconds by which headways go against the trend that is set, added up. 0 is a smooth transition."),
            0,
            -1,
            " s",
        ),
    )
    return {figure.field: figure for figure in figures}


def verdict(change: float | None, better: int) -> str:
    return "" if not change else tr("better") if change * better > 0 else tr("worse")


def figure_table(before: Figures, after: Figures) -> Exhibit:
    rows = [
        (
            f.name,
            f.text(f.value(before)),
            f.text(f.value(after)),
            f.text(change, "+") if change else "",
            verdict(change, f.better),
        )
        for f in headline_figures().values()
        for change in [f.change(before, after)]
    ]
    columns = (tr("Figure"), tr("Before"), tr("After"), tr("Change"), tr("Verdict"))
    return Exhibit(tr("Figures"), columns, rows, remarks=unserved_remark(after))


def unserved_remark(figures: Figures) -> list[str]:
    """A sentence, if some demand has no feeder."""
    count = round(figures.passengers_unserved)
    text = trn(
        "{count:,} changing passenger has no train to arrive by, and counts as not served.",
        "{count:,} changing passengers have no train to arrive by, and count as not served.",
        count,
    )
    return [text] if count else []


def network_summary(project: Project, figures: Figures) -> str:
    """What a file was read as, in a line."""
    return tr(
        "Trains: {trains:,}. Lines: {lines}. Stations: {stations:,}. Transfer directions: {directions:,}.",
        trains=figures.trains,
        lines=figures.lines,
        stations=len(project.network.stations),
        directions=figures.transfer_directions,
    )
