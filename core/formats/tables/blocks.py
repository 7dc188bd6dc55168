"""Finds the blocks of times on a sheet."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.formats.tables.area import NUMBER, Area, Kind
from core.formats.tables.words import kind_of_heading, side_of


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


class Peeled(NamedTuple):
    """A block from its header on, and what stood above that."""

    block: Area
    titles: list[str]
    about: dict[str, str]  # what rows such as "line, Red" say
    about_rows: list[int]


def peel_titles(block: Area) -> Peeled:
    """Parts a block from the rows above its header."""
    titles, about, telling, rest = [], {}, [], list[int]()
    for row in range(int(np.argmax(block.timed_rows))):
        words, filled = block.words(row), int(np.count_nonzero(block.text[row]))
        labelled = re.fullmatch(r"([^:：]+)[:：]\s*(.+)", words[0]) if len(words) == 1 else None
        label, value = labelled.groups() if labelled else (words[0], words[-1])
        if kind_of_heading(label) in ("line", "direction", "day") and (labelled or filled == len(words) == 2):
            about[kind_of_heading(label)] = value
            telling.append(int(block.rows[row]))
        elif (
            len(words) == 1
            and not rest
            and not (filled <= 2 and np.array_equal(block.text[row] != "", block.timed_columns))
        ):
            # unless it heads the times of the one train
            titles += [] if NUMBER.fullmatch(words[0].replace(":", "")) else words
        else:
            rest.append(row)
    below = block.cut(np.array([*rest, *range(np.argmax(block.timed_rows), len(block.rows))]))
    return Peeled(below, titles, about, telling)
