"""Finds the columns of a list of trips: by their headings where those are known, and else by what they hold."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import combinations

from core.errors import Question, column_letters
from core.formats.reading import Notes
from core.formats.tables.cells import possible_dates
from core.formats.tables.sheets import HEADER_WITHIN, Records, Sheet, header_key
from core.formats.tables.words import day_in
from core.formats.trips.listing import band_in
from core.text import tr

COLUMNS = {
    "origin": ("o", "from", "orig", "origin station", "origin id", "origin name", "entry station", "from station",
               "start station", "from stop id", "boarding station", "起点", "起点站", "进站车站", "进站站点", "始发站",
               "出发站", "発駅", "乗車駅", "승차역", "origen", "origine", "von"),
    "destination": ("d", "to", "dest", "destination station", "destination id", "destination name", "exit station",
                    "to station", "end station", "to stop id", "alighting station", "终点", "终点站", "出站车站",
                    "出站站点", "到达站", "着駅", "降車駅", "하차역", "destino", "nach"),
    "start": ("start time", "from time", "begin", "time", "hour", "hour of day", "band", "time band", "period",
              "time period", "interval", "entry time", "entry hour", "tap in", "time in", "timestamp", "开始时间",
              "时间", "时段", "小时", "进站时间", "時間帯", "時刻", "시간", "시간대", "hora", "heure", "stunde"),
    "end": ("end time", "to time", "until", "结束时间"),
    "exit_time": ("tap out", "time out", "deal time", "出站时间"),
    "passengers": ("riders", "ridership", "trips", "trip count", "count", "demand", "pax", "volume", "journeys", "flow",
                   "estimated average ridership", "客流", "客流量", "人数", "人次", "人員", "승객수", "pasajeros",
                   "viajes", "voyageurs", "fahrgäste"),
    "date": ("service date", "business date", "日期", "日付", "날짜", "fecha", "datum"),
    "day": ("day type", "day of week", "曜日", "요일"),
}  # fmt: skip
_NAMES = {header_key(alias): name for name, aliases in COLUMNS.items() for alias in (name, *aliases)}
# A heading, a kind of content, and what the column is then: "from" and "to" head times as often as stations.
_TWO_MEANINGS = (
    ("origin", "time", "start"),
    ("destination", "time", "end"),
    ("day", "date", "date"),
    ("date", "time", "start"),
)
_NUMBER = re.compile(r"-?[\d\s.,'’]*\d(?:[eE][-+]?\d+)?")
_SAMPLE = 2000  # rows, spread over the file
_MOSTLY = 0.9
_LAST_HOUR = 29


def is_number(cell: str) -> bool:
    """In any country's way of writing one."""
    return bool(_NUMBER.fullmatch(cell))


def _kind(cell: str) -> str:
    if re.search(r"\d[:：]\d\d", cell) or (band_in(cell) and not any(possible_dates([cell]))):
        return "time"
    if any(possible_dates([cell])):
        return "date"
    return "number" if is_number(cell) else "day" if day_in(cell) == cell else "text"


def _first_row(sheet: Sheet) -> int:
    """The place of the first row that is data: as wide as most, and with a number or a time."""
    width = Counter(len(cells) for _, cells in sheet.rows[:_SAMPLE]).most_common(1)[0][0]
    for place, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        filled = [cell for cell in cells if cell]
        headings = {_NAMES.get(header_key(cell)) for cell in filled} - {None}
        if len(filled) >= max(3, width - 1) and len(headings) < 2 and any(_kind(cell) != "text" for cell in filled):
            return place
    return 0


def _station_columns(columns: Mapping[int, list[str]], kinds: Mapping[int, str]) -> tuple[int, int] | None:
    """The two that have most values in common. Stations may go by numbers, where no two columns hold text."""
    for kind in ("text", "number"):
        own = {place: set(columns[place]) for place, found in kinds.items() if found == kind}
        pairs = list(combinations(own, 2))
        if pairs and (kind == "text" or len(kinds) > 2):
            return max(pairs, key=lambda pair: len(own[pair[0]] & own[pair[1]]))
    return None


def _are_hours(cells: list[str]) -> bool:
    return all(cell.isdecimal() and int(cell) <= _LAST_HOUR for cell in cells)


def _by_content(places: dict[str, int], columns: Mapping[int, list[str]], file: str) -> None:
    """Add the columns that no heading has named."""
    kinds = {}
    for place, cells in columns.items():
        if place not in places.values() and cells:
            kind, count = Counter(map(_kind, cells)).most_common(1)[0]
            kinds[place] = kind if count >= _MOSTLY * len(cells) or len(cells) - count == 1 else "text"
    if not places.keys() & {"origin", "destination"} and (ends := _station_columns(columns, kinds)):
        places["origin"], places["destination"] = ends

    def free(kind: str) -> list[int]:
        return [place for place, found in kinds.items() if found == kind and place not in places.values()]

    for name, kind in (
        ("origin", "text"),
        ("destination", "text"),
        ("date", "date"),
        ("day", "day"),
        ("start", "time"),
    ):
        if name not in places and free(kind):
            places[name] = free(kind)[0]
    if "start" in places and not places.keys() & {"end", "exit_time"} and free("time"):
        places["end"] = free("time")[0]
    numbers = free("number")
    if "passengers" not in places and "exit_time" not in places and numbers:
        counts = [place for place in numbers if "start" in places or not _are_hours(columns[place])] or numbers[-1:]
        if len(counts) > 1 or len(numbers) > 2:
            cause = tr("{file}: it cannot be told which column counts the passengers. Head that one “passengers”")
            raise Question(cause.format(file=file))
        places["passengers"] = counts[0]
    if "start" not in places and len(hours := [place for place in free("number") if _are_hours(columns[place])]) == 1:
        places["start"] = hours[0]


def trip_records(sheet: Sheet, notes: Notes) -> Records | None:
    """The rows of a list of trips, or None if the sheet holds none."""
    first = _first_row(sheet)
    header, rows, places = sheet.rows[first - 1][1] if first else [], sheet.rows[first:], dict[str, int]()
    for place, heading in enumerate(header):
        if name := _NAMES.get(header_key(heading)):
            places.setdefault(name, place)
    rows = [row for row in rows if row[1] != header]
    sample, named = [cells for _, cells in rows[:: max(1, len(rows) // _SAMPLE)]], set(places)
    columns = {
        place: [cells[place] for cells in sample if place < len(cells) and cells[place]]
        for place in range(max(map(len, sample), default=0))
    }
    for name, kind, other in _TWO_MEANINGS:
        cells = columns.get(places.get(name, -1), [])
        if cells and other not in places and all(_kind(cell) == kind for cell in cells):
            places[other] = places.pop(name)
    _by_content(places, columns, sheet.name)
    if not places.keys() >= {"origin", "destination"} or not places.keys() & {"passengers", "start"}:
        return None
    if guessed := places.keys() - named:
        words = {
            "origin": tr("origin"), "destination": tr("destination"), "start": tr("time"), "end": tr("end"),
            "passengers": tr("passengers"), "date": tr("date"), "day": tr("day"),
        }  # fmt: skip
        told = ", ".join(
            f"{column_letters(places[name])} {words[name]}" for name in sorted(guessed, key=places.__getitem__)
        )
        notes.add(tr("{file}: these columns were told by their content: {columns}", file=sheet.name, columns=told))
    return Records(sheet.name, places, rows)
