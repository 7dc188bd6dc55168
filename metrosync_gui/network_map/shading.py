"""This works out what the map's discs show."""

import math
from collections.abc import Mapping

import numpy as np

from core.analysis.transfers import InterchangeTally
from core.model.values.clock import format_duration
from core.text import tr
from metrosync_gui.network_map.picture import Emphasis

_TOP = 0.9  # the quantile that gets the worst colour: a few extremes would pale the rest


def shading_names() -> dict[str, str]:
    """Return the shadings' names, by their keys in the preferences."""
    return {
        "missed": tr("Missed connections"),
        "waits": tr("Transfer waits"),
        "riders": tr("Time that riders save"),
        "none": tr("Lines only"),
    }


def by_missed(tallies: Mapping[str, InterchangeTally]) -> Emphasis:
    """Shade the interchanges by the share of their feeders that have no sync."""
    shares = {station: tally.missed / tally.feeders for station, tally in tallies.items()}
    key = tuple(tr("{share:.0%} missed", share=share) for share in (0, 0.5, 1))
    return Emphasis(badness=shares, key=key)


def by_wait(tallies: Mapping[str, InterchangeTally], usual: float) -> Emphasis:
    """Shade the interchanges by their mean wait, up to twice the `usual` one in seconds.

    So the scale holds from plan to plan.
    """
    worst = 60 * max(1, math.ceil(2 * usual / 60))
    key = tuple(
        tr("{duration} wait", duration=format_duration(wait)) for wait in (0, worst / 2, worst)
    )
    badness = {station: tally.wait / worst for station, tally in tallies.items()}
    return Emphasis(badness=badness, key=key)


def by_time_saved(seconds: Mapping[str, float]) -> Emphasis:
    """Shade the stations by what each of their riders saves.

    None is marked if nobody's time changes.
    """
    if not any(seconds.values()):
        return Emphasis()
    scale = max(1, math.ceil(np.quantile(np.abs([0, *seconds.values()]), _TOP)))
    key = tr("{seconds} s saved", seconds=scale), "0", tr("{seconds} s lost", seconds=scale)
    badness = {station: 0.5 - saved / scale / 2 for station, saved in seconds.items()}
    return Emphasis(badness=badness, key=key)
