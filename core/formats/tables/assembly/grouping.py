"""This gives each train of some tables its day type and its line.

What a table or the user states is kept. For the rest, titles give names, and the stations decide:
parts that serve the same stations the other way are one line. Parts that serve them the same way at
the same hours may be two day types or two lines, and if their titles do not say, the user is asked.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from itertools import combinations
from pathlib import Path

from core.errors import Question
from core.formats.gtfs.lines import without_direction
from core.formats.reading import Notes
from core.formats.tables.cells.values import possible_dates
from core.formats.tables.draft import DraftCall, DraftTrain, folded
from core.formats.tables.words import day_in, line_in, says
from core.model.lookups.directions import agreement
from core.model.lookups.interchanges import name_key
from core.model.values.network import unused_id
from core.text import first_few, tr

_SAME_STATIONS = 0.75  # of all that two parts serve, for them to be one line
_MANY_STATIONS = 0.5  # of the longer part's; two lines that share more are worth a note
_SAME_HOURS = 0.5  # of the shorter part's span
_NAMED = 5  # in a note


@dataclass(eq=False)
class _Group:
    """These are the trains under one title on one sheet."""

    shown: str
    name: str  # of its line, as far as the titles say
    trains: list[DraftTrain]

    @cached_property
    def patterns(self) -> set[tuple[str, ...]]:

        def key(call: DraftCall) -> str:
            return name_key(call.station) or call.station

        return {tuple(map(key, train.calls)) for train in self.trains}

    @cached_property
    def stations(self) -> set[str]:
        return {station for pattern in self.patterns for station in pattern}

    @cached_property
    def span(self) -> tuple[int, int]:
        starts = [train.calls[0].departure for train in self.trains]
        return min(starts), max(starts)

    def same_stations(self, other: "_Group") -> bool:
        shared = self.stations & other.stations
        return len(shared) >= _SAME_STATIONS * len(self.stations | other.stations)

    def clashes(self, other: "_Group") -> bool:
        """Tell whether both groups run the same stations the same way, at the same hours of a
        day.
        """
        if self.trains[0].day != other.trains[0].day or not self.same_stations(other):
            return False
        start, end = self.span
        other_start, other_end = other.span
        overlap = min(end, other_end) - max(start, other_start)
        shorter = min(end - start, other_end - other_start)
        longest = max(other.patterns, key=len)
        if overlap < _SAME_HOURS * shorter:
            return False
        return any(agreement(pattern, longest) > 0 for pattern in self.patterns)


def _file_stem(train: DraftTrain) -> str:
    sheet = train.part.sheet
    return Path(sheet.name.removesuffix(f" [{sheet.title}]")).stem


def _are_kinds_of_train(trains: list[DraftTrain]) -> bool:
    """Tell whether what a sheet gives as days are kinds of train, such as Local and Express.

    Day types run the same stops as each other, and often under the same numbers. Kinds of train do
    neither.
    """
    values = {train.day for train in trains} - {""}
    choices = trains[0].part.choices
    if len(values) < 2 or "day" in (*choices.columns.values(), *choices.rows.values()):
        return False
    if any(map(day_in, values)):
        return False
    if any(any(possible_dates([value])) for value in values):
        return False
    if any(says("kind", value) for value in values):
        return True
    patterns = {(tuple(call.station for call in train.calls), train.day) for train in trains}
    numbers = {(train.id, train.day) for train in trains}
    pattern_recurs = len({pattern for pattern, _ in patterns}) < len(patterns)
    number_recurs = len({number for number, _ in numbers}) < len(numbers)
    return not pattern_recurs and not number_recurs


def _drop_kinds_of_train(trains: list[DraftTrain], notes: Notes) -> None:
    by_sheet = defaultdict(list)
    for train in trains:
        by_sheet[train.file].append(train)
    for file, own in by_sheet.items():
        if _are_kinds_of_train(own):
            names = first_few(list(dict.fromkeys(train.day for train in own if train.day)), _NAMED)
            notes.add(
                tr(
                    "{file}: {names} were taken for kinds of train, and not for days",
                    file=file,
                    names=names,
                )
            )
            for train in own:
                train.day = ""


def _assign_days(trains: list[DraftTrain]) -> None:
    dated = len({train.date for train in trains}) > 1
    spelling = dict[str, str]()
    titled: dict[object, str] = {}
    for train in trains:
        part = train.part
        if part not in titled:
            titled[part] = (
                day_in(part.title) or day_in(part.sheet.title) or day_in(_file_stem(train))
            )
        date = str(train.date or "") if dated else ""
        day = part.choices.day or train.day or titled[part] or date
        train.day = spelling.setdefault(folded(day), day)


def _part_by_labels(trains: list[DraftTrain]) -> None:
    """Make each label the title of a part, where only labels tell train numbers apart."""

    def number(train: DraftTrain) -> tuple[str, ...]:
        return train.part.sheet.name, train.day, train.line, train.direction, train.id

    numbered = [train for train in trains if train.id]
    numbers = {number(train) for train in numbered}
    labelled = {(number(train), train.label) for train in numbered}
    if len(numbers) < len(labelled) == len(numbered):
        for train in trains:
            if train.label:
                train.part = replace(train.part, title=train.label)


def _groups(trains: list[DraftTrain]) -> list[_Group]:
    found = defaultdict(list)
    for train in trains:
        found[train.part.sheet.name, train.part.title, train.day].append(train)
    titles = Counter(sheet for sheet, _, _ in found)
    groups = []
    for (sheet, title, _), own in found.items():
        part = own[0].part
        by_title = line_in(title)
        by_sheet = line_in(part.sheet.title)
        in_workbook = part.sheet.title != _file_stem(own[0])
        sheet_is_one_part = in_workbook and titles[sheet] == 1 and len(titles) > 1
        name = (by_sheet or by_title) if sheet_is_one_part else (by_title or by_sheet)
        shown = title if titles[sheet] > 1 and title else part.sheet.title
        groups.append(_Group(shown, name, own))
    return groups


def _shared(names: list[str]) -> str:
    """Return the words that all the names have."""
    words = [name.replace("_", " ").split() for name in names]
    in_all = set(words[0]).intersection(*words)
    shared = [word for word in words[0] if word in in_all]
    return " ".join(shared).strip(" -–,:;·")


def _most_like(group: _Group, sets: list[list[_Group]]) -> list[_Group]:
    """Return the set of groups whose first has the title that is most like this group's."""

    def likeness(others: list[_Group]) -> float:
        return SequenceMatcher(None, others[0].shown, group.shown).ratio()

    return max(sets, key=likeness)


