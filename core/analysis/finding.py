"""This holds a table and a chart as plain values, for the window, the report and CSV."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from core.formats.writing import Row
from core.model.values.clock import format_duration

_WHOLE_FROM = 10  # seconds, riders or per cent, from which a decimal says nothing


class Duration(float):
    """These are seconds in a table's cell, which are written as 26:58 and sorted as a number."""


def cell_text(value: object) -> str:
    """Return a value as people read it.

    Thousands are marked, a large number has no decimals, and a dash stands for none.
    """
    if isinstance(value, Duration):
        return format_duration(value)
    if isinstance(value, float) and (value.is_integer() or abs(value) >= _WHOLE_FROM):
        value = round(value)
    if isinstance(value, int | float):
        return f"{value:,}".replace("-", "−")
    return "–" if value is None else str(value)


@dataclass(frozen=True)
class Series:
    """This is one curve, or one set of bars or points. Its `role` chooses its look."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    # "baseline", "current" or "other"; it picks the colour and the line style.
    role: str = "current"


@dataclass(frozen=True)
class Chart:
    """This describes a chart in plain values, free of any toolkit."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    kind: str = "lines"  # "lines", "steps", "bars" or "points"
    clock: bool = False  # x is a time of day
    categories: Sequence[str] = ()  # names for x = 0, 1, 2, …


@dataclass(frozen=True)
class Finding:
    """This is a titled table, with a chart and remarks where it has them."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    chart: Chart | None = None
    remarks: list[str] = field(default_factory=list)
    # The columns and rows for people, where they differ.
    as_read: tuple[Sequence[str], Sequence[Row]] | None = None

    def readable(self) -> "Finding":
        """Return the finding as people read it in the window and the report.

        CSV and JSON keep the plain numbers.
        """
        if not self.as_read:
            return self
        columns, rows = self.as_read
        return replace(self, columns=columns, rows=rows, as_read=None)

    def minutes_as_durations(self, headings: Mapping[int, str]) -> "Finding":
        """Return the finding with these columns of minutes shown as 26:58, under these headings."""
        columns = [headings.get(position, name) for position, name in enumerate(self.columns)]
        rows = [list(row) for row in self.rows]
        for row, position in product(rows, headings):
            minutes = row[position]
            if isinstance(minutes, float):
                row[position] = Duration(60 * minutes)
        return replace(self, as_read=(columns, rows))

    def csv_rows(self) -> Iterator[Row]:
        """Return the header, and then the rows."""
        yield self.columns
        yield from self.rows


def rounded(value: float | None, digits: int = 1) -> float | None:
    """Return a plain float for a table's cell; None stays None."""
    return None if value is None else round(float(value), digits)
