"""This reads time bands as people label them.

Examples are 07:00-08:00, 0700-0715, 7-8, 9-10am, 7h à 8h, 7 bis 8 Uhr and 04시-05시.
"""

import re
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from core.errors import InputError
from core.formats.tables.cells.values import possible_dates
from core.formats.tables.vocabulary import any_of
from core.model.values.clock import DAY, HOUR, MAX_TIME, ending_after, parse_time
from core.text import tr

Band = tuple[int, int]

_LAST_START = DAY + DAY // 4
_WORDS_BESIDE = 24  # characters on either side of a lone time in a heading


class _Patterns(NamedTuple):
    hour: re.Pattern[str]
    span: re.Pattern[str]
    whole_span: re.Pattern[str]
    start: re.Pattern[str]


@cache
def _patterns() -> _Patterns:
    unit = rf"{any_of('marks', 'clock')}\.?"
    time = (
        rf"(?<![\d:])(\d{{1,3}}[:.h]\d\d(?::\d\d)?|\d{{1,4}})(?!\d)\s*([ap]\.?m\b\.?|"
        rf"[ap]\b)?\s*(?:{unit})?"
    )
    span = rf"{time}\s*(?:[-–—~〜_]|{any_of('marks', 'until')})\s*{time}"
    words = rf"\D{{0,{_WORDS_BESIDE}}}"
    compiled = partial(re.compile, flags=re.IGNORECASE)
    return _Patterns(
        hour=compiled(rf"(?:{unit}\s*)?(\d{{1,2}})\s*(?:{unit})?"),
        span=compiled(span),
        whole_span=compiled(rf"(?:[^\W\d]{{1,5}}\.?\s+)?{span}"),
        start=compiled(rf"{words}{time}{words}"),
    )


def _plain(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).strip().casefold()
    return text.replace("noon", "12pm").replace("midnight", "12am")


def bare_hour(cell: str) -> int | None:
    """Return the seconds of an hour that is written without minutes, such as 7, 7h or 7 Uhr."""
    found = _patterns().hour.fullmatch(_plain(cell))
    return HOUR * int(found[1]) if found else None


def _seconds(clock: str, half: str | None) -> int:
    is_bare_hour = clock.isdigit() and len(clock) <= 2 and not half
    return HOUR * int(clock) if is_bare_hour else parse_time(clock + (half or ""))


def closed_band(start: int, end: int) -> Band:
    """Return the time band from `start` to `end`, in seconds.

    An end such as 08:59 or 08:14:59 is its last minute or second, and may be on the next day.
    """
    if end % 60 == 59:
        end += 1
    elif end % 300 == 240 and start % 300 == 0:
        end += 60
    end = ending_after(start, end)
    if not start < end <= MAX_TIME + 1:
        raise InputError(tr("the band must end after it starts"))
    return start, end


def _band_of(span: re.Match[str] | None) -> Band | None:
    if span is None:
        return None
    first, first_half, last, last_half = span.groups()
    if len(first) == 4 and first.isdigit() and len(last) <= 2:  # a year and a month
        return None
    with suppress(InputError):
        end = _seconds(last, last_half or first_half)
        start = _seconds(first, first_half or last_half)
        # In 11-12pm and 11-1pm, the start is in the other half.
        if last_half and not first_half and start >= end:
            start = (start + DAY // 2) % DAY
        return closed_band(start, end)
    return None


@lru_cache(maxsize=4096)
def band_in(cell: str) -> Band | None:
    """Return the band that a cell is, if it is one."""
    return _band_of(_patterns().whole_span.fullmatch(_plain(cell)))


def _heads(cell: str) -> tuple[int, int | None] | None:
    """Return the start that a heading names among other words, and the end if it has that too."""
    if any(possible_dates([cell])):
        return None
    span = _patterns().span.search(_plain(cell))
    if span:
        return _band_of(span)
    with suppress(InputError):
        lone = _patterns().start.fullmatch(_plain(cell))
        start = _seconds(*lone.groups()) if lone else _LAST_START
        if start < _LAST_START:
            return start, None
    return None


def bands_across(header: list[str]) -> dict[int, Band]:
    """Return the bands that head columns, by column.

    Lone starts have to follow each other through the day.

    A start lasts until the next one, and an hour at most.
    """
    found = {column: band for column, cell in enumerate(header) if (band := _heads(cell))}
    starts = list(dict.fromkeys(start for start, _ in found.values()))
    steps = [(later - earlier) % DAY for earlier, later in pairwise(starts)]
    are_whole = all(end and ":" in header[column] for column, (_, end) in found.items())
    # They may be listed from any hour on.
    is_regular = len(set(pairwise(steps))) <= 2 and len(steps) > 2
    sorted_steps = {later - earlier for earlier, later in pairwise(sorted(starts))}
    is_shuffled = len(starts) > 2 and len(sorted_steps) == 1
    if not steps or (max(steps) > DAY // 2 and not (are_whole or is_regular or is_shuffled)):
        return {}
    length = min(HOUR, *sorted_steps)
    return {column: (start, end or start + length) for column, (start, end) in found.items()}


def parse_band(text: str) -> Band:
    """Read a band that the user has typed."""
    band = band_in(text)
    if band is None:
        raise InputError(
            tr("“{text}” is not a span of hours; write it like 07:00-10:00", text=text)
        )
    return band
