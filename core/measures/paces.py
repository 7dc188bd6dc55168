"""This gives the riders' walking paces on ordinary days."""

import math
from statistics import NormalDist

import numpy as np

from core.arrays import Ints


def paces(spread: float, count: int) -> list[float]:
    """Return a factor on the walks for each of `count` days, the fastest first.

    They are evenly spaced quantiles of the log-normal pace.
    """
    shares = [(day + 0.5) / count for day in range(count)]
    return [math.exp(spread * NormalDist().inv_cdf(share)) for share in shares]


def paced(walks: Ints, pace: float) -> Ints:
    """Return walking times in seconds at a pace.

    Trains leave on whole seconds, so rounding up misses just the same ones.
    """
    if pace == 1:
        return walks
    return np.ceil(walks * pace - 1e-9).astype(walks.dtype)
