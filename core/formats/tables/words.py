"""This knows the words that hint at what a part of a table is, in the metros' languages.

They are hints only: the readers go by a table's structure, and work without them.
"""

import datetime as dt
import re
import unicodedata
from functools import cache, lru_cache, partial
from typing import NamedTuple

from core.formats.gtfs.lines import without_direction
from core.formats.tables.cells.sheets import header_key
from core.formats.tables.vocabulary import any_of, section

COLUMNS = {name: words for name, words in section("columns").items() if name != "hour"}
SIDES = ("arrival", "departure")
_KINDS = {header_key(word): name for name, words in section("columns").items() for word in words}
_TOTALS = {header_key(word) for word in section("marks")["total"]}


class _DayPatterns(NamedTuple):
    names: re.Pattern[str]  # one day, or several that are joined
    kinds: dict[str, re.Pattern[str]]


def _word(pattern: str) -> str:
    """Return a pattern that matches only whole words.

    Chinese and Japanese have no spaces, so only Latin letters may not stand beside a word.
    """
    return rf"(?<![a-zà-ž]){pattern}(?![a-zà-ž])"


@cache
def _day_patterns() -> _DayPatterns:
    """Compile the patterns for days, which takes a moment that the start should not wait for."""
    days = partial(any_of, "days")
    through = rf"\s*(?:[-–]|{days('through')})\s*"
    monday = rf"(?:{days('monday')}|mon)"
    working_week = rf"{monday}{through}(?:{days('midweek', 'friday', 'saturday', 'sunday')}|thu\w*)"
    one = _word(rf"(?:{working_week}|{days(*section('days').keys() - {'through', 'and'})})")
    not_of_weekend = r"(?<!fin de )"  # "semaine" alone is the working week
    kinds = {
        "weekday": rf"(?:{working_week}|{not_of_weekend}{days('weekday')})",
        "saturday": rf"(?:{days('saturday', 'weekend')}|{monday}{through}{days('sunday')})",
        "sunday": days("sunday", "holiday", "weekend"),  # holidays have Sunday's timetable
    }
    return _DayPatterns(
        re.compile(
            rf"{one}(?:\s*(?:[-–/&+,・]\s*)?(?:{days('and', 'through')}\s+)?{one})*", re.IGNORECASE
        ),
        {kind: re.compile(_word(pattern), re.IGNORECASE) for kind, pattern in kinds.items()},
    )


_BOUND_FOR = re.compile(
    rf"\S+(?:方面|方向|방면)|(?:开往|往)\S+|[상하]행|[内外][环回]り?|"
    rf"\b{any_of('marks', 'bound_for')}\s.*",
    re.IGNORECASE,
)
_SIDE_BEFORE = re.compile(
    r"(?:(?P<arrival>arr(?:ives?|ival)?|reach(?:es)?|ar(?=\.))|(?P<departure>dep(?:arts?|arture)?|leaves?|lv))"
    r"(?:[.:]\s*|\s+)(?:(?:at|from)\s+)?(?P<name>\S.+)",
    re.IGNORECASE,
)
_SIDE_AFTER = re.compile(
    r"(.*?)[\s(（]+(\w{3,}|[着発到发开]|a[nb]|도착|출발)\.?[)）]?|(.{2,})([着発]|도착|출발)"
)
_PLATFORM_AFTER = re.compile(
    r"(.+?)[\s,(（-]*(?:\b(?:platform|plat\.?|pl\.|track|gleis|voie|quai|andén|p(?=\d))\s*\d{1,2}[a-z]?|"
    r"\d{1,2}\s*(?:番線|番ホーム|号?站台|번\s*승강장))[)）]?",
    re.IGNORECASE,
)
_DEPOT_MOVE = re.compile(
    r"^(?:entry|exit) line\b|\b(?:ecs|empty|deadhead|not in service|non-?revenue|"
    r"depot (?:move|run)|"
    r"pull[- ]?(?:in|out)|leerfahrt)\b|回送|[出入][库庫]|회송",
    re.IGNORECASE,
)
_FILE_WORDS = re.compile(rf"{_word(any_of('marks', 'file'))}|\(\d\)", re.IGNORECASE)
_UNNAMED = re.compile(rf"{any_of('marks', 'sheet')}\s*\d*", re.IGNORECASE)


@lru_cache(maxsize=4096)
def kind_of_heading(cell: str) -> str:
    """Return the name in `COLUMNS` that a heading stands for, or empty."""
    return _KINDS.get(header_key(cell), "")


def side_of(cell: str) -> str:
    """Tell whether a mark beside a station says "arrival" or "departure"."""
    return kind if (kind := kind_of_heading(cell)) in SIDES else ""


def without_side(label: str) -> tuple[str, str]:
    """Part a label such as "Leaves Alder" or "白樺発" into the station's name and the side."""
    before = _SIDE_BEFORE.fullmatch(label)
    if before:
        return before["name"], "arrival" if before["arrival"] else "departure"
    behind = _SIDE_AFTER.fullmatch(label)
    if behind and (side := side_of(behind[2] or behind[4])):
        return behind[1] or behind[3] or "", side
    return label, ""


def without_platform(label: str) -> str:
    """Return a station's label without words such as "Platform 2"."""
    found = _PLATFORM_AFTER.fullmatch(label)
    return found[1] if found else label


def is_depot_move(text: str) -> bool:
    """Tell whether a train's line or description says that it carries no riders."""
    return bool(_DEPOT_MOVE.search(text))


@lru_cache(maxsize=4096)
def day_in(text: str) -> str:
    """Return the words in a title that name a day type."""
    found = _day_patterns().names.search(unicodedata.normalize("NFC", text).replace("_", " "))
    return found[0] if found else ""


def is_weekday(name: str) -> bool:
    """Tell whether a day type's name says so."""
    return "weekday" in kinds_of_day(name)


def kinds_of_day(name: str) -> set[str]:
    """Return which of "weekday", "saturday" and "sunday" a day type's name says that it covers."""
    spaced = unicodedata.normalize("NFC", name).replace("_", " ")
    return {kind for kind, pattern in _day_patterns().kinds.items() if pattern.search(spaced)}


def kinds_of_date(date: str) -> set[str]:
    """Return which of "weekday", "saturday" and "sunday" a YYYY-MM-DD is. An empty one is none."""
    if not date:
        return set()
    weekend = {5: "saturday", 6: "sunday"}
    return {weekend.get(dt.date.fromisoformat(date).weekday(), "weekday")}


def line_in(title: str) -> str:
    """Return what is left of a title without its day and direction."""
    spaced = unicodedata.normalize("NFC", title).replace("_", " ")
    rest = _day_patterns().names.sub(" ", spaced)
    rest = _BOUND_FOR.sub(" ", rest)
    # The dot keeps a title that is only a direction from coming back whole.
    rest = without_direction(f"· {rest}").removeprefix("·")
    rest = " ".join(re.sub(r"[(（]\s*[)）]", " ", rest).split()).strip(" -–,:;·")
    rest = " ".join(_FILE_WORDS.sub(" ", rest).split()).strip(" -–,:;·.")
    return "" if _UNNAMED.fullmatch(rest) or not re.search(r"\w", rest) else rest


@lru_cache(maxsize=4096)
def is_total(cell: str) -> bool:
    """Tell whether a label heads a sum of other rows."""
    return header_key(cell) in _TOTALS


def says(key: str, text: str) -> bool:
    """Tell whether a text has one of the words under a key of the vocabulary's `marks`."""
    return bool(re.search(_word(any_of("marks", key)), text.replace("_", " "), re.IGNORECASE))
