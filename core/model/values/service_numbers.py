"""This numbers the services, each of which is one direction of one line.

A line's two services have neighbouring numbers, so what is kept per service lies in the order of
the lines.
"""

from typing import TypeVar

from core.arrays import Ints

DIRECTIONS = (0, 1)
Numbers = TypeVar("Numbers", int, Ints)


def service_of(line: Numbers, direction: Numbers | int) -> Numbers:
    """Return the number of the service in one direction of the line with this number."""
    return 2 * line + direction


def line_of(service: Numbers) -> Numbers:
    """Return the number of the line that a service belongs to."""
    return service // 2


def direction_of(service: Numbers) -> Numbers:
    """Return which of the `DIRECTIONS` a service runs in."""
    return service % 2
