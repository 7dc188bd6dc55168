"""This makes routes into lines: which are rail, which are one line, and which way trips run."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise

from core.model.lookups.directions import agreement, infer_directions
from core.model.values.network import Route, unused_id
from core.text import tr

Pattern = tuple[int, ...]
_DIRECTION_WORDS = re.compile(
    r"\b(?:(?:north|south|east|west|in|out)bound|[nsew]b|up|down|(?:anti|"
    r"counter)?-?clockwise|direction ?[01])\b"
    "|[上下][行り]",
    re.IGNORECASE,
)


def is_rail(mode: int) -> bool:
    """Tell whether a route type, basic or extended, runs on rails.

    Those are tram, metro, rail, cable tram, funicular and monorail.
    """
    return mode in (0, 1, 2, 5, 7, 12) or mode // 100 in (1, 3, 4, 5, 6, 9, 14)


def mode_name(mode: int) -> str:
    """Return the name of a basic or an extended route_type."""
    names = (
        (tr("tram"), (0, 5), (9,)),
        (tr("metro"), (1, 12), (4, 5, 6)),
        (tr("rail"), (2,), (1, 3)),
        (tr("bus"), (3, 11), (2, 7, 8)),
        (tr("ferry"), (4,), (10, 12)),
        (tr("cable car"), (6,), (13,)),
        (tr("funicular"), (7,), (14,)),
    )
    for name, basic, extended in names:
        if mode in basic or mode // 100 in extended:
            return name
    return tr("other")


def without_direction(name: str) -> str:
    """Return a route's name without the words that tell its direction."""
    return " ".join(_DIRECTION_WORDS.sub(" ", name).split()).strip(" -–_,:()") or name


def stem(name: str) -> str:
    """Return a route's name without its variant.

    "RED_Rithala to…", "Yellow-S" and "Line 1 northbound" give "RED", "Yellow" and "Line 1".
    """
    return re.split(r"(?<=\w)\s*[_\-:(]\s*(?=[^\W\d])", without_direction(name))[0].strip()


def _one_line(one: Route, other: Route, patterns: Mapping[str, Sequence[Pattern]]) -> bool:
    colors = {one.color, other.color} - {""}
    if one.agency != other.agency or one.mode != other.mode or len(colors) > 1:
        return False
    if one.name == other.name:
        return True
    mine = patterns[one.id]
    theirs = patterns[other.id]
    for ways in (mine, theirs):
        if any(agreement(pattern, ways[0]) < 0 for pattern in ways):
            return False  # a route that runs both ways is a line of its own
    return stem(one.name).casefold() == stem(other.name).casefold() or mine[0] == theirs[0][::-1]


def _meeting(
    routes: Sequence[Route], patterns: Mapping[str, Sequence[Pattern]]
) -> set[tuple[Route, Route]]:
    """Return the pairs of routes that share a section or a terminus."""
    touching = defaultdict(list)
    for route in routes:
        ways = patterns[route.id]
        sections = {frozenset(step) for way in ways for step in pairwise(way)}
        termini = {frozenset([way[end]]) for way in ways for end in (0, -1)}
        for part in sections | termini:
            touching[part].append(route)
    return {pair for meeting in touching.values() for pair in combinations(meeting, 2)}


def _merged(
    routes: Sequence[Route], patterns: Mapping[str, Sequence[Pattern]]
) -> list[list[Route]]:
    groups = {route.id: [route] for route in routes}
    order = {route.id: number for number, route in enumerate(routes)}
    pairs = list(_meeting(routes, patterns))
    pairs.sort(key=lambda pair: (order[pair[0].id], order[pair[1].id]))
    for one, other in pairs:
        if groups[one.id] is not groups[other.id] and _one_line(one, other, patterns):
            merged = sorted(groups[one.id] + groups[other.id], key=lambda route: order[route.id])
            groups |= dict.fromkeys((route.id for route in merged), merged)
    return [groups[route.id] for route in routes if groups[route.id][0] is route]


def propose_lines(
    routes: Sequence[Route], patterns: Mapping[str, Sequence[Pattern]]
) -> dict[str, str]:
    """Return a line name for each route.

    Routes are merged if they meet, and are one name or one-way parts of one line.
    """
    lines = _merged(routes, patterns)
    names = [_line_name(group) for group in lines]
    repeated = {name for name, count in Counter(names).items() if count > 1}
    proposal: dict[str, str] = {}
    taken: set[str] = set()
    for group, name in zip(lines, names, strict=True):
        told_apart = f"{name} ({group[0].long_name or group[0].id})" if name in repeated else name
        name = unused_id(told_apart, taken)
        taken.add(name)
        proposal |= dict.fromkeys((route.id for route in group), name)
    return proposal


def _line_name(group: list[Route]) -> str:
    if len({route.name for route in group}) == 1:
        return group[0].name
    short_stems = {stem(route.short_name) for route in group}
    long_stems = {stem(route.long_name) for route in group}
    shared = [stems.pop() for stems in (short_stems, long_stems) if len(stems) == 1]
    telling = [name for name in shared if len(name) > 1 or name.isdigit()] or shared
    return (telling[0] if telling else "") or group[0].name


def line_directions(trips: Sequence[tuple[str, int, Pattern]]) -> tuple[list[int], set[str]]:
    """Return the directions of a line's trips, and the routes that were turned round.

    Each trip is given as its route, its direction_id or -1, and its stations. The feed's own ids
    are kept, but for a merged route that numbers its directions the other way round.
    """
    stated: dict[str, dict[Pattern, int]] = defaultdict(dict)
    for route, direction, pattern in trips:
        if direction >= 0:
            stated[route][pattern] = direction
    known: dict[Pattern, int] = {}
    flipped = set()
    for route in sorted(stated, key=lambda route: -max(map(len, stated[route]))):
        longest = max(stated[route], key=len)
        votes = 0
        for other, other_way in known.items():
            sign = 1 if other_way == stated[route][longest] else -1
            votes += sign * agreement(longest, other)
        if votes < 0:
            flipped.add(route)
        known |= {
            pattern: direction ^ (route in flipped) for pattern, direction in stated[route].items()
        }
    inferred = infer_directions((pattern for _, _, pattern in trips), known)
    directions = [
        inferred[pattern] if way < 0 else way ^ (route in flipped) for route, way, pattern in trips
    ]
    return directions, flipped
