"""Finds the columns of a list of trips: by their headings where those are known, and else by what they hold."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import combinations, pairwise
from typing import NamedTuple

from core.errors import Question, column_letters
from core.formats.reading import Notes
from core.formats.ridership.listing import Band, TripChoices, band_heading, band_in, named_bands
from core.formats.tables.cells.sheets import HEADER_WITHIN, Records, Sheet, header_key
from core.formats.tables.cells.values import possible_dates
from core.formats.tables.words import day_in, is_total
from core.model.clock import DAY, HOUR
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
    "station": ("stop", "station name", "station code", "stop name", "车站", "站名", "站点", "駅", "駅名", "역명",
                "지하철역", "estación", "gare", "bahnhof"),
    "entries": ("entry", "boardings", "ons", "tap ins", "in", "进站", "进站量", "进站人数", "乗車", "乗車人員",
                "승차", "승차인원"),
    "exits": ("exit", "alightings", "offs", "tap outs", "out", "出站", "出站量", "出站人数", "降車", "降車人員",
              "하차", "하차인원"),
    "gate": (),  # whether a row is of entries or of exits, which is told by its cells
    "card": ("card id", "card no", "card number", "ticket", "ticket id", "token", "user id", "卡号",
             "カード", "카드번호"),
}  # fmt: skip
_NAMES = {header_key(alias): name for name, aliases in COLUMNS.items() for alias in (name, *aliases)}
# For longer headings, such as "Origin Station Complex Name" or TOTAL_TRIPS: a word in them, and what they then are.
_WITH_WORD = (
    (r"\b(?:lat|lon|lng|latitude|longitude|point|line|year|month)\b", "ignore"),
    (r"\borig(?:in)?\b", "origin"),
    (r"\bdest(?:ination)?\b", "destination"),
    (r"\b(?:trips|riders|ridership|passengers|journeys)\b", "passengers"),
    (r"\b(?:entries|boardings)\b", "entries"),
    (r"\b(?:exits|alightings)\b", "exits"),
    (r"\bhour\b", "start"),
    (r"\bcard\b", "card"),
    (r"\bstation\b", "station"),
)
_GATES = re.compile(
    r"(?P<entries>\b(?:entry|entries|enter|in|ons?|board\w*)\b|进站|入站|入場|乗車|승차)|"
    r"(?P<exits>\b(?:exits?|out|offs?|alight\w*)\b|出站|出場|降車|하차)",
    re.IGNORECASE,
)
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
_LONGEST_GATE_WORD = 11  # letters; a longer text with "in" or "out" is a name
_MOST_GATE_WORDS = 6  # a few spellings of each of the two


def is_number(cell: str) -> bool:
    """In any country's way of writing one."""
    return bool(_NUMBER.fullmatch(cell))


def gate_in(cell: str) -> str:
    """Whether a cell or a heading says "entries" or "exits"; else empty."""
    found = _GATES.search(unicodedata.normalize("NFKC", cell).replace("_", " "))
    return (found.lastgroup or "") if found else ""


def _kind(cell: str) -> str:
    if re.fullmatch(r"(?:19|20)\d\d[-/][01]\d", cell):
        return "month"
    if re.search(r"\d[:：]\d\d", cell) or (band_in(cell) and not any(possible_dates([cell]))):
        return "time"
    if any(possible_dates([cell])):
        return "date"
    return "number" if is_number(cell) else "day" if day_in(cell) == cell else "text"


def bands_across(header: list[str]) -> dict[int, Band]:
    """The columns that are headed by bands, if they follow each other through the day. A start lasts until the next."""
    bands = {place: band for place, cell in enumerate(header) if (band := band_heading(cell))}
    starts = list(dict.fromkeys(start for start, _ in bands.values()))
    if all(header[place].count(":") == 2 and "-" in header[place] for place in bands):
        return bands if len(starts) > 1 else {}  # whole spans say what they are in any order
    steps = [(later - earlier) % DAY for earlier, later in pairwise(starts)]
    if not steps or max(steps) > DAY // 2:
        return {}
    if min(steps) < HOUR and all(end - start == HOUR for start, end in bands.values()):
        return {place: (start, start + min(steps)) for place, (start, _) in bands.items()}
    return bands


