"""This is how long work reports its progress, and how it is cancelled."""

from collections.abc import Callable

# This is called with the share done, from 0 to 1. It cancels the work by raising `Cancelled`.
Progress = Callable[[float], None]


class Cancelled(Exception):
    """This is raised by a `Progress` to end the work that calls it."""


def silent(_share: float) -> None:
    """Ignore a report of progress, for a caller that does not watch."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress of a step that takes the whole from `start` to `end`."""
    return lambda share: progress(start + share * (end - start))


def nth_part(progress: Progress, number: int, count: int) -> Progress:
    """Return the progress of one of `count` equal steps, which are numbered from 0."""
    return part(progress, number / count, (number + 1) / count)
