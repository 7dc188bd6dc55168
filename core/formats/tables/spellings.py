"""Stations that are spelt in two ways. Interchanges hang on names, so these matter."""

from collections import defaultdict
from collections.abc import Mapping
from difflib import SequenceMatcher
from itertools import combinations, pairwise
from typing import NamedTuple

from core.formats.reading import Notes
from core.formats.tables.draft import DraftTrain, folded
from core.model.names import bare_name
from core.text import tr

_NEARLY = 0.88  # of their letters in common: one slip in a name of eight
_MOST_COMPARED = 1500  # stations, beyond which comparing each with each would take long


class Spelling(NamedTuple):
    """Two names that may be one station."""

    name: str
    usual: str
    merged: bool


def _alike(one: str, other: str) -> bool:
    if one == other:
        return True
    matcher, digits = SequenceMatcher(None, one, other), [[c for c in name if c.isdigit()] for name in (one, other)]
    return (
        digits[0] == digits[1]
        and matcher.real_quick_ratio() >= _NEARLY
        and matcher.quick_ratio() >= _NEARLY
        and matcher.ratio() >= _NEARLY
    )


def merge_spellings(trains: list[DraftTrain], chosen: Mapping[str, str], notes: Notes) -> list[Spelling]:
    """Merge those that are `chosen`, and those that stand at one place of one line. Returns all that are on offer."""
    patterns = {(train.line, tuple(call.station for call in train.calls if not call.station_id)) for train in trains}
    names = {
        folded(call.station): call.station for train in reversed(trains) for call in train.calls if not call.station_id
    }
    on_trains, beside = defaultdict(set), defaultdict(set)
    for number, (line, stations) in enumerate(patterns):
        for station in stations:
            on_trains[folded(station)].add(number)
        for one, other in (*pairwise(stations), *pairwise(stations[::-1])):
            beside[folded(one)].add((line, bare_name(other)))
    bare = {
        key: bare_name(name) or key for key, name in sorted(names.items(), key=lambda item: (len(item[1]), item[1]))
    }
    found, renamed = list[Spelling](), {folded(name): usual for name, usual in chosen.items()}
    for usual, other in combinations(bare, 2):
        similar = _alike(bare[usual], bare[other]) if len(bare) <= _MOST_COMPARED else bare[usual] == bare[other]
        if not similar or on_trains[usual] & on_trains[other] or any(offer.name == names[other] for offer in found):
            continue
        # Branches may end at like names, such as Terminal (North) and Terminal (South); but then neither is plain.
        plain = usual.replace(" ", "") in other.replace(" ", "") or "(" not in folded(names[usual])
        if other not in renamed and bare[usual] == bare[other] and plain and beside[usual] & beside[other]:
            renamed[other] = names[usual]
        found.append(Spelling(names[other], names[usual], folded(renamed.get(other, "")) == usual))
    for name, usual, merged in found:
        if name not in chosen:
            kind = (
                tr("{usual} and {name} may be one station, and were taken as one")
                if merged
                else tr("{usual} and {name} may be one station. They were kept apart; the import dialog can merge them")
            )
            notes.add(kind.format(usual=usual, name=name), kind)
    for call in (call for train in trains for call in train.calls if not call.station_id):
        call.station = renamed.get(folded(call.station), call.station)
    return found
