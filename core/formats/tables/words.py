"""Words that hint at what a part of a table is, in the languages of the metros that publish such tables.

They are hints only: the readers go by a table's structure, and work without them.
"""

import datetime as dt
import re
import unicodedata
from functools import lru_cache

from core.formats.gtfs.lines import without_direction
from core.formats.tables.cells.sheets import header_key

COLUMNS = {
    "line": ("route", "line name", "route id", "线路", "線路", "路線", "路線名", "노선", "호선", "línea", "ligne",
             "linie"),
    "direction": ("dir", "direction id", "方向", "行别", "방향", "dirección", "sentido", "sens", "richtung"),
    "day": ("day type", "days", "service", "service id", "calendar", "calendar service", "date", "日期", "曜日", "요일",
            "주중주말", "día", "jour", "tag", "tagesart"),
    "train": ("trip", "trip id", "train id", "train no", "train number", "trains", "车次", "車次", "列車", "列車番号",
              "열차번호", "열차코드", "tren", "zug", "vlak"),
    "sequence": ("seq", "stop sequence", "order", "序号", "順序"),
    "station": ("stop", "stations", "station name", "stop name", "车站", "車站", "站名", "駅", "駅名", "역명", "역",
                "역사명",
                "estación", "gare", "bahnhof", "stanice"),
    "arrival": ("arr", "arrive", "arrives", "arrival time", "到达", "到达时间", "到", "到点", "到站", "到站时间", "着",
                "到着", "着時刻", "도착", "도착시간", "열차도착시간",
                "llegada", "arrivée", "ankunft", "an", "příjezd"),
    "departure": ("dep", "depart", "departs", "departure time", "time", "出发", "出发时间", "发", "开", "开点", "发点",
                  "发车时间", "発", "出発", "発時刻", "출발", "출발시간", "열차출발시간",
                  "salida", "départ", "abfahrt", "ab",
                  "odjezd"),
    "line_id": (), "station_id": (), "stop_id": (), "pickup": ("pickup type",), "drop_off": ("drop off type",),
    "block": ("block id", "run id", "vehicle", "working", "交路号", "表号", "運用", "運用番号",
              "umlauf"),
    "headsign": ("destination", "终点", "终到站", "行先", "行き先", "종착역", "ziel"),
    "platform": ("platform code", "timing point", "location"),
    "lat": ("latitude",), "lon": ("longitude", "lng"), "color": ("colour",),
}  # fmt: skip
SIDES = ("arrival", "departure")
_KINDS = {header_key(alias): name for name, aliases in COLUMNS.items() for alias in (name, *aliases)}
_KINDS |= {"stationtrain": "station"} | dict.fromkeys(("hour", "時", "时", "시", "stunde", "hora", "heure"), "hour")

_WEEKDAY = (
    r"week ?days?|work(?:ing)? ?days?|mon(?:day)?s?\s*(?:-|–|to)\s*(?:fri|thu)\w*|mo\s*[-–]\s*(?:fr|do)|werktags?|"
    r"laborables?|semaine|feriale|dias? úte(?:l|is)|pracovní\s*\w*|hafta ?içi|vardag\w*|будни|рабочие\s*\w*|"
    r"平日|工作日|평일|周一至周[四五]"
)
_OTHER_DAY = (
    r"week ?ends?|(?:mon|tues|wednes|thurs|fri|satur|sun)days?|sat|sun|fri|holidays?|samstags?|sonn(?:tags?)?|"
    r"feiertags?|wochenende|sábados?|domingos?|festivos?|samedi|dimanche|sabato|domenica|sobota|neděle|víkend|"
    r"cumartesi|pazar|hafta ?sonu|lördag|söndag|выходные|суббота|воскресенье|"
    r"土曜?日?[・･]?(?:休|日祝)日?|[月火水木金土日]曜日?|休日|祝日|"
    r"双休日|节假日|休息日|周末|(?:周|星期)[一二三四五六日]|토요일|일요일|공?휴일|주말"
)
_SATURDAY = r"\bsat|samstag|sábado|samedi|sabato|sobota|cumartesi|lördag|суббота|土|周六|星期六|토요일"
_SUNDAY = r"\bsun|sonn|domingo|dimanche|domenica|neděle|pazar|söndag|воскресенье|日曜|休日|周日|星期日|일요일"
_HOLIDAY = r"holiday|feiertag|festivo|férié|祝|节假日|휴일"  # they have Sunday's timetable
_WEEKEND = r"week ?end|wochenende|víkend|hafta ?sonu|выходные|双休日|休息日|周末|주말"
_ONE_DAY = rf"(?<![a-zà-ž])(?:{_WEEKDAY}|{_OTHER_DAY})(?![a-zà-ž])"
_DAYS = re.compile(rf"{_ONE_DAY}(?:\s*(?:[-–/&+,・]|and)\s*{_ONE_DAY})*", re.IGNORECASE)
_BOUND_FOR = re.compile(
    r"\S+(?:方面|方向|방면)|(?:开往|往)\S+|[상하]행|[内外][环回]り?|\b(?:to|towards|nach|vers|hacia|richtung)\s.*",
    re.IGNORECASE,
)
_TOTALS = {"total", "totals", "sum", "grandtotal", "all", "合计", "总计", "合計", "計", "합계", "summe", "gesamt"}
_SIDE_BEFORE = re.compile(
    r"(?:(?P<arrival>arr(?:ives?|ival)?|reach(?:es)?|ar(?=\.))|(?P<departure>dep(?:arts?|arture)?|leaves?|lv))"
    r"(?:[.:]\s*|\s+)(?:(?:at|from)\s+)?(?P<name>\S.+)",
    re.IGNORECASE,
)
_SIDE_AFTER = re.compile(r"(.*?)[\s(（]+(\w{3,}|[着発到发开]|a[nb]|도착|출발)\.?[)）]?|(.{2,})([着発]|도착|출발)")
_PLATFORM_AFTER = re.compile(
    r"(.+?)[\s,(（-]*(?:\b(?:platform|plat\.?|pl\.|track|gleis|voie|quai|andén|p(?=\d))\s*\d{1,2}[a-z]?|"
    r"\d{1,2}\s*(?:番線|番ホーム|号?站台|번\s*승강장))[)）]?",
    re.IGNORECASE,
)
_DEPOT_MOVE = re.compile(
    r"^(?:entry|exit) line\b|\b(?:ecs|empty|deadhead|not in service|non-?revenue|depot (?:move|run)|"
    r"pull[- ]?(?:in|out)|leerfahrt)\b|回送|[出入][库庫]|회송",
    re.IGNORECASE,
)
_FILE_WORDS = re.compile(
    r"\b(?:time ?tables?|schedules?|copy|final|fahrplan)\b|時刻表|时刻表|시각표|시간표|\(\d\)", re.IGNORECASE
)
_UNNAMED = re.compile(r"(?:sheet|tabelle|feuil|hoja|foglio|list|工作表|シート|лист)\s*\d*", re.IGNORECASE)


