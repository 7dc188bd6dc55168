"""This measures the sections between stops along a feed's shapes."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.errors import InputError
from core.formats.gtfs.source import Source
from core.model.values.network import METRES_A_DEGREE, Network, Stop, metres
from core.model.values.timetable import Timetable

# A length is believed only this close to the straight line. Beyond that the shape is another
# trip's, or is reversed.
_LEAST_DETOUR = 0.8
_MOST_DETOUR = 4


def _shapes(source: Source) -> dict[str, Floats]:
    """Return, by id, each shape's points in order, as rows of latitude and longitude."""
    names = ("shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    table = source.table("shapes.txt", ["shape_id", *names])
    if not len(table):
        return {}
    points = np.stack([table[name].numbers() for name in names], axis=1)
    shape = table["shape_id"]
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    rows = rows[np.lexsort((points[rows, 2], shape.codes[rows]))]
    groups = np.split(rows, np.flatnonzero(np.diff(shape.codes[rows])) + 1)
    return {shape.at(group[0]): points[group, :2] for group in groups if len(group) > 1}


def _along(shape: Floats, stops: Floats) -> Floats:
    """Return how many metres along a shape it comes nearest to each of some stops.

    It is taken to pass them in their order.
    """
    scale = METRES_A_DEGREE * np.array([1, np.cos(np.radians(shape[0, 0]))])
    steps = np.diff(shape, axis=0) * scale
    lengths = np.hypot(*steps.T)
    offsets = (stops[:, None] - shape[:-1]) * scale
    share = np.clip((offsets * steps).sum(axis=2) / np.maximum(1e-9, lengths**2), 0, 1)
    cost = np.linalg.norm(offsets - share[..., None] * steps, axis=2)
    for stop in range(1, len(stops)):
        cost[stop] += np.minimum.accumulate(cost[stop - 1])
    distances = np.zeros(len(stops))
    step = len(steps) - 1
    for stop in reversed(range(len(stops))):
        step = int(cost[stop, : step + 1].argmin())
        distances[stop] = lengths[:step].sum() + share[stop, step] * lengths[step]
    return distances


def section_lengths(
    source: Source, network: Network, table: Timetable, shape_of: Mapping[str, str]
) -> tuple[tuple[str, str, float], ...]:
    """Return the metres from each stop to the next, by their ids.

    `shape_of` gives each trip's shape.

    Sections that no usable shape covers are left out, and are then measured as straight lines.
    """
    try:
        shapes = _shapes(source) if shape_of else {}
    except InputError:
        # Nothing else needs the shapes, so a faulty file does not keep the feed from opening.
        return ()
    lengths: dict[tuple[str, str], float] = {}
    seen = set()
    for train, (first, end) in zip(table.trains, pairwise(table.start.tolist()), strict=True):
        shape = shape_of.get(train.id, "")
        pattern = shape, table.stop[first:end].tobytes()
        if shape in shapes and pattern not in seen:
            seen.add(pattern)
            stops = [network.stops[stop] for stop in table.stop[first:end].tolist()]
            _measure(shapes[shape], stops, lengths)
    return tuple((*section, length) for section, length in sorted(lengths.items()))


def _measure(shape: Floats, stops: list[Stop], lengths: dict[tuple[str, str], float]) -> None:
    """Add the sections between these stops that are not yet among the `lengths`."""
    if all((one.id, other.id) in lengths for one, other in pairwise(stops)):
        return
    coordinates = np.array([(stop.lat, stop.lon) for stop in stops], float)
    if np.isnan(coordinates).any():
        return
    along = np.diff(_along(shape, coordinates)).tolist()
    for (one, other), length in zip(pairwise(stops), along, strict=True):
        straight = metres(one, other) or 0
        if _LEAST_DETOUR * straight <= length <= _MOST_DETOUR * straight:
            lengths.setdefault((one.id, other.id), round(length, 1))
