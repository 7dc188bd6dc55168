"""A table and a chart as plain values, which the window, the report and CSV all draw on."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from core.formats.writing import Row
from core.measures.evaluation import Evaluation, Figures
from core.model.clock import format_duration
from core.model.project import Project
from core.progress import Progress, part, silent
from core.riders.even import trips_or_even
from core.riders.savings import Saving, Yardstick
from core.text import tr

if TYPE_CHECKING:  # it loads numba
    from core.riders.assignment import Assignment

_WHOLE_FROM = 10  # seconds, riders or per cent, from which a decimal says nothing
_BASIS = ("network", "baseline", "settings", "trips", "baseline_links")  # all that the baseline's riders depend on


class Duration(float):
    """Seconds in a table's cell, which are written as 26:58 and sorted as a number."""


def cell_text(value: object) -> str:
    """As people read it: thousands are marked, a large number has no decimals, and a dash stands for none."""
    if isinstance(value, Duration):
        return format_duration(value)
    if isinstance(value, float) and (value.is_integer() or abs(value) >= _WHOLE_FROM):
        value = round(value)
    if isinstance(value, int | float):
        return f"{value:,}".replace("-", "−")
    return "–" if value is None else str(value)


@dataclass(frozen=True)
class Series:
    """One curve, or one set of bars or points. Its `role` chooses its look."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    role: str = "current"  # "baseline", "current" or "other"; it picks the colour and the line style


@dataclass(frozen=True)
class Chart:
    """What to plot, free of any toolkit."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    kind: str = "lines"  # "lines", "steps", "bars" or "points"
    clock: bool = False  # x is a time of day
    categories: Sequence[str] = ()  # names for x = 0, 1, 2, …


@dataclass(frozen=True)
class Exhibit:
    """A titled table, with a chart and remarks where it has them."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    chart: Chart | None = None
    remarks: list[str] = field(default_factory=list)
    as_read: tuple[Sequence[str], Sequence[Row]] | None = None  # the columns and rows for people, where they differ

    def readable(self) -> "Exhibit":
        """For the window and the report. CSV and JSON keep the plain numbers."""
        return replace(self, columns=self.as_read[0], rows=self.as_read[1], as_read=None) if self.as_read else self

    def minutes_as_durations(self, headings: Mapping[int, str]) -> "Exhibit":
        """People read these columns of minutes as 26:58, under these headings."""
        columns = [headings.get(place, name) for place, name in enumerate(self.columns)]
        rows = [
            [
                Duration(60 * cell) if place in headings and isinstance(cell, float) else cell
                for place, cell in enumerate(row)
            ]
            for row in self.rows
        ]
        return replace(self, as_read=(columns, rows))

    def csv_rows(self) -> Iterator[Row]:
        """The header, and then the rows."""
        yield self.columns
        yield from self.rows


class Comparison:
    """A project's baseline and its current timetable, both evaluated when first needed. Threads may share one."""

    def __init__(self, project: Project, earlier: "Comparison | None" = None) -> None:
        """An `earlier` one saves assigning the baseline's riders again."""
        self.project, self._assigning = project, threading.Lock()
        same = earlier is not None and all(getattr(project, name) is getattr(earlier.project, name) for name in _BASIS)
        self._assigned: list[Assignment] = earlier._assigned[:1] if earlier and same else []
        self._yardstick: Yardstick | None = earlier._yardstick if earlier and same else None
        self._saving: Saving | None = None

    def riders(self, progress: Progress = silent) -> tuple["Assignment", "Assignment"]:
        """The whole day's, on the baseline and on the current timetable. With no trips they are made up."""
        from core.riders.assignment import assign_project  # loads numba

        project = self.project
        with self._assigning:
            if not self._assigned:
                self._assigned.append(
                    assign_project(project.as_baseline(), part(progress, 0, 0.5), trips_or_even(project))
                )
            if len(self._assigned) == 1:
                before, same = (
                    self._assigned[0],
                    project.timetable == project.baseline and project.links == project.baseline_links,
                )
                self._assigned.append(before if same else assign_project(project, part(progress, 0.5, 1), before.trips))
        return self._assigned[0], self._assigned[1]

    @property
    def yardstick(self) -> Yardstick:
        """The baseline's riders."""
        self._yardstick = self._yardstick or Yardstick(self.project)
        return self._yardstick

    def saving(self, progress: Progress = silent) -> Saving:
        """What the plan saves the whole day's riders."""
        self._saving = self._saving or self.yardstick.saving(self.project, progress)
        return self._saving

    def figures(self, progress: Progress = silent) -> tuple[Figures, Figures]:
        """Before and after, with the riders'."""
        before, after = self.riders(progress)
        return before.added_to(self.before.figures()), after.added_to(self.after.figures())

    @cached_property
    def before(self) -> Evaluation:
        """Of the baseline."""
        return Evaluation(self.project.as_baseline())

    @cached_property
    def after(self) -> Evaluation:
        """Of the plan in view."""
        return Evaluation(self.project)

    def roles(self) -> list[tuple[str, str, Evaluation]]:
        """The name, the role in a chart and the evaluation of each of the two timetables."""
        return [(tr("Baseline"), "baseline", self.before), (tr("Current"), "current", self.after)]


def rounded(value: float | None, digits: int = 1) -> float | None:
    """A plain float for a table's cell; None stays None."""
    return None if value is None else round(float(value), digits)
