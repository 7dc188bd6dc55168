"""Readings of a table compete.

One that clearly leads is taken, and otherwise the user has to be asked.
"""

from collections.abc import Mapping
from typing import TypeVar

Reading = TypeVar("Reading")


def front_runners(scores: Mapping[Reading, float], clear_lead: float) -> list[Reading]:
    """List the best reading, and after it all that it does not lead clearly.

    A list of one is a winner.
    """
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    return [reading for reading in ranked if scores[ranked[0]] - scores[reading] < clear_lead]
