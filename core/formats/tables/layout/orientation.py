"""This tells from its labels and times whether a block has its trains in columns or in rows."""

import re
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.errors import Question
from core.formats.tables.cells.values import CLOCK, is_blank
from core.formats.tables.choices import SheetChoices
from core.formats.tables.layout.area import FAR_APART, Area
from core.formats.tables.words import day_in, kind_of_heading, side_of
from core.model.lookups.interchanges import name_key
from core.model.values.clock import DAY, HOUR
from core.text import tr

_NUMBERED = re.compile(r"\D{0,6}\d+\w?|.*\d{3}.*")  # a train's name, more likely than a station's
_ALL_DAY = 4 * HOUR
# This much evidence, by the weights in `_stations_in_rows`, settles an orientation.
_SURE = 0.5


def naming(cells: Sequence[str]) -> float:
    """Return, from 0 to 1, how much some labels look like the names of a line's stations."""
    names = {
        cell
        for cell in cells
        if not (is_blank(cell) or side_of(cell) or CLOCK.search(cell) or day_in(cell) == cell)
    }
    if len(names) < 2:
        return 0.0
    with_letters = [name for name in names if any(map(str.isalpha, name))]
    wordy = len([name for name in with_letters if not _NUMBERED.fullmatch(name)])
    distinct = min(1.0, 2 * len(names) / len(cells))  # a station may have two rows
    return distinct * wordy / len(names)


def labels_of_rows(block: Area) -> list[list[str]]:
    """Return each column that has no times, over the rows that have."""
    return [
        column
        for column in block.text[block.timed_rows][:, ~block.timed_columns].T.tolist()
        if any(column)
    ]


def _has_sides(labels: list[list[str]]) -> bool:
    last_words = ([cell.split()[-1] for cell in column if cell] for column in labels)
    marks = (len(list(filter(side_of, words))) for words in last_words)
    most = max(marks, default=0)
    return most >= 2 and most >= len(labels[0]) / 2


def _stations_in_rows(block: Area) -> float:
    """Return the evidence that a block has its stations in rows.

    That for stations in columns is the same, of the turned block.
    """
    own = labels_of_rows(block)
    others = labels_of_rows(block.turn())
    # A list of origins or destinations is made of stations too, but of only some of those on the
    # other side.
    keys = [{name_key(cell) for cell in column if cell} for column in others]
    listed = []
    for column in own:
        own_keys = {name_key(cell) for cell in column if cell}
        if not any(own_keys < names for names in keys):
            listed.append(column)
    times = block.seconds[block.timed_rows][:, block.timed_columns]
    along = _usual_span(times.T)
    across = _usual_span(times)
    steps = np.diff(times, axis=0)
    rises = (steps > 0) | (steps < -DAY // 2)
    falls = (steps < 0) & (steps > -DAY // 3)
    both_ways = (rises.any(axis=0) & falls.any(axis=0)).mean() if steps.size else 0.0
    evidence = max(map(naming, listed), default=0.0)
    if _has_sides(own):
        evidence += 2.0
    # A train's run is short, and a day of trains is long.
    if along < FAR_APART and across > _ALL_DAY:
        evidence += 1.0
    if both_ways > 0.5:  # times rise along a train
        evidence -= 1.5
    return evidence


def _usual_span(lanes: Floats) -> float:
    spans = [np.ptp(lane[~np.isnan(lane)]) for lane in lanes if (~np.isnan(lane)).sum() > 1]
    return float(np.median(spans)) if spans else 0.0


def oriented(block: Area, choices: SheetChoices) -> Area:
    """Return the block with a column per train and a row per station."""
    if choices.trains:
        return block.turn() if choices.trains == "rows" else block
    down = set(choices.columns.values())
    across = set(choices.rows.values())
    if "station" in down or "train" in across:
        return block
    if "station" in across or "train" in down:
        return block.turn()
    evidence = _stations_in_rows(block) - _stations_in_rows(block.turn())
    corner = block.text[~block.timed_rows][:, ~block.timed_columns].ravel().tolist()
    # A heading stands above what it heads.
    if abs(evidence) < _SURE and "station" in map(kind_of_heading, corner):
        evidence = _SURE
    if abs(evidence) < _SURE:
        raise Question(
            tr(
                "{file}, from row {row}: it cannot be told whether each train is a row or a "
                "column. Choose one (--trains-in)",
                file=block.sheet.name,
                row=int(block.rows[0]),
            )
        )
    return block if evidence > 0 else block.turn()
