"""This tells what each column of a list of ridership is for.

Columns compete for each role, and a close contest is asked.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from core.errors import InputError, Question
from core.formats.ridership.evidence import Column, Holds, Table
from core.formats.ridership.headings import WHOLE, WORD, gate_in, hints
from core.formats.ridership.keys import Keys
from core.formats.ridership.listing import IGNORE, TripChoices, named_bands, role_names
from core.formats.tables.cells.bands import Band, bands_across, bare_hour
from core.formats.tables.cells.sheets import Records
from core.formats.tables.cells.values import TimeReader, possible_dates
from core.formats.tables.contest import front_runners
from core.formats.tables.words import day_in, is_total
from core.text import first_few, tr

_COUNTS = ("passengers", "entries", "exits")
_STATIONS = ("origin", "destination", "station")
_MOSTLY = 0.5  # of a column's cells, that have to be stations
_CLEAR_LEAD = 1  # in the points of `_count_score`
_NAMED = 4  # values in a question


class Counted(NamedTuple):
    """This is a column that counts riders, with what its heading says of them."""

    column: int
    gate: str = ""  # "entries" or "exits"
    band: Band | None = None
    day: str = ""
    station: str = ""


class Layout(NamedTuple):
    """This tells how a list of ridership is to be read: what each of its columns is for."""

    records: Records  # its `column_numbers` give the column of each role but the counts
    counted: list[Counted]  # none where each row is one rider
    titles: list[str]
    added_up: list[int]  # columns such as the kind of ticket, whose rows are summed
    roles: dict[int, str]  # by column, for the user
    account: str  # what was taken for what, in a sentence


class _Casting:
    """This gives each column of a list its role, the surest first."""

    def __init__(self, table: Table, choices: TripChoices) -> None:
        self._table = table
        self._choices = choices
        self._file = table.sheet.name
        self.cast: dict[str, Column] = {}
        self.counted: list[Counted] = []
        self.ignored: list[Column] = []
        self._free = [column for column in table.columns if column.cells]
        self._bands = bands_across([column.heading for column in table.columns])
        for column in table.columns:
            role = choices.role_of(column.number, column.heading)
            if role in _COUNTS:
                self._count(column, "" if role == "passengers" else role)
            elif role:
                self._give(role, column)

    def _give(self, role: str, column: Column) -> None:
        self._free = [other for other in self._free if other is not column]
        if role == IGNORE:
            self.ignored.append(column)
        else:
            self.cast[role] = column

    def _count(
        self, column: Column, gate: str = "", band: Band | None = None, station: str = ""
    ) -> None:
        self._free = [other for other in self._free if other is not column]
        band = band or self._bands.get(column.number)
        self.counted.append(Counted(column.number, gate, band, day_in(column.heading), station))

    def _holding(self, *kinds: Holds) -> list[Column]:
        return [column for column in self._free if column.holds in kinds]

    def _question(self, cause: str, columns: Iterable[Column]) -> Question:
        names = ", ".join(column.name for column in columns)
        return Question(
            tr(
                "{file}: {cause}: {columns}. Say what each is (--trips-columns)",
                file=self._file,
                cause=cause,
                columns=names,
            )
        )

    def _keys(self) -> Keys:
        return Keys(self._table, [self.cast[role] for role in _STATIONS if role in self.cast])

    def _unbanded(self, *kinds: Holds) -> list[Column]:
        return [column for column in self._holding(*kinds) if column.number not in self._bands]

    def _candidates_for_stations(self) -> list[Column]:
        """List the columns that may hold stations, the likeliest first.

        Codes that the network does not know are told by their headings, or by each other.
        """
        known = [
            column for column in self._holding(Holds.STATION) if column.station_share >= _MOSTLY
        ]
        unbanded = self._unbanded(Holds.STATION, Holds.TEXT, Holds.NUMBER)
        headed = [column for column in unbanded if _is_headed_as_station(column, self._table)]
        known.sort(key=lambda column: (column not in headed, -len(column.values)))
        headed.sort(key=lambda column: (column.holds == Holds.NUMBER, -column.station_share))
        ranked = list(dict.fromkeys([*known, *headed]))
        if len(ranked) > 1 or known or (ranked and ranked[0].hints["station"]):
            return ranked
        texts = self._unbanded(Holds.STATION, Holds.TEXT)
        if texts:
            likeliest = max(texts, key=lambda column: (column.station_share, len(column.values)))
            return self._sharing_values(texts) or [likeliest]
        numbers = self._unbanded(Holds.NUMBER)
        return self._sharing_values(numbers) if len(numbers) > 2 else []

    def _sharing_values(self, columns: list[Column]) -> list[Column]:
        """Return the two columns with most values in common, if they may be the ends of trips."""
        if len(columns) < 2:
            return []
        pairs = combinations(columns, 2)
        one, other = max(pairs, key=lambda pair: len(pair[0].values & pair[1].values))
        too_few_to_tell = len(self._table.rows) < _NAMED
        have_stations = one.station_share and other.station_share
        return [one, other] if one.values & other.values or too_few_to_tell or have_stations else []

    def find_stations(self) -> None:
        """Find one column of stations, or the two ends of trips, or stations that head counts."""
        self._count_under_stations()
        given = [self.cast[role] for role in _STATIONS if role in self.cast]
        candidates = [*given, *self._candidates_for_stations()]
        if len(given) == 2 or "station" in self.cast or not candidates:
            return
        first, *others = candidates
        if any(each.station for each in self.counted):
            if not given and first.station_share >= _MOSTLY:
                self._give("destination" if _lean(first) < 0 else "origin", first)
            return
        other_ends = [column for column in others if self._is_other_end(first, column)]
        if not other_ends:
            self.cast = {role: column for role, column in self.cast.items() if column is not first}
            self._give("station", first)
            return
        opposed = [column for column in other_ends if _lean(first) * _lean(column) < 0]
        second = (opposed or other_ends)[0]
        if given:
            self._give("origin" if "destination" in self.cast else "destination", second)
            return
        of_stations = [column for column in other_ends if column.station_share >= _MOSTLY]
        if not opposed and len(of_stations) > 1:
            cause = tr("it cannot be told which columns are the origin and the destination")
            raise self._question(cause, [first, *other_ends])
        origin, destination = sorted((first, second), key=lambda each: (-_lean(each), each.number))
        self._give("origin", origin)
        self._give("destination", destination)

    def _count_under_stations(self) -> None:
        """Take the columns of numbers as counts, if stations head several of them."""
        across = {
            column: name
            for column in self._unbanded(Holds.NUMBER)
            if (name := self._table.heads_a_station(column))
        }
        if len(across) < 2 or self.counted:
            return
        leftmost = min(column.number for column in across)
        for column in self._holding(Holds.NUMBER):
            strengths = [column.hints[role] for role in ("start", "other", "day", "amount")]
            is_other = is_total(column.heading) or WHOLE in strengths
            could_be_station = column.number > leftmost and column.heading and not is_other
            if column in across or could_be_station:
                name = across.get(column, column.heading)
                self._count(column, gate_in(column.heading.replace(name, "")), station=name)

    def _is_other_end(self, first: Column, other: Column) -> bool:
        """Tell whether a column holds the other end of the trips that the `first` has one end of.

        A district, or a station's code, has one value for each station. A destination has many, and
        most are stations.
        """
        if _lean(first) * _lean(other) > 0:
            return False
        counts_gates = any(gate_in(column.heading, WORD) for column in self._holding(Holds.NUMBER))
        if other.holds != Holds.NUMBER and other.station_share < _MOSTLY * first.station_share:
            if _lean(other) and not counts_gates and len(other.values) > 1:
                raise self._question(
                    tr("most cells of this column are no stations of the network"), [other]
                )
            return bool(_lean(other)) and not counts_gates
        if _lean(first) * _lean(other) < 0:
            return True
        if other.hints["other"] or (other.holds == Holds.NUMBER) != (first.holds == Holds.NUMBER):
            return False
        keys = Keys(self._table, [first])
        if keys.repeats(other) < keys.repeats():  # some station comes with several of its values
            return len(other.values) > 1 and not Keys(self._table, [other]).decides(first)
        names_no_end = not _lean(first) and not _lean(other)
        if keys.decides(other) or counts_gates or (first.hints["station"] and names_no_end):
            return False
        if len(first.values) >= _NAMED and names_no_end:
            raise self._question(
                tr("it cannot be told whether these are the two ends of trips"), [first, other]
            )
        return True

    def find_labels(self) -> None:
        """Find the columns of the date, the day type, the gate and the card."""
        for role, kind in (("date", Holds.DATE), ("day", Holds.DAY), ("gate", Holds.GATE)):
            found = self._holding(kind)
            is_needless = role in self.cast or (role == "gate" and "destination" in self.cast)
            if found and not is_needless:
                self._give(role, max(found, key=lambda each: (each.hints[role], len(each.values))))
        if "date" not in self.cast:
            self._give_by_heading("day")
        if "gate" in self.cast:
            self._give_by_heading("card")

    def _give_by_heading(self, role: str) -> None:
        rival_roles = ("start", *_COUNTS, "amount")
        headed = []
        for column in self._holding(Holds.TEXT, Holds.NUMBER):
            has_rival = any(column.hints[other] for other in rival_roles)
            if column.hints[role] >= WORD and not has_rival:
                headed.append(column)
        if headed and role not in self.cast:
            self._give(role, max(headed, key=lambda column: column.hints[role]))

    def find_times(self) -> None:
        """Find the columns of the start, and the end of the band or the time of exit."""
        is_across = any(column.number in self._bands for column in self._holding(Holds.NUMBER))
        times = self._holding(Holds.TIME)
        if not is_across:
            times += [
                column
                for column in self._holding(Holds.NUMBER, Holds.TEXT)
                if _is_headed_as_time(column)
            ]
        has_choice = len(times) > 2

        def unlike_a_start(column: Column) -> tuple[bool, int, int, int]:
            is_constant = len(column.values) == 1
            return (
                is_constant and has_choice,
                -_lean_to_start(column),
                _earliest(column),
                column.number,
            )

        times.sort(key=unlike_a_start)
        if "start" not in self.cast and times and not (is_across and len(times[0].values) == 1):
            self._give("start", times.pop(0))
        start = self.cast.get("start")
        if start:
            for column in times:
                self._give_later_time(start, column)
        dated = list(filter(_has_dates, self._holding(Holds.TIME)))
        if dated and "date" not in self.cast and not (start and _has_dates(start)):
            self._give("date", dated[0])

    def _give_later_time(self, start: Column, column: Column) -> None:
        """Take a further column of times as the time of exit or the band's end, if it is one."""
        said = column.hints
        says_exit = said["exit_time"] > max(said["end"], said["start"] - 1)
        says_end = said["end"] >= max(1, said["start"])
        if says_exit and "exit_time" not in self.cast:
            self._give("exit_time", column)
        elif "end" not in self.cast and (says_end or self._ends(start, column)):
            self._give("end", column)

    def _ends(self, start: Column, column: Column) -> bool:
        """Tell whether a column of times with no known heading follows each start."""
        are_alike = column.holds == start.holds and _has_dates(column) == _has_dates(start)
        pairs = set(zip(start.cells, column.cells, strict=False))
        always_differs = all(one != other for one, other in pairs)
        goes_with_start = len(pairs) <= len(start.values) + 1
        return are_alike and not column.hints["start"] and always_differs and goes_with_start

    def find_counts(self) -> None:
        """Find the columns that count riders and, among the numbers that are left, the hour."""
        if not self.counted:
            self._count_by_heading()
        self._find_hour()
        if not self.counted and "card" not in self.cast:
            self._count_the_likeliest()

    @property
    def _is_pairs(self) -> bool:
        return self.cast.keys() >= {"origin", "destination"}

    def _count_by_heading(self) -> None:
        """Take the columns as counts that are headed by bands, by days, or by words for gates."""
        numbers = [column for column in self._holding(Holds.NUMBER) if not is_total(column.heading)]
        plain = [column for column in numbers if not column.hints["other"]]
        by_band = [column for column in numbers if column.number in self._bands]
        by_day = [column for column in plain if day_in(column.heading)]
        if len(by_band) > 1:
            chosen = by_band
        elif len(by_day) > 1:
            chosen = by_day
        elif self._is_pairs:
            chosen = []
        else:
            chosen = self._one_for_each_gate(
                [column for column in plain if gate_in(column.heading)]
            )
        for column in chosen:
            self._count(column, "" if self._is_pairs else gate_in(column.heading))

    def _one_for_each_gate(self, gated: list[Column]) -> list[Column]:
        by_gate: dict[str, list[Column]] = {"entries": [], "exits": []}
        for column in gated:
            by_gate[gate_in(column.heading)].append(column)
        if all(len(own) <= 1 for own in by_gate.values()):
            return gated
        return [self._best_count(own) for own in by_gate.values() if own]

    def _count_the_likeliest(self) -> None:
        """Take the column that looks most like a count, or several that are named periods."""
        numbers = self._holding(Holds.NUMBER)
        keys = self._keys()
        likely = [column for column in numbers if _count_score(column, keys) >= 0]
        has_many_times = "start" in self.cast and len(self.cast["start"].values) > keys.MOST_BANDS
        is_rides = "exit_time" in self.cast or (self._is_pairs and has_many_times)
        if is_rides:
            likely = list(filter(_is_headed_as_count, likely))
        periods = [column for column in likely if column.heading and not is_total(column.heading)]
        are_periods = len(periods) > 1 and not any(map(_is_headed_as_count, periods))
        if self._is_pairs and "start" not in self.cast and are_periods:
            headings = [column.heading for column in periods]
            bands = named_bands(self._file, headings, self._choices.periods)
            for column in periods:
                self._count(column, band=bands[column.heading])
        elif likely or (numbers and not is_rides):
            self._count(self._best_count(likely or numbers))
        else:
            for column in self._free:
                if column.hints["passengers"] or column.hints["amount"] == WHOLE:
                    self._count(column)  # reading it will name the cell that is no number
                    break

    def _best_count(self, columns: Sequence[Column]) -> Column:
        keys = self._keys()
        scores = {column: _count_score(column, keys) for column in columns}
        best, *rivals = front_runners(scores, _CLEAR_LEAD)
        is_headed_otherwise = len(self._table.rows) > _NAMED and best.hints["other"]
        if rivals or (is_headed_otherwise and _count_score(best, keys) < 0):
            raise self._question(
                tr("it cannot be told which column counts the passengers"), [best, *rivals]
            )
        return best

    def _find_hour(self) -> None:
        """Find the hour, where there is no column of times.

        It is a column of small whole numbers, if the same stations come again for each.
        """
        if "start" in self.cast or any(each.band for each in self.counted):
            return
        numbers = self._holding(Holds.NUMBER)
        keys = self._keys()
        labels = [self.cast[role] for role in ("date", "day", "gate") if role in self.cast]
        hours = [
            column
            for column in numbers
            if column.could_be_hours
            and not column.hints
            and not keys.is_counter(column)
            and not keys.decides(column)
        ]
        rows = len(self._table.rows)
        recurring = hours
        if rows > _NAMED:
            recurring = [column for column in hours if 2 * len(column.values) <= rows]
        telling = [column for column in recurring if not keys.repeats(*labels, column)]
        others = (other for other in numbers if other not in telling[:1])
        leaves_a_count = len(numbers) > 1 and any(
            _count_score(other, keys) >= 0 for other in others
        )
        if not self.counted and not leaves_a_count:
            return
        if len(telling) == 2:
            start, end = sorted(telling, key=_earliest)
            if _are_an_hour_apart(start, end):
                self._give("start", start)
                self._give("end", end)
        elif len(telling) == 1:
            is_all_but_the_count = len(numbers) == (1 if self.counted else 2)
            if keys.repeats(*labels) or is_all_but_the_count:
                self._give("start", telling[0])

    def check_the_rest(self) -> list[Column]:
        """Return the columns whose rows are added up.

        One that may part day types or gates is asked about.
        """
        if not self.counted or "exit_time" in self.cast:
            return []
        keys = self._keys()
        labels = [column for role, column in self.cast.items() if role not in _STATIONS]
        dates = self.cast.get("date")
        if dates and len(dates.values) > 1 and keys.is_large:
            is_named = dates.hints["date"] or self._choices.role_of(dates.number, dates.heading)
            tells_rows_apart = keys.repeats(*(other for other in labels if other is not dates))
            if not is_named and not tells_rows_apart:
                cause = tr("it cannot be told whether these are the dates of the trips")
                raise self._question(cause, [dates])
        parting = keys.parting(labels, self._free)
        for column in parting:
            names_groups = any(hints(value)["group"] for value in column.values)
            is_additive = column.hints["group"] or names_groups
            if not is_additive or column.hints["month"] or column.holds == Holds.MONTH:
                values = first_few(sorted(column.values), _NAMED)
                cause = tr(
                    "the same trips come again for each of {values}, which may be day types, in "
                    "this column",
                    values=values,
                )
                raise self._question(cause, [column])
        return parting

    def layout(self, added_up: list[Column]) -> Layout:
        """Return the roles as they were given out."""
        table = self._table
        roles = {column.number: role for role, column in self.cast.items()}
        roles |= {each.column: each.gate or "passengers" for each in self.counted}
        by_role: dict[str, list[str]] = {}
        for column in table.columns:
            if column.cells or column.number in roles:
                role = role_names().get(roles.get(column.number, ""), tr("not used"))
                if column in added_up:
                    role = tr("added up")
                by_role.setdefault(role, []).append(column.name)
        parts = "; ".join(
            f"{role}: {first_few(names, len(names) if role == tr('not used') else _NAMED)}"
            for role, names in by_role.items()
        )
        numbers = {role: column.number for role, column in self.cast.items()}
        records = Records(self._file, numbers, table.rows)
        account = tr("{file}, columns: {parts}", file=self._file, parts=parts)
        summed = [column.number for column in (*added_up, *self.ignored)]
        titles = [*table.titles, table.sheet.title]
        return Layout(records, self.counted, titles, summed, roles, account)


