"""This reads matrices of trips, with the origins down the side or across the top."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from core.errors import InputError, Question, row_error
from core.formats.limits import MAX_MATRIX_STATIONS
from core.formats.reading import Notes
from core.formats.ridership.evidence import is_number
from core.formats.ridership.headings import hints
from core.formats.ridership.listing import NO_BAND, Group, Listed, Listing, passenger_count
from core.formats.tables.cells.bands import Band, band_in
from core.formats.tables.cells.sheets import HEADER_WITHIN, Sheet, header_key
from core.formats.tables.cells.values import NumberReader, is_blank, possible_dates
from core.formats.tables.draft import folded
from core.formats.tables.words import day_in, is_total
from core.text import tr

_SPAN_IN_TITLE = re.compile(
    r"\d{1,2}[:.h]?\d\d\s*[-–—~]\s*\d{1,2}[:.h]?\d\d|^\d{1,2}\s*-\s*\d{1,2}$"
)
_WORD = re.compile(r"[^\W\d_]+")
# In a title, these words say nothing of the sides.
_TOO_COMMON = {"in", "out", "a", "de", "do", "da", "z", "start", "end", "source"}
_SUM_HEADINGS = ("entries", "exits", "totalentries", "totalexits")
_MOSTLY = 0.5  # of the names across, that must also stand down the side
_NEARLY_ALL = 0.9
_LOOK_AHEAD = 3000  # rows; no metro has more stations

Rows = list[tuple[int, list[str]]]


def _are_counts(cells: list[str]) -> bool:
    return all(is_number(cell) or is_blank(cell) for cell in cells)


def _label_column(rows: Rows, at: int) -> int | None:
    """Return the column in which the names of the row `at` stand below it, if it heads a matrix."""
    cells = rows[at][1]
    for column in range(min(3, len(cells) - 2)):
        across = [folded(cell) for cell in cells[column + 1 :] if cell]
        end = at + 1 + min(_LOOK_AHEAD, len(cells) + 2)
        below = [own for _, own in rows[at + 1 : end] if len(own) > column]
        labels = [folded(own[column]) for own in below]
        # Either of two rows will do, so that one bad cell is reported as that.
        first_rows = [own[column + 1 :][-len(across) :] for own in below[:2]]
        has_counts = any(map(_are_counts, first_rows))
        if 2 * sum(map(is_number, across)) > len(across):
            # A row of counts shares a few numbers with any column, so stations that go by numbers
            # must match in order.
            matches = sum(one == other for one, other in zip(across, labels, strict=False))
            stations = [name for name in across if not _is_sum(name)]
            fewest = 3 if at else 2
            is_headed = matches >= max(fewest, _NEARLY_ALL * len(stations))
        else:
            is_headed = len(set(across) & set(labels)) >= max(2, _MOSTLY * len(across))
        if has_counts and is_headed:
            return column
    return None


def _is_sum(label: str) -> bool:
    return is_total(label) or header_key(label) in _SUM_HEADINGS


def _side(word: str) -> str:
    """Return "origin" or "destination" if a word says so, and else nothing."""
    said = hints(word)
    is_telling = said["origin"] != said["destination"] and word.casefold() not in _TOO_COMMON
    return max(("origin", "destination"), key=said.__getitem__) if is_telling else ""


def _origins(above: Rows, header: list[str], column: int) -> str | None:
    """Return "rows" or "columns", if the words around a matrix say where its origins are.

    A corner's first word is about the rows.
    """
    in_corner = [(0, cell) for cell in header[: column + 1]]
    in_titles = [
        (position, cell)
        for _, cells in above[-2:]
        for position, cell in enumerate(cells)
        if len(cell) < 40
    ]
    over_sums = [(0, cell) for cell in header[-1:] if _is_sum(cell)]
    for position, cell in in_corner + in_titles + over_sums:
        words = [word for word in _WORD.finditer(cell) if _side(word[0])]
        # A title such as "Origin-destination matrix" names the kind of table, and not its sides.
        if words and (len(words) == 1 or cell in header or re.search(r"[\\↓→>]", cell)):
            return _side_of_origins(cell, words, above_columns=position > column)
    return None


def _side_of_origins(cell: str, words: list[re.Match[str]], above_columns: bool) -> str:
    after = cell[words[0].end() : words[1].start() if len(words) > 1 else None]
    across = bool(re.search("[→>]|column|across", after)) or (above_columns and "↓" not in after)
    says_origin = _side(words[0][0]) == "origin"
    return "columns" if says_origin == across else "rows"


def _cells(
    sheet: Sheet, header: list[str], column: int, body: Rows, notes: Notes
) -> dict[tuple[str, str], float]:
    """Return a matrix's counts, by the name down the side and that across the top."""
    numbers = NumberReader(cell for _, cells in body for cell in cells[column + 1 :])
    found = defaultdict[tuple[str, str], float](float)
    positions = [
        position
        for position in range(column + 1, len(header))
        if header[position] and not _is_sum(header[position])
    ]
    for row, cells in body:
        if len(cells) <= column + 1 or _is_sum(cells[column]):
            continue
        if not cells[column]:
            notes.row(sheet.name, row, tr("it holds no trip, and was left out"))
            continue
        for position in positions:
            cell = cells[position] if position < len(cells) else ""
            try:
                found[cells[column], header[position]] += passenger_count(numbers, cell)
            except InputError as error:
                raise row_error(sheet.name, row, str(error), position) from None
    return found


