"""This finds stations that are spelt in two ways, which matters as interchanges hang on names."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from itertools import combinations, pairwise
from typing import NamedTuple

from core.formats.reading import Notes
from core.formats.tables.draft import DraftTrain, folded
from core.model.lookups.names import bare_name
from core.text import tr

_NEARLY = 0.88  # of their letters in common: one slip in a name of eight
_MOST_COMPARED = 1500  # stations, beyond which comparing each with each would take long


class Spelling(NamedTuple):
    """These are two names that may be one station."""

    name: str
    usual: str
    merged: bool


def _alike(one: str, other: str) -> bool:
    if one == other:
        return True
    matcher = SequenceMatcher(None, one, other)
    same_digits = list(filter(str.isdigit, one)) == list(filter(str.isdigit, other))
    # The quick ratios are upper bounds, which spare most of the work.
    return (
        same_digits
        and matcher.real_quick_ratio() >= _NEARLY
        and matcher.quick_ratio() >= _NEARLY
        and matcher.ratio() >= _NEARLY
    )


class _Stations:
    """This knows on which runs the stations with no id stand, and beside which others.

    It holds them by their folded names.
    """

    def __init__(self, trains: list[DraftTrain]) -> None:
        runs = [
            (train.line, tuple(call.station for call in train.calls if not call.station_id))
            for train in trains
        ]
        self.names = {
            folded(station): station for _, stations in reversed(runs) for station in stations
        }
        self._on_runs = defaultdict(set)
        self._beside = defaultdict(set)
        for number, (line, stations) in enumerate(set(runs)):
            for station in stations:
                self._on_runs[folded(station)].add(number)
            for one, other in (*pairwise(stations), *pairwise(stations[::-1])):
                self._beside[folded(one)].add((line, bare_name(other)))
        shortest_first = sorted(self.names.items(), key=lambda item: (len(item[1]), item[1]))
        self._bare = {key: bare_name(name) or key for key, name in shortest_first}

    def alike(self) -> Iterator[tuple[str, str]]:
        """Return the pairs of like names that no train calls at both of, the shorter name first."""
        bare = self._bare
        is_similar = _alike if len(bare) <= _MOST_COMPARED else str.__eq__
        for usual, other in combinations(bare, 2):
            if (
                is_similar(bare[usual], bare[other])
                and not self._on_runs[usual] & self._on_runs[other]
            ):
                yield usual, other

    def surely_one(self, usual: str, other: str) -> bool:
        """Tell whether two names are surely those of one station.

        Branches may end at like names, such as Terminal (North) and Terminal (South); but then
        neither is plain.
        """
        is_within = usual.replace(" ", "") in other.replace(" ", "")
        is_plain = is_within or "(" not in folded(self.names[usual])
        share_a_neighbour = bool(self._beside[usual] & self._beside[other])
        return self._bare[usual] == self._bare[other] and is_plain and share_a_neighbour


def _note(spelling: Spelling, notes: Notes) -> None:
    name, usual, merged = spelling
    kind = tr(
        "{usual} and {name} may be one station. They were kept apart; the import dialog can merge "
        "them"
    )
    if merged:
        kind = tr("{usual} and {name} may be one station, and were taken as one")
    notes.add(kind.format(usual=usual, name=name), kind)


def merge_spellings(
    trains: list[DraftTrain], chosen: Mapping[str, str], notes: Notes
) -> list[Spelling]:
    """Merge the spellings that are `chosen`, and those that stand at one position of one line.

    Returns all that are on offer.
    """
    stations = _Stations(trains)
    found = dict[str, Spelling]()
    names = stations.names
    renamed = {folded(name): usual for name, usual in chosen.items()}
    for usual, other in stations.alike():
        if other in found:
            continue
        if other not in renamed and stations.surely_one(usual, other):
            renamed[other] = names[usual]
        found[other] = Spelling(names[other], names[usual], folded(renamed.get(other, "")) == usual)
        if names[other] not in chosen:
            _note(found[other], notes)
    for call in (call for train in trains for call in train.calls if not call.station_id):
        call.station = renamed.get(folded(call.station), call.station)
    return list(found.values())
