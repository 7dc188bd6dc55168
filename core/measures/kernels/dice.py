"""Random numbers (SplitMix64). Each job seeds its own, so the result does not depend on the thread that runs it."""

import numpy as np

from core.compiled import Array, inline


@inline
def uniform(dice: Array) -> float:
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def below(dice: Array, count: int) -> int:
    return int(uniform(dice) * count)


@inline
def signed(dice: Array) -> float:
    return 2 * uniform(dice) - 1