def _matrices(rows: Rows, first: int, column: int) -> Iterator[tuple[Rows, list[str], Rows]]:
    """Yield each matrix as the rows above it, its header and its body.

    They lie one below the other, under the same header.
    """
    stations = rows[first][1][column + 1 :]
    starts = [at for at in range(first, len(rows)) if rows[at][1][column + 1 :] == stations]
    names = set(map(folded, stations))
    begin = 0
    for at, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        while at + 1 < end < len(rows):
            label = rows[end - 1][1][column : column + 1]
            if names.intersection(map(folded, label)):
                break
            end -= 1  # the next matrix's titles
        yield rows[begin:at], rows[at][1], rows[at + 1 : end]
        begin = end


def _check_sides_are_known(
    sheet: Sheet, origins: str | None, cells: Mapping[tuple[str, str], float]
) -> None:
    is_symmetric = all(count == cells.get((other, one), 0) for (one, other), count in cells.items())
    if origins is None and not is_symmetric:
        cause = tr(
            "{file}: nothing says whether the origins are the rows or the columns. Choose one "
            "(--trips-origins)"
        )
        raise Question(cause.format(file=sheet.name))


def _cells_upwards(rows: Rows) -> list[str]:
    return [cell for _, cells in reversed(rows) for cell in cells]


def _band_and_day(titles: list[str]) -> tuple[Band, str]:
    spans = (_SPAN_IN_TITLE.search(title) for title in titles if not any(possible_dates([title])))
    bands = (band_in(span[0]) for span in spans if span)
    band = next(filter(None, bands), NO_BAND)
    day = next(filter(None, map(day_in, titles)), "")
    return band, day


def read_matrices(sheet: Sheet, origins: str | None, listing: Listing, notes: Notes) -> bool:
    """Add the sheet's matrices to the `listing`. Return False if it has none.

    `origins` is the user's word, if any.
    """
    rows = sheet.rows
    heads = ((at, _label_column(rows, at)) for at in range(min(len(rows), HEADER_WITHIN)))
    first, column = next(((at, column) for at, column in heads if column is not None), (0, None))
    if column is None:
        return False
    if len(rows[first][1]) - column - 1 > MAX_MATRIX_STATIONS:
        raise InputError(
            tr(
                "{file} has more stations than the limit of {limit:,}",
                file=sheet.name,
                limit=MAX_MATRIX_STATIONS,
            )
        )
    matrices = list(_matrices(rows, first, column))
    seen: set[tuple[Band, str]] = set()
    for number, (above, header, body) in enumerate(matrices, 1):
        cells = _cells(sheet, header, column, body, notes)
        origins = origins or _origins(above, header, column)
        _check_sides_are_known(sheet, origins, cells)
        band, day = _band_and_day([*header[: column + 1], *_cells_upwards(above), sheet.title])
        # Two matrices of the same hours are alternatives, though their titles may name no day that
        # is known.
        is_alone = len(matrices) == 1 or (band != NO_BAND and (band, day) not in seen)
        seen.add((band, day))
        name = sheet.title if is_alone else f"{sheet.title} {number}"
        listed = listing.setdefault(Group(name, day), [])
        for pair, count in cells.items():
            origin, destination = reversed(pair) if origins == "columns" else pair
            if count:
                listed.append(Listed(origin, destination, band, count))
    sides = (
        tr("{file} is a matrix, with the origins across")
        if origins == "columns"
        else tr("{file} is a matrix, with the origins down the side")
    )
    notes.add(sides.format(file=sheet.name))
    return True