def _first_row(rows: list[tuple[int, list[str]]]) -> int:
    """The place of the first row that is data: as wide as most, and with a number or a time."""
    widths = Counter(len(cells) for _, cells in rows[:_SAMPLE])
    width = max(widths, key=widths.__getitem__, default=0)
    for place, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        filled = [cell for cell in cells if cell]
        headings = {_NAMES.get(header_key(cell)) for cell in filled} - {None}
        if len(bands_across(cells)) > 1 and not is_number(filled[0]) and (headings or not is_number(filled[-1])):
            return place + 1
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


def _usual_kind(cells: list[str]) -> str:
    kind, count = Counter(map(_kind, cells)).most_common(1)[0]
    return kind if count >= _MOSTLY * len(cells) or len(cells) - count == 1 else "text"


def _add_numbers(places: dict[str, int], numbers: Mapping[int, list[str]], file: str) -> None:
    """Columns of numbers are the passengers, and the hour."""
    if "passengers" not in places and "exit_time" not in places and numbers:
        counts = [place for place in numbers if "start" in places or not _are_hours(numbers[place])] or [*numbers][-1:]
        if len(counts) > 1 or len(numbers) > 2:
            cause = tr("{file}: it cannot be told which column counts the passengers. Say so, or head it “passengers”")
            raise Question(cause.format(file=file))
        places["passengers"] = counts[0]
    hours = [place for place in numbers if place not in places.values() and _are_hours(numbers[place])]
    if "start" not in places and len(hours) == 1:
        places["start"] = hours[0]


def _by_content(places: dict[str, int], columns: Mapping[int, list[str]], file: str) -> None:
    """Add the columns that no heading has named."""
    kinds = {place: _usual_kind(cells) for place, cells in columns.items() if place not in places.values() and cells}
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
    _add_numbers(places, {place: columns[place] for place in free("number")}, file)


class Layout(NamedTuple):
    """A list's rows, and the columns that each count the riders of one band."""

    records: Records
    across: dict[int, Band]
    header: list[str]


def _by_heading(header: list[str], columns: Mapping[int, list[str]], free: list[int]) -> dict[str, int]:
    """Known headings first, and then those with a known word. Of two for a station, the name holds over the number."""
    places: dict[str, int] = {}
    for place in free:
        name = _NAMES.get(header_key(header[place]))
        if name:
            places.setdefault(name, place)
    for place in sorted(free, key=lambda place: all(map(is_number, columns.get(place, ())))):
        words = re.sub(r"[\W_]+", " ", header[place]).casefold()
        name = next((name for word, name in _WITH_WORD if re.search(word, words)), "ignore")
        if place not in places.values() and name != "ignore":
            places.setdefault(name, place)
    return _corrected_by_cells(places, columns)


def _are_gates(cells: list[str]) -> bool:
    """An odd cell among them is its own row's fault."""
    gates = [cell for cell in cells if len(cell) <= _LONGEST_GATE_WORD and gate_in(cell)]
    return bool(gates) and len(gates) >= _MOSTLY * len(cells) and len(set(gates)) <= _MOST_GATE_WORDS


def _corrected_by_cells(places: dict[str, int], columns: Mapping[int, list[str]]) -> dict[str, int]:
    """Some headings have two meanings, and gates and dates show in their cells."""
    for name, kind, other in _TWO_MEANINGS:
        cells = columns.get(places.get(name, -1), [])
        if cells and other not in places and all(_kind(cell) == kind for cell in cells):
            places[other] = places.pop(name)
    for place, cells in columns.items():
        if _are_gates(cells):
            places = {name: own for name, own in places.items() if own != place} | {"gate": place}
        elif cells and place not in places.values() and "date" not in places and _are_dates(cells):
            places["date"] = place
    return places


def _are_dates(cells: list[str]) -> bool:
    return all(any(possible_dates([cell])) and not cell.isdigit() for cell in set(cells[:20]))


def _periods_across(header: list[str], columns: Mapping[int, list[str]], places: Mapping[str, int]) -> list[int]:
    """Pairs of stations with several counts under headings that are no known columns have named periods across."""
    if not places.keys() >= {"origin", "destination"} or places.keys() & {"passengers", "start"}:
        return []
    counts = [
        place
        for place, cells in columns.items()
        if place not in places.values() and place < len(header) and header[place] and not is_total(header[place])
        if cells and all(map(is_number, cells))
    ]
    return counts if len(counts) > 1 else []


