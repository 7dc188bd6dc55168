"""How events are numbered.

Each call has two, so that a train's events lie in the order in which they happen.
"""

from typing import TypeVar

from core.arrays import Ints

ARRIVAL, DEPARTURE = 0, 1  # the two sides of a call
Numbers = TypeVar("Numbers", int, Ints)


def call_of(event: Numbers) -> Numbers:
    """Return the call that an arrival or a departure belongs to."""
    return event >> 1


def arrival_of(call: Numbers) -> Numbers:
    """Return the event at which a call begins."""
    return 2 * call


def departure_of(call: Numbers) -> Numbers:
    """Return the event at which a call ends."""
    return 2 * call + 1
