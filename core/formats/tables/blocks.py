"""Finds the blocks of times on a sheet, and which way the trains run in each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.errors import InputError, Question
from core.formats import limits
from core.formats.tables.cells import TimeReader, is_blank, is_error
from core.formats.tables.choices import SheetChoices
from core.formats.tables.sheets import Sheet
from core.formats.tables.words import day_in, kind_of_heading, side_of
from core.model.clock import DAY
from core.model.interchanges import name_key
from core.text import tr

_CLOCK = re.compile(r"\d[:：h時时]\d")
_NUMBER = re.compile(r"\d*[.,]\d+(?:[eE]-?\d+)?|\d{1,6}")
_NUMBERED = re.compile(r"\D{0,6}\d+\w?|.*\d{3}.*")  # a train's name, more likely than a station's
_FAR_APART = 3 * 3600  # no train runs this long between two stations, and few take as long in all
_ALL_DAY = 4 * 3600
_SURE = 0.5  # the least evidence, of the weights in `_stations_in_rows`, that settles an orientation


class Kind(IntEnum):
    """What a cell looks like."""

    BLANK = 0
    TEXT = 1
    TIME = 2


def without_pass(cell: str) -> str:
    """A time without its mark for passing."""
    return cell.removesuffix("pass").strip() or cell


@dataclass(frozen=True)
class Area:
    """Some of a sheet's cells, perhaps turned so that its rows are the sheet's columns."""

    sheet: Sheet
    text: np.ndarray
    kind: Ints
    seconds: Floats  # NaN where there is no readable time
    rows: Ints  # the sheet's numbers for the rows and columns here
    columns: Ints
    turned: bool = False

    def cut(self, rows: slice | Ints) -> "Area":
        """Some of the rows."""
        return replace(
            self, text=self.text[rows], kind=self.kind[rows], seconds=self.seconds[rows], rows=self.rows[rows]
        )

    def turn(self) -> "Area":
        """With rows and columns swapped."""
        return Area(self.sheet, self.text.T, self.kind.T, self.seconds.T, self.columns, self.rows, not self.turned)

    def place(self, row: int, column: int) -> tuple[int, int]:
        """A cell's row and column on the sheet."""
        here = int(self.rows[row]), int(self.columns[column])
        return (here[1], here[0]) if self.turned else here

    def words(self, row: int) -> list[str]:
        """A row's different texts."""
        return [cell for cell in dict.fromkeys(self.text[row].tolist()) if cell]

    @cached_property
    def timed_rows(self) -> Bools:
        """Those with more times than text in the columns that have times. A stray word among times is a fault."""
        times = self.kind == Kind.TIME
        among = times.sum(axis=0) * 3 > (self.kind[times.any(axis=1)] == Kind.TEXT).sum(axis=0)
        return times.any(axis=1) & (times.sum(axis=1) * 3 > (self.kind[:, among] == Kind.TEXT).sum(axis=1))

    @cached_property
    def timed_columns(self) -> Bools:
        """The same, within the timed rows."""
        kinds = self.kind[self.timed_rows]
        return (kinds == Kind.TIME).sum(axis=0) * 3 > (kinds == Kind.TEXT).sum(axis=0)


def _kinds(cells: list[str], counts: Ints) -> tuple[list[Kind], TimeReader]:
    """Plain numbers are times only on a sheet that has hardly any written with a colon."""
    plain = [without_pass(cell) for cell in cells]
    clocks = np.array([bool(_CLOCK.search(cell)) and len(re.findall(r"[^\W\d]", cell)) <= 4 for cell in plain])
    numbers = np.array([bool(_NUMBER.fullmatch(cell)) for cell in plain])
    timed = clocks | numbers if 10 * counts[clocks].sum() < counts[numbers].sum() else clocks
    kinds = [
        Kind.TIME if time else Kind.BLANK if is_blank(cell) or is_error(cell) else Kind.TEXT
        for cell, time in zip(cells, timed, strict=True)
    ]
    return kinds, TimeReader(cell for cell, time in zip(plain, timed, strict=True) if time)