def _has_dates(column: Column) -> bool:
    return any(possible_dates(column.cells[:1]))


def _lean(column: Column) -> int:
    """Return a number above 0 if a column's heading says origin, and below if destination."""
    return column.hints["origin"] - column.hints["destination"]


def _lean_to_start(column: Column) -> int:
    said = column.hints
    return said["start"] - max(said["end"], said["exit_time"]) - said["other"]


def _earliest(column: Column) -> int:
    """Return the earliest time in a column's first rows, by which a start is told from an end."""
    clock = TimeReader(column.cells)
    times = []
    for cell in column.cells[:_NAMED]:
        with suppress(InputError):
            times.append(bare_hour(cell) or clock(cell) or 0)
    return min(times, default=0)


def _are_an_hour_apart(earlier: Column, later: Column) -> bool:
    """Tell whether two columns of whole hours differ by one in every row."""
    rows = zip(earlier.cells, later.cells, strict=False)
    return all(int(end) == int(start) + 1 for start, end in rows)


def _is_headed_as_station(column: Column, table: Table) -> bool:
    said = column.hints
    strength = max(said[role] for role in _STATIONS)
    if column.holds != Holds.NUMBER:
        if column.station_share:
            return strength > 0
        is_one_other_thing = said["other"] and len(column.values) == 1
        return strength >= WORD and not is_one_other_thing
    counts_or_times = any(said[role] >= strength for role in (*_COUNTS, "amount", "start", "end"))
    are_codes = all(cell.isdecimal() for cell in column.values)
    are_known = sum(map(table.is_station, column.cells)) >= _MOSTLY * len(column.cells)
    if not are_codes or strength < WORD:
        return False
    names_an_end = abs(_lean(column)) == WHOLE
    names_a_gate = bool(said["entries"] or said["exits"])
    return not counts_or_times or (are_known and names_an_end and not names_a_gate)


