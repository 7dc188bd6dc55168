"""This finds the blocks of times on a sheet."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.formats.tables.layout.area import NUMBER, Area, Kind
from core.formats.tables.words import kind_of_heading, side_of


def split_blocks(area: Area, by_gaps: bool = True) -> Iterator[Area]:
    """Return a sheet's blocks, which lie one below the other.

    Each has the rows above its times that head it.

    Text between two rows of times starts a new block if it repeats the header, or if the first
    station comes again. Otherwise it is a remark in the middle of the trains' runs.
    """
    timed = np.flatnonzero(area.timed_rows)
    if not len(timed):
        return
    parting = _Parting(area)
    start = 0
    first = int(timed[0])
    for above, below in pairwise(timed.tolist()):
        gap = by_gaps and area.rows[below] - area.rows[above] > below - above
        header = range(start, first)
        between = range(above + 1, below)
        if (gap or between) and parting.begins_block(header, between, gap):
            end = _end_of_remarks(area, above, below) if gap else above + 1
            yield area.cut(slice(start, end))
            start = end
            first = below
    yield area.cut(slice(start, None))


class _Parting:
    """This judges whether what lies between two rows of times begins a new block."""

    def __init__(self, area: Area) -> None:
        self._area = area
        self._labels = area.text[:, : np.argmax(area.timed_columns)]
        self._has_text = (area.kind[:, area.timed_columns] == Kind.TEXT).any(axis=1)

    def _repeats_header(self, header: range, between: range) -> bool:
        heads = {tuple(self._labels[row]) for row in header if self._has_text[row]}
        for row in between:
            if not self._has_text[row]:
                continue
            heading = kind_of_heading(self._area.words(row)[0])
            if tuple(self._labels[row]) in heads or heading in ("station", "train"):
                return True
        return False

    def _station(self, row: int) -> list[str]:
        return [cell for cell in self._labels[row] if cell and not side_of(cell)]

    def begins_block(self, header: range, between: range, gap: bool) -> bool:
        """Tell whether a row begins a new block.

        `header` are the rows that head the block so far.

        With a `gap`, there are empty rows `between` too.
        """
        has_text = bool(self._has_text[between].any())
        following = self._station(between.stop)
        if self._repeats_header(header, between) or (gap and has_text):
            return True
        first = self._station(header.stop)
        last = self._station(between.start - 1)
        again = bool(following) and following in (first, last)
        return again and (gap or has_text or _is_title(self._area, between.stop - 1))


def _end_of_remarks(area: Area, above: int, below: int) -> int:
    """Return the first row after an empty one. Remarks up to there belong to the times above."""
    rows = area.rows
    return next(row for row in range(above + 1, below + 1) if rows[row] - rows[row - 1] > 1)


def _is_title(area: Area, row: int) -> bool:
    return len(area.words(row)) == 1 and not area.timed_rows[row]


class Peeled(NamedTuple):
    """This is a block from its header on, and what stood above that."""

    block: Area
    titles: list[str]
    about: dict[str, str]  # what rows such as "line, Red" say
    about_rows: list[int]


def peel_titles(block: Area) -> Peeled:
    """Part a block from the rows above its header."""
    titles = []
    about = {}
    telling = []
    rest = list[int]()
    for row in range(int(np.argmax(block.timed_rows))):
        words = block.words(row)
        filled = int(np.count_nonzero(block.text[row]))
        labelled = re.fullmatch(r"([^:：]+)[:：]\s*(.+)", words[0]) if len(words) == 1 else None
        label, value = labelled.groups() if labelled else (words[0], words[-1])
        is_pair = labelled or filled == len(words) == 2
        heads_the_one_train = filled <= 2 and np.array_equal(
            block.text[row] != "", block.timed_columns
        )
        if is_pair and kind_of_heading(label) in ("line", "direction", "day"):
            about[kind_of_heading(label)] = value
            telling.append(int(block.rows[row]))
        elif len(words) == 1 and not rest and not heads_the_one_train:
            if not NUMBER.fullmatch(words[0].replace(":", "")):
                titles += words
        else:
            rest.append(row)
    below = block.cut(np.array([*rest, *range(np.argmax(block.timed_rows), len(block.rows))]))
    return Peeled(below, titles, about, telling)