def _seconds(clock: TimeReader, cell: str) -> float:
    try:
        return float(clock(without_pass(cell)) or 0)
    except InputError:
        return np.nan


def whole_sheet(sheet: Sheet, choices: SheetChoices) -> Area:
    """With each cell's kind."""
    width = max(len(cells) for _, cells in sheet.rows)
    limits.check_cells(sheet.name, width * len(sheet.rows))
    codes, numbers = np.zeros((len(sheet.rows), width), np.int32), {"": 0}
    for coded, (_, cells) in zip(codes, sheet.rows, strict=True):
        coded[: len(cells)] = [numbers.setdefault(cell, len(numbers)) for cell in cells]
    kinds, clock = _kinds(list(numbers), np.bincount(codes.ravel(), minlength=len(numbers)))
    seconds = [
        _seconds(clock, cell) if kind == Kind.TIME else np.nan for cell, kind in zip(numbers, kinds, strict=True)
    ]
    rows, kind = np.array([number for number, _ in sheet.rows]), np.array(kinds, np.int8)[codes]
    area = Area(sheet, np.array(list(numbers), object)[codes], kind, np.array(seconds)[codes], rows, np.arange(width))
    if numbers.keys() & {"d", "D"}:
        _spell_out_sides(area.text)
        _spell_out_sides(area.text.T)
    _unmark(area, rows <= (choices.header_rows or 0))
    _unmark(area.turn(), area.columns < (choices.header_columns or 0))
    for row, (_, cells) in enumerate(sheet.rows):
        # Numbers that head the times, such as 905 beside "station", may look like times themselves.
        label, beside = (*islice(filter(None, cells), 2), "", "")[:2]
        if kind_of_heading(label) in ("", "arrival", "departure"):
            continue
        if kind_of_heading(beside) == "station_id" or not any(map(_CLOCK.match, cells)):
            _unmark(area, np.array([row]))
    if choices.header_columns is None:
        _unmark_numbers(area.turn())
    if choices.header_rows is None:
        _unmark_numbers(area)
    return replace(area)


def _spell_out_sides(text: np.ndarray) -> None:
    """A and D mark arrivals and departures in a row that has little else, and never two arrivals running."""
    for cells in text:
        marks = np.flatnonzero(np.isin(cells, ["a", "d", "A", "D"]))
        letters = "".join(cells[marks]).lower()
        if len(marks) >= max(3, 0.8 * np.count_nonzero(cells)) and "aa" not in letters:
            cells[marks] = ["arr" if letter == "a" else "dep" for letter in letters]


def _unmark(area: Area, rows: Bools | Ints) -> None:
    area.kind[rows], area.seconds[rows] = np.minimum(area.kind[rows], Kind.TEXT), np.nan