def _is_headed_as_count(column: Column) -> bool:
    return bool(column.hints["passengers"] or column.hints["amount"])


def _is_headed_as_time(column: Column) -> bool:
    said = column.hints
    strength = max(said[role] for role in ("start", "end", "exit_time"))
    strongest_rival = max(said[role] for role in (*_COUNTS, "amount", "other"))
    is_count = column.holds == Holds.NUMBER and strongest_rival >= min(strength, WORD)
    could_hold_times = column.could_be_hours or column.holds == Holds.TEXT
    is_likely = strength == WHOLE or (strength == WORD and could_hold_times)
    return is_likely and not is_count


def _count_score(column: Column, keys: Keys) -> int:
    """Return points for how much a column of numbers looks like a count of riders.

    One below 0 is something else.
    """
    said = column.hints
    named = max(2 * said["passengers"], said["amount"], said["entries"] * (said["entries"] >= WORD))
    if named and not (said["other"] >= WORD and not said["passengers"]):
        return named - said["other"]
    is_idle = (
        said["other"]
        or keys.is_counter(column)
        or keys.decides(column)
        or (keys.is_large and len(column.values) == 1)
    )
    return -1 if is_idle else 0


def find_layout(table: Table, choices: TripChoices) -> Layout | None:
    """Return how a list of trips, counts or taps is read, or None if the table is no such list."""
    casting = _Casting(table, choices)
    casting.find_stations()
    in_a_column = any(role in casting.cast for role in _STATIONS)
    in_headings = any(each.station for each in casting.counted)
    if not in_a_column and not in_headings:
        return None
    casting.find_labels()
    casting.find_times()
    casting.find_counts()
    roles = casting.cast.keys()
    is_rides = roles >= {"origin", "destination", "start"} or roles >= {"station", "start", "gate"}
    return casting.layout(casting.check_the_rest()) if casting.counted or is_rides else None