@lru_cache(maxsize=4096)
def kind_of_heading(cell: str) -> str:
    """The name in `COLUMNS` that a heading stands for, or empty."""
    return _KINDS.get(header_key(cell), "")


def side_of(cell: str) -> str:
    """Whether a mark beside a station says "arrival" or "departure"."""
    return kind if (kind := kind_of_heading(cell)) in SIDES else ""


def without_side(label: str) -> tuple[str, str]:
    """A station's label as its name, and the side that a word before or after that gives: "Leaves Alder", "白樺発"."""
    before = _SIDE_BEFORE.fullmatch(label)
    if before:
        return before["name"], "arrival" if before["arrival"] else "departure"
    behind = _SIDE_AFTER.fullmatch(label)
    if behind and (side := side_of(behind[2] or behind[4])):
        return behind[1] or behind[3] or "", side
    return label, ""


def without_platform(label: str) -> str:
    """A station's label without words such as "Platform 2"."""
    found = _PLATFORM_AFTER.fullmatch(label)
    return found[1] if found else label


def is_depot_move(text: str) -> bool:
    """Whether a train's line or description says that it carries no riders."""
    return bool(_DEPOT_MOVE.search(text))


def day_in(text: str) -> str:
    """The words in a title that name a day type."""
    found = _DAYS.search(unicodedata.normalize("NFC", text).replace("_", " "))
    return found[0] if found else ""


def is_weekday(name: str) -> bool:
    """Whether a day type's name says so."""
    return bool(re.search(_WEEKDAY, name, re.IGNORECASE))


def kinds_of_day(name: str) -> set[str]:
    """Which of "weekday", "saturday" and "sunday" a day type's name covers, as far as it says."""
    words = {"weekday": _WEEKDAY, "saturday": f"{_SATURDAY}|{_WEEKEND}", "sunday": f"{_SUNDAY}|{_HOLIDAY}|{_WEEKEND}"}
    return {kind for kind, pattern in words.items() if re.search(pattern, name, re.IGNORECASE)}


def kinds_of_date(date: str) -> set[str]:
    """The same for a YYYY-MM-DD, or none for an empty one."""
    return {{5: "saturday", 6: "sunday"}.get(dt.date.fromisoformat(date).weekday(), "weekday")} if date else set()


def line_in(title: str) -> str:
    """What is left of a title without its day and direction."""
    spaced = unicodedata.normalize("NFC", title).replace("_", " ")
    rest = without_direction(f"· {_BOUND_FOR.sub(' ', _DAYS.sub(' ', spaced))}").removeprefix("·")
    rest = " ".join(re.sub(r"[(（]\s*[)）]", " ", rest).split()).strip(" -–,:;·")
    rest = " ".join(_FILE_WORDS.sub(" ", rest).split()).strip(" -–,:;·.")
    return "" if _UNNAMED.fullmatch(rest) or not re.search(r"\w", rest) else rest


@lru_cache(maxsize=4096)
def is_total(cell: str) -> bool:
    """Whether a label heads a sum of other rows."""
    return header_key(cell) in _TOTALS