def _apart(one: Floats, other: Floats) -> float:
    """The usual time between two rows, on a 12-hour clock; NaN if they have no column in common."""
    both = np.abs(one - other)[~np.isnan(one - other)] % (DAY // 2)
    return float(np.median(np.minimum(both, DAY // 2 - both))) if len(both) else np.nan


def _unmark_numbers(area: Area) -> None:
    """A row at the edge of the times that is far from them holds train numbers, distances or durations."""
    timed = np.flatnonzero((area.kind == Kind.TIME).any(axis=1))
    for row, following in pairwise(timed.tolist()):  # destinations may stand between train numbers and their times
        if _whole_among_punctuated(area, row, following):
            _unmark(area, np.array([row]))
    for run in np.split(timed, np.flatnonzero(np.diff(area.rows[timed]) > 1) + 1):
        for rows in (run.tolist(), run[::-1].tolist()):
            while len(rows) > 2 and _is_no_time(area, *rows[:3]):
                _unmark(area, np.array([rows.pop(0)]))


def _whole_among_punctuated(area: Area, edge: int, inner: int) -> bool:
    """Whether `edge` holds numbers such as 101, while `inner` writes its times as 22.15 or 22:15."""
    return all(cell.isdigit() and len(cell) > 2 for cell in area.text[edge, area.kind[edge] == Kind.TIME]) and not any(
        cell.isdigit() for cell in area.text[inner, area.kind[inner] == Kind.TIME]
    )


def _is_no_time(area: Area, edge: int, inner: int, further: int) -> bool:
    times = area.kind[edge] == Kind.TIME
    if not times.any():
        return False
    numbers = not any(_CLOCK.search(cell) for cell in area.text[edge, times])
    named = all(cell[0].isalpha() for cell in area.text[edge, times])  # trains called such as "West 05:30"
    if np.isnan(area.seconds[edge, times]).mean() > (0.25 if numbers else 0.99 if named else 1):
        return True
    if _whole_among_punctuated(area, edge, inner):
        return True
    step = np.nan_to_num(_apart(area.seconds[inner], area.seconds[further]))
    if numbers:
        return bool(_apart(area.seconds[edge], area.seconds[inner]) > 1800 + 6 * step)
    own = area.seconds[edge, times]  # a duration hardly changes from train to train, while the times do
    return bool(
        times.sum() > 1
        and np.nanmax(own, initial=0) < _FAR_APART
        and np.ptp(own) < np.nanmin(np.abs(np.diff(area.seconds[inner, times])), initial=np.inf) / 4
        and np.nanmin(area.seconds[inner], initial=np.inf) > _FAR_APART
        and area.text[edge, ~times].any()
    )


def split_blocks(area: Area, by_gaps: bool = True) -> Iterator[Area]:
    """Blocks lie one below the other. Each has the rows above its times that head it.

    Text between two rows of times starts a new block if it repeats the header, or if the first station comes again.
    Otherwise it is a remark in the middle of the trains' runs.
    """
    timed = np.flatnonzero(area.timed_rows)
    if not len(timed):
        return
    labels = area.text[:, : np.argmax(area.timed_columns)]
    has_text = (area.kind[:, area.timed_columns] == Kind.TEXT).any(axis=1)
    start, first = 0, int(timed[0])
    for above, below in pairwise(timed.tolist()):
        between, gap = range(above + 1, below), by_gaps and area.rows[below] - area.rows[above] > below - above
        if not between and not gap:
            continue
        heads = {tuple(labels[row]) for row in range(start, first) if has_text[row]}
        repeats = any(
            has_text[row]
            and (tuple(labels[row]) in heads or kind_of_heading(area.words(row)[0]) in ("station", "train"))
            for row in between
        )
        next_one, *ends = (
            [cell for cell in labels[row] if cell and not side_of(cell)] for row in (below, first, above)
        )
        again = bool(next_one) and next_one in ends
        if (
            repeats
            or (gap and has_text[between].any())
            or (again and (gap or has_text[between].any() or _is_title(area, below - 1)))
        ):
            end = above + 1
            while end < below and by_gaps and area.rows[end] == area.rows[end - 1] + 1 and gap:
                end += 1  # remarks under the times belong to them, up to the empty row
            end = above + 1 if end == below and area.rows[end] == area.rows[end - 1] + 1 else end
            yield area.cut(slice(start, end))
            start, first = end, below
    yield area.cut(slice(start, None))


def _is_title(area: Area, row: int) -> bool:
    return len(area.words(row)) == 1 and not area.timed_rows[row]


def peel_titles(block: Area) -> tuple[Area, list[str], dict[str, str]]:
    """The block from its header on, its titles, and what rows such as "line, Red" above it say."""
    titles, about, rest = [], {}, list[int]()
    for row in range(int(np.argmax(block.timed_rows))):
        words, filled = block.words(row), int(np.count_nonzero(block.text[row]))
        labelled = re.fullmatch(r"([^:：]+)[:：]\s*(.+)", words[0]) if len(words) == 1 else None
        label, value = labelled.groups() if labelled else (words[0], words[-1])
        if kind_of_heading(label) in ("line", "direction", "day") and (labelled or filled == len(words) == 2):
            about[kind_of_heading(label)] = value
        elif (
            len(words) == 1
            and not rest
            and not (filled <= 2 and np.array_equal(block.text[row] != "", block.timed_columns))
        ):
            titles.append(words[0])  # unless it heads the times of the one train
        else:
            rest.append(row)
    return block.cut(np.array([*rest, *range(np.argmax(block.timed_rows), len(block.rows))])), titles, about


def naming(cells: Sequence[str]) -> float:
    """From 0 to 1: how much a row or column of labels looks like the names of a line's stations."""
    names = {
        cell for cell in cells if not (is_blank(cell) or side_of(cell) or _CLOCK.search(cell) or day_in(cell) == cell)
    }
    if len(names) < 2:
        return 0.0
    wordy = sum(not _NUMBERED.fullmatch(name) and not _NUMBER.fullmatch(name) for name in names)
    return min(1.0, 2 * len(names) / len(cells)) * wordy / len(names)


def labels_of_rows(block: Area) -> list[list[str]]:
    """Each column that has no times, over the rows that have."""
    return [column for column in block.text[block.timed_rows][:, ~block.timed_columns].T.tolist() if any(column)]


def _has_sides(labels: list[list[str]]) -> bool:
    marks = (sum(bool(side_of(cell.split()[-1])) for cell in column if cell) for column in labels)
    return any(count >= max(2, len(labels[0]) / 2) for count in marks)


def _stations_in_rows(block: Area) -> float:
    """The evidence for it. That for stations in columns is the same, of the turned block."""
    own, others = labels_of_rows(block), labels_of_rows(block.turn())
    # A list of origins or destinations is made of stations too, but of only some of those on the other side.
    keys = [{name_key(cell) for cell in column if cell} for column in others]
    listed = [
        column for column in own if not any({name_key(cell) for cell in column if cell} < names for names in keys)
    ]
    times = block.seconds[block.timed_rows][:, block.timed_columns]
    along, across = (_usual_span(lanes) for lanes in (times.T, times))
    steps = np.diff(times, axis=0)
    rises, falls = (steps > 0) | (steps < -DAY // 2), (steps < 0) & (steps > -DAY // 3)
    both_ways = (rises.any(axis=0) & falls.any(axis=0)).mean() if steps.size else 0.0
    return (
        max(map(naming, listed), default=0.0)
        + 2.0 * _has_sides(own)
        + 1.0 * (along < _FAR_APART and across > _ALL_DAY)  # a train's run is short, and a day of trains is long
        - 1.5 * (both_ways > 0.5)  # times rise along a train
    )


def _usual_span(lanes: Floats) -> float:
    spans = [np.ptp(lane[~np.isnan(lane)]) for lane in lanes if (~np.isnan(lane)).sum() > 1]
    return float(np.median(spans)) if spans else 0.0


def oriented(block: Area, choices: SheetChoices) -> Area:
    """The block with a column per train and a row per station."""
    if choices.trains:
        return block.turn() if choices.trains == "rows" else block
    evidence = _stations_in_rows(block) - _stations_in_rows(block.turn())
    corner = block.text[~block.timed_rows][:, ~block.timed_columns].ravel().tolist()
    if abs(evidence) < _SURE and "station" in map(kind_of_heading, corner):  # a heading stands above what it heads
        evidence = _SURE
    if abs(evidence) < _SURE:
        raise Question(
            tr(
                "{file}, from row {row}: it cannot be told whether each train is a row or a column. Choose one in the "
                "import dialog, or with --trains-in",
                file=block.sheet.name,
                row=int(block.rows[0]),
            )
        )
    return block if evidence > 0 else block.turn()
