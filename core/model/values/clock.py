"""This reads and writes times of the service day.

They are whole seconds from its midnight, and may pass 24:00.
"""

import re
import unicodedata

from core.errors import InputError
from core.text import tr

HOUR = 3600
DAY = 86_400
MAX_TIME = 100 * HOUR - 1

_CLOCK = re.compile(r"(\d{1,3})[:.h时時](\d{1,2})(?:[:.分](\d{1,2}(?:[.,]\d+)?))?[分秒]?")
_HALF_DAY = re.compile(r"([ap])(?:\.?m\.?|$)|(上午|午前|오전)|(下午|午後|오후)")


def format_time(seconds: int) -> str:
    """Return seconds of the service day as HH:MM:SS, with hours past 24 if need be."""
    return f"{seconds // HOUR:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def format_minute(seconds: int) -> str:
    """Return seconds of the service day as HH:MM, with seconds only where there are some."""
    return format_time(seconds).removesuffix(":00")


def format_duration(seconds: float) -> str:
    """Return seconds as 26:58, or from an hour on as 1:02:05."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    if minutes >= 60:
        text = f"{minutes // 60}:{minutes % 60:02d}:{rest:02d}"
    else:
        text = f"{minutes}:{rest:02d}"
    return f"−{text}" if round(seconds) < 0 else text


def format_span(span: tuple[int, int]) -> str:
    """Return a span of seconds as its two times, to the minute."""
    return f"{format_minute(span[0])}–{format_minute(span[1])}"


def parse_time(text: str) -> int:
    """Read a time as people write it: 9:05, 0905, 09:05:30, 9.05, 9:05 pm, 25:10."""
    plain = "".join(unicodedata.normalize("NFKC", text).lower().split())
    half = _HALF_DAY.search(plain)
    plain = _HALF_DAY.sub("", plain)
    if plain.isascii() and plain.isdigit() and len(plain) <= 6:
        digits = plain.zfill(len(plain) + len(plain) % 2).ljust(6, "0")
        plain = f"{digits[:2]}:{digits[2:4]}:{digits[4:]}"
    match = _CLOCK.fullmatch(plain)
    if match:
        hours = int(match[1])
        minutes = int(match[2])
        seconds = float((match[3] or "0").replace(",", "."))
        if half and hours <= 12:
            is_afternoon = half[1] == "p" or half[3]
            hours = hours % 12 + (12 if is_afternoon else 0)
        total = hours * HOUR + minutes * 60 + round(seconds)
        if minutes < 60 and seconds < 60 and total <= MAX_TIME:
            return total
    raise InputError(tr("“{text}” is not a time; write it like 09:05 or 09:05:30", text=text[:40]))


def parse_typed_time(text: str, current: int) -> int:
    """Read a time that is typed over the `current` one.

    +30 and -1:30 are changes, and 0:10 is 24:10 if the current time is near midnight.
    """
    change = re.fullmatch(r"([+\-−])\s*(?:(\d{1,4}):)?(\d{1,6})\s*s?", text.strip())
    if change:
        seconds = int(change[2] or 0) * 60 + int(change[3])
        return current + (seconds if change[1] == "+" else -seconds)
    return nearest_day(parse_time(text), current)


def nearest_day(time: int, reference: int) -> int:
    """Return `time`, later by whole days if that brings it within 6 hours of `reference`."""
    days = max(0, round((reference - time) / DAY))
    later = time + days * DAY
    return later if abs(later - reference) <= DAY // 4 else time


def parse_span(text: str) -> tuple[int, int]:
    """Read HH:MM-HH:MM. A span over midnight, such as 23:00-01:00, ends on the next day."""
    parts = re.split(r"\s*[-–—~]\s*", text.strip())
    if len(parts) != 2:
        raise InputError(tr("“{text}” is not a period; write it like 09:00-10:30", text=text))
    start, end = map(parse_time, parts)
    end = ending_after(start, end)
    if end <= start:
        raise InputError(tr("The period “{text}” must end after it starts", text=text))
    return start, end


def ending_after(start: int, end: int) -> int:
    """Return a band's `end`, a day later if it lies far before the start, as in 23:00-01:00."""
    return end + DAY if start - end > DAY // 2 else end
