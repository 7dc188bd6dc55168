"""This holds the array types and the few NumPy idioms that the package shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]

# A sort key holds group, time and call in one int64, so that one plain sort orders all three.
CALL_BITS = 24
TIME_BITS = 19


def ranges(starts: Ints, ends: Ints) -> Ints:
    """Return all of range(start, end) for each pair, joined."""
    counts = ends - starts
    before = np.cumsum(counts, dtype=np.int64) - counts
    return np.repeat(starts - before, counts) + np.arange(counts.sum())


def offsets(counts: Ints) -> Ints:
    """Return where each group starts in a flat array, with the total last."""
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def divided_up(values: Ints, divisor: int) -> Ints:
    """Return each value over the `divisor`, rounded up to a whole number."""
    return -(-values // divisor)


def run_starts(values: Ints) -> Bools:
    """Return, per value, whether it differs from the one before it."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def pack(group: Ints, time: Ints | int, call: Ints | int = 0) -> Ints:
    """Return one int64 per row, which sorts by group, then by time, then by call."""
    key = group.astype(np.int64)
    key <<= TIME_BITS
    key += time
    key <<= CALL_BITS
    key += call
    return key


def key_group(key: Ints) -> Ints:
    """Return the group that `pack` put into each key."""
    return key >> (TIME_BITS + CALL_BITS)


def key_time(key: Ints) -> Ints:
    """Return the time that `pack` put into each key."""
    return (key >> CALL_BITS) & ((1 << TIME_BITS) - 1)


def key_call(key: Ints) -> Ints:
    """Return the call that `pack` put into each key."""
    return key & ((1 << CALL_BITS) - 1)


def record(**columns: type) -> np.dtype:
    """Return the type of a row with named columns.

    Kernels read `rows[n].column`, at no cost over a plain array.
    """
    return np.dtype(list(columns.items()), align=True)


def records(dtype: np.dtype, count: int, **columns: Any) -> NDArray[Any]:
    """Return `count` rows of a `record` type. Columns that are not given are zero."""
    rows = np.zeros(count, dtype)
    for name, values in columns.items():
        rows[name] = values
    return rows
