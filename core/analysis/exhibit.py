"""A table and a chart as plain values, which the window, the report and CSV all draw on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from core.formats.writing import Row
from core.measures.evaluation import Evaluation
from core.model.project import Project
from core.text import tr


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float]
    y: Sequence[float]
    role: str = "current"  # "baseline", "current" or "other"; it picks the colour and the line style


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    series: Sequence[Series]
    kind: str = "lines"  # "lines", "bars" or "points"
    clock: bool = False  # x is a time of day
    categories: Sequence[str] = ()  # names for x = 0, 1, 2, …


@dataclass(frozen=True)
class Exhibit:
    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    chart: Chart | None = None
    remarks: list[str] = field(default_factory=list)

    def csv_rows(self) -> Iterator[Row]:
        yield self.columns
        yield from self.rows


class Comparison:
    """A project's baseline and its current timetable, both evaluated when first needed."""

    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def before(self) -> Evaluation:
        return Evaluation(self.project.as_baseline())

    @cached_property
    def after(self) -> Evaluation:
        return Evaluation(self.project)

    def roles(self) -> list[tuple[str, str, Evaluation]]:
        return [(tr("Baseline"), "baseline", self.before), (tr("Current"), "current", self.after)]


def rounded(value: float | None, digits: int = 1) -> float | None:
    return None if value is None else round(float(value), digits)