def _told_by_content(places: dict[str, int], columns: Mapping[int, list[str]], file: str, notes: Notes) -> None:
    named = set(places)
    _by_content(places, columns, file)
    guessed = sorted(places.keys() - named, key=places.__getitem__)
    if guessed:
        told = ", ".join(f"{column_letters(places[name])} {column_names()[name]}" for name in guessed)
        notes.add(tr("{file}: these columns were told by their content: {columns}", file=file, columns=told))


def column_names() -> dict[str, str]:
    """What each of `COLUMNS` is called for the user."""
    return {
        "origin": tr("origin"), "destination": tr("destination"), "start": tr("time"), "end": tr("end"),
        "exit_time": tr("time of exit"), "passengers": tr("passengers"), "date": tr("date"), "day": tr("day"),
        "station": tr("station"), "entries": tr("entries"), "exits": tr("exits"), "gate": tr("entry or exit"),
        "card": tr("card"),
    }  # fmt: skip


def _sampled(sample: list[list[str]], taken: Collection[int]) -> dict[int, list[str]]:
    """The filled cells of each column that is not `taken`."""
    return {
        place: [cells[place] for cells in sample if place < len(cells) and cells[place]]
        for place in range(max(map(len, sample), default=0))
        if place not in taken
    }


def _add_station_and_start(places: dict[str, int], columns: Mapping[int, list[str]], bands_are_across: bool) -> None:
    """For counts at stations and for taps, where no heading names them."""
    kinds = {place: _kind(cells[0]) for place, cells in columns.items() if cells}
    texts = [place for place, kind in kinds.items() if kind == "text" and place not in places.values()]
    if "station" not in places and texts:
        places["station"] = max(texts, key=lambda place: len(set(columns[place])))
    times = [place for place, kind in kinds.items() if kind == "time"]
    if "start" not in places and times and not bands_are_across:
        places["start"] = times[0]


def _layout_of_pairs(found: Layout, columns: dict[int, list[str]], choices: TripChoices, notes: Notes) -> Layout | None:
    records, across, header = found
    if not across:
        periods = _periods_across(header, columns, records.places)
        bands = named_bands(records.file, [header[place] for place in periods], choices.periods) if periods else {}
        across = {place: bands[header[place]] for place in periods}
    if across:
        columns = {place: cells for place, cells in columns.items() if not all(map(is_number, cells))}
    _told_by_content(records.places, columns, records.file, notes)
    known = records.places.keys()
    complete = known >= {"origin", "destination"} and (across or known & {"passengers", "start"})
    return Layout(records, across, header) if complete else None


def _header_and_rows(sheet: Sheet) -> tuple[list[str], list[tuple[int, list[str]]]]:
    top = [(number, cells) for number, cells in sheet.rows[:HEADER_WITHIN] if any(map(str.isalnum, "".join(cells)))]
    rows = top + sheet.rows[HEADER_WITHIN:]  # without a rule of dashes under the header
    first = _first_row(rows)
    header = rows[first - 1][1] if first else []
    return header, [(number, cells) for number, cells in rows[first:] if cells != header]


def find_layout(sheet: Sheet, choices: TripChoices, notes: Notes) -> Layout | None:
    """Of a list of trips, of counts at stations or of taps. None if the sheet holds none of those."""
    header, rows = _header_and_rows(sheet)
    sample = [cells for _, cells in rows[:: max(1, len(rows) // _SAMPLE) | 1]]  # an odd stride meets both gates
    across = {place: band for place, band in bands_across(header).items() if place not in choices.columns}
    columns = _sampled(sample, {*across, *choices.columns})
    pointed = {name: place for place, name in choices.columns.items() if name != "ignore"}
    places = _by_heading(header, columns, [place for place in columns if place < len(header)]) | pointed
    found = Layout(Records(sheet.name, places, rows), across, header)
    by_station = places.keys() & {"entries", "exits", "gate"} or any(gate_in(header[place]) for place in across)
    if not by_station or places.keys() >= {"origin", "destination"}:
        return _layout_of_pairs(found, columns, choices, notes)
    _add_station_and_start(places, columns, bool(across))
    return found if "station" in places else None