def _as_days(groups: list[_Group]) -> None:
    """Put parts that clash on different days.

    Each other part joins the day whose title is most like its own.
    """
    days: list[list[_Group]] = []
    for group in groups:
        free = [day for day in days if not any(group.clashes(other) for other in day)]
        if free:
            _most_like(group, free).append(group)
        else:
            days.append([group])
    names = [_shared([group.shown for group in day]) for day in days]
    for day, name in zip(days, names, strict=True):
        for group in day:
            group.name = ""
            for train in group.trains:
                train.day = name if name and names.count(name) == 1 else day[0].shown


def _take_choices(train: DraftTrain) -> None:
    choices = train.part.choices
    if choices.line:
        train.line = choices.line
        train.line_id = ""
    if choices.direction is not None:
        train.direction = str(choices.direction)
    if train.line and not train.direction and not train.line_id:
        train.line = without_direction(train.line)


def _settle_clashes(groups: list[_Group], alike: str | None) -> set[frozenset[_Group]]:
    """Settle parts that clash as days or as lines, and return the pairs that are to be lines."""
    clashes = [
        (one, other)
        for one, other in combinations(groups, 2)
        if one.clashes(other) or other.clashes(one)
    ]
    if clashes and alike is None:
        cause = tr(
            "“{one}” and “{other}” serve the same stations the same way at the same hours. Say "
            "whether they are different days, different lines or one timetable (--alike)"
        )
        one, other = clashes[0]
        raise Question(cause.format(one=one.shown, other=other.shown))
    if clashes and alike == "days":
        _as_days(groups)
    return set(map(frozenset, clashes)) if alike == "lines" else set()


def _as_lines(groups: list[_Group], apart: set[frozenset[_Group]]) -> list[list[_Group]]:
    lines: list[list[_Group]] = []
    for group in groups:
        fitting = []
        for line in lines:
            belongs = any(_one_line(group, other) for other in line)
            is_barred = any(frozenset((group, other)) in apart for other in line)
            if belongs and not is_barred:
                fitting.append(line)
        if fitting:
            _most_like(group, fitting).append(group)
        else:
            lines.append([group])
    return lines


def _note_like_lines(lines: list[list[_Group]], notes: Notes) -> None:
    for one, other in combinations([line[0] for line in lines], 2):
        most = max(len(one.stations), len(other.stations))
        if len(one.stations & other.stations) > _MANY_STATIONS * most:
            kind = tr(
                "“{one}” and “{other}” share most of their stations, and were taken as two lines. "
                "If they are one, give both the same line"
            )
            notes.add(kind.format(one=one.shown, other=other.shown), kind)


def _name_line(line: list[_Group], taken: set[str], notes: Notes) -> None:
    stems = [_file_stem(group.trains[0]) for group in line]
    names = [group.name for group in line]
    stem = _shared(stems) or stems[0]
    name = _shared(names) if len(set(names)) > 1 else names[0]
    name = unused_id(name or line_in(stem) or stem.replace("_", " "), taken)
    taken.add(name)
    if len(line) > 1:
        parts = ", ".join(dict.fromkeys(group.shown for group in line))
        notes.add(
            tr("These parts were taken as the one line {line}: {parts}", line=name, parts=parts)
        )
    for group in line:
        for train in group.trains:
            train.line = name


def assign_days_and_lines(trains: list[DraftTrain], alike: str | None, notes: Notes) -> None:
    """Give each part of a table its day type and its line.

    `alike` is the user's answer on parts that clash, if there is one.
    """
    _drop_kinds_of_train(trains, notes)
    _assign_days(trains)
    _part_by_labels(trains)
    for train in trains:
        _take_choices(train)
    groups = _groups([train for train in trains if not train.line])
    apart = _settle_clashes(groups, alike)
    lines = _as_lines(groups, apart)
    taken = {train.line for train in trains}
    if not apart:
        _note_like_lines(lines, notes)
    for line in lines:
        _name_line(line, taken, notes)


def _one_line(one: _Group, other: _Group) -> bool:
    named_alike = folded(one.name) == folded(other.name)
    least_shared = 0 if one.name else 2
    share_enough = len(one.stations & other.stations) >= least_shared
    return one.same_stations(other) or (named_alike and share_enough)
