"""Times and numbers as spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from core.errors import InputError
from core.model.clock import DAY, MAX_TIME, parse_time
from core.text import tr

_DECIMAL = re.compile(r"\d*[.,]\d+(?:[eE]-?\d+)?")
_DATED = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})[ T]+(.+?)(?:Z|[+-]\d\d:?\d\d)?")
_DAYS = re.compile(r"(\d)(?: days?,? |\.(?=\d\d?:\d\d))(.+)")
_BLANK = re.compile(r"[\W_]*|レ|n/?a|null|none|nan|#n/a", re.IGNORECASE)


def is_blank(cell: str) -> bool:
    """Nothing, or one of the marks for nothing: a dash, a bar, dots, N/A."""
    return bool(_BLANK.fullmatch(cell))


class TimeReader:
    """Reads the times of one file. It sees them all first, since 1.25 is 01:25 in one file and 30:00 in another."""

    def __init__(self, cells: Iterable[str]) -> None:
        decimals = {cell for cell in set(cells) if _DECIMAL.fullmatch(cell)}
        hours = any(5 <= float(cell.replace(",", ".")) < 100 for cell in decimals)
        self._fractions = bool(decimals) and not hours
        self._read: dict[str, int | None] = {}

    def __call__(self, cell: str) -> int | None:
        """Seconds, or None for a blank."""
        if cell not in self._read:
            self._read[cell] = None if is_blank(cell) else self._parse(cell)
        return self._read[cell]

    def _parse(self, cell: str) -> int:
        days, clock = 0, cell
        if self._fractions and (_DECIMAL.fullmatch(cell) or cell in ("0", "1")):
            value = float(cell.replace(",", "."))
            if not math.isfinite(value):
                return parse_time(cell)
            return round((value if value < 4 else value % 1) * DAY)  # beyond 4 it is a date and a time
        if dated := _DATED.fullmatch(cell):
            parts, clock = [int(part) for part in dated.groups()[:3]], dated[4]
            if 1900 in parts:  # Excel shows 24:30 as half past midnight on 1 January 1900, and 9:05 on 0 January
                parts.remove(1900)
                days = parts[0] * parts[1]
        elif counted := _DAYS.fullmatch(cell):
            days, clock = int(counted[1]), counted[2]
        elif later := re.fullmatch(r"(.+?)\s*\(?\+1\)?", cell):
            days, clock = 1, later[1]
        seconds = days * DAY + parse_time(clock)
        if seconds > MAX_TIME:
            raise InputError(tr("“{text}” is later than 99:59:59", text=cell))
        return seconds


class NumberReader:
    """Reads the numbers of one column. It sees them all first, to tell a decimal comma from a thousands mark."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._decimal_mark = ""
        for cell in map(self._plain, set(cells)):
            if both := re.fullmatch(r"\d+([.,])[\d.,]*(?!\1)([.,])\d+", cell):
                self._decimal_mark = both[2]
            elif (one := re.fullmatch(r"-?(\d*)([.,])(\d+)", cell)) and not self._may_be_grouped(cell):
                self._decimal_mark = one[2]

    @staticmethod
    def _plain(cell: str) -> str:
        return re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", cell)).replace("−", "-")

    @staticmethod
    def _may_be_grouped(plain: str) -> bool:
        return bool(re.fullmatch(r"-?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", plain))

    def __call__(self, cell: str) -> float:
        plain = self._plain(cell)
        if self._may_be_grouped(plain) and not (self._decimal_mark and self._decimal_mark in plain):
            # A lone point may well be a decimal point; three decimals behind a comma are not how counts are written.
            if not self._decimal_mark and plain.count(".") == 1:
                raise InputError(
                    tr("“{text}” may be a decimal or thousands; write it without a thousands mark", text=cell)
                )
            plain = re.sub("[.,]", "", plain)
        elif "." in plain and "," in plain:
            plain = plain.replace("," if self._decimal_mark == "." else ".", "")
        try:
            value = float(plain.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(tr("“{text}” is not a number", text=cell[:40]))
        return value
