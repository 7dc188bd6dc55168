"""This draws random numbers by SplitMix64.

Each job seeds its own, so the result does not depend on the thread that runs it.
"""

import numpy as np

from core.compiled import Array, inline


@inline
def uniform(stream: Array) -> float:
    """Return a random number from 0 up to 1."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    mantissa = np.int64(bits >> np.uint64(11))  # the 53 bits that a float holds
    return mantissa * 2.0**-53


@inline
def below(stream: Array, count: int) -> int:
    """Return a random whole number from 0 up to `count`."""
    return int(uniform(stream) * count)


@inline
def seed_stream(stream: Array, seed: int, key: int) -> None:
    """Start the stream that belongs to `key`, such as a job's number."""
    stream[0] = np.uint64(seed) + np.uint64(key) * np.uint64(0xD1B54A32D192ED03)


@inline
def signed(stream: Array) -> float:
    """Return a random number from -1 up to 1."""
    return 2 * uniform(stream) - 1
