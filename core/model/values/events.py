"""This numbers the events, which are the arrivals and departures of all calls.

Each call has two, so that a train's events lie in the order in which they happen.
"""

from typing import TypeVar

from core.arrays import Ints

ARRIVAL, DEPARTURE = 0, 1  # the two sides of a call
# These pick one side of every call from an array that has a value per event.
ARRIVALS = slice(ARRIVAL, None, 2)
DEPARTURES = slice(DEPARTURE, None, 2)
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


def event_of(call: Numbers, side: int) -> Numbers:
    """Return a call's event on one side, which is `ARRIVAL` or `DEPARTURE`."""
    return 2 * call + side


def event_side(event: Numbers) -> Numbers:
    """Return whether an event is an `ARRIVAL` or a `DEPARTURE`."""
    return event % 2


def events_between(first_call: int, end_call: int) -> slice:
    """Return the slice that holds the events of the calls from `first_call` up to `end_call`."""
    return slice(2 * first_call, 2 * end_call)
