"""This tells the two directions of a line apart, where a source does not."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import TypeVar

_GUIDES = 20  # the longest patterns, which are asked first and mostly settle it

Stop = TypeVar("Stop", bound=Hashable)


def agreement(pattern: Sequence[Stop], other: Sequence[Stop]) -> int:
    """Return how far two lists of stations run the same way.

    It is positive for the same way, negative for opposite ways, and 0 if they do not tell.
    """
    shared = set(pattern) & set(other)
    steps = set(pairwise(station for station in other if station in shared))
    own_steps = list(pairwise(station for station in pattern if station in shared))
    same_way = sum((earlier, later) in steps for earlier, later in own_steps)
    other_way = sum((later, earlier) in steps for earlier, later in own_steps)
    return same_way - other_way


def infer_directions(
    patterns: Iterable[tuple[Stop, ...]], known: dict[tuple[Stop, ...], int]
) -> dict[tuple[Stop, ...], int]:
    """Return a direction for each pattern, in step with the `known` ones.

    Without any, the longest has direction 0.
    """
    directions = dict(known)
    unknown = (pattern for pattern in dict.fromkeys(patterns) if pattern not in known)
    pending = sorted(unknown, key=len, reverse=True)

    def vote(pattern: tuple[Stop, ...], among: Iterable[tuple[Stop, ...]]) -> int:
        votes = 0
        for other in among:
            sign = -1 if directions[other] else 1
            votes += sign * agreement(pattern, other)
        return votes

    guides = sorted(directions, key=len, reverse=True)[:_GUIDES]
    while pending:
        undecided = []
        for pattern in pending:
            votes = vote(pattern, guides) or vote(pattern, directions)
            if votes:
                directions[pattern] = int(votes < 0)
            else:
                undecided.append(pattern)
        if len(undecided) == len(pending):
            guides.append(undecided.pop(0))
            directions[guides[-1]] = 0
        pending = undecided
    return directions
