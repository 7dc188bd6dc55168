"""This finds where stations stand on the map, and the track between them."""

from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.model.values.events import arrival_of, departure_of
from core.model.values.network import METRES_A_DEGREE, one_way
from core.model.values.project import Project

_KM_PER_DEGREE = METRES_A_DEGREE / 1000
_KM_PER_SECOND = 0.01  # of running time, to size an automatic layout
# Stations with no line in common lie closer than by track, so lines run straight and cross.
_ROUND_A_CORNER = 0.75
# An automatic layout keeps these distances, in km.
_SHORTEST_SECTION = 0.3
_ACROSS_AN_INTERCHANGE = 0.1
_BETWEEN_PARTS = 1.5  # of the network that no track joins
_LARGE = 400  # stations; a larger network is relaxed for fewer rounds


def tracks(project: Project) -> dict[tuple[int, int, int], int]:
    """Return a running time in seconds for each section that a line's trains or itinerary use.

    A section is a line and its two stations, all by number, with the lower station first.
    """
    network = project.network
    table = project.timetable
    station = network.stop_station[table.stop]
    train_line = np.array([network.line_index[train.line] for train in table.trains], np.int64)
    line = np.repeat(train_line, table.counts)
    runs = np.ones(len(station), bool)
    runs[table.start[1:] - 1] = False
    calls = np.flatnonzero(runs)
    ends = (
        np.minimum(station[calls], station[calls + 1]),
        np.maximum(station[calls], station[calls + 1]),
    )
    shape = len(network.lines), len(network.stations), len(network.stations)
    track = np.ravel_multi_index((line[calls], *ends), shape)
    _, firsts = np.unique(track, return_index=True)
    calls = calls[firsts]
    steps = zip(
        line[calls].tolist(), station[calls].tolist(), station[calls + 1].tolist(), strict=True
    )
    running_times = table.base[arrival_of(calls + 1)] - table.base[departure_of(calls)]
    found = dict(zip(steps, running_times.tolist(), strict=True))
    for number, planned in enumerate(network.lines):
        if planned.itinerary:
            stations, times, _ = one_way(planned.itinerary, 0)
            for (one, other), time in zip(pairwise(stations), times, strict=True):
                found[number, network.station_index[one], network.station_index[other]] = time
    return {
        (line, min(one, other), max(one, other)): time
        for (line, one, other), time in found.items()
        if one != other
    }


def station_points(project: Project) -> Floats:
    """Return each station's point on the map, in km east and north.

    It is where the user put it, or else at its coordinates, or else laid out from the track.
    """
    stations = project.network.stations
    degrees = [(station.lon, station.lat) for station in stations]
    map_points = np.array(degrees, float).reshape(-1, 2)
    located = map_points[~np.isnan(map_points).any(axis=1)]
    if len(located):
        lon, lat = located[0]
        km_a_degree_east = _KM_PER_DEGREE * np.cos(np.radians(lat))
        map_points = (map_points - (lon, lat)) * (km_a_degree_east, _KM_PER_DEGREE)
    for number, station in enumerate(stations):
        if station.map_point:
            map_points[number] = station.map_point
    return _lay_out(project, map_points) if np.isnan(map_points).any() else map_points


def _lay_out(project: Project, map_points: Floats) -> Floats:
    """Fill in the `map_points` that are missing, so that distances follow the running times."""
    import networkx as nx  # slow to import, and most networks have coordinates

    graph = nx.Graph()
    graph.add_nodes_from(range(len(map_points)))
    on_line = np.zeros((len(map_points), len(project.network.lines)), np.float32)
    for (line, one, another), time in tracks(project).items():
        graph.add_edge(one, another, weight=max(_SHORTEST_SECTION, time * _KM_PER_SECOND))
        on_line[[one, another], line] = 1
    index = project.network.station_index
    for transfer in project.network.transfers:
        ends = index[transfer.source.station], index[transfer.target.station]
        graph.add_edge(*ends, weight=_ACROSS_AN_INTERCHANGE)
    known = ~np.isnan(map_points[:, 0])
    right = map_points[known, 0].max(initial=0)
    for group in map(sorted, nx.connected_components(graph)):
        if known[group].all():
            continue
        distance = np.zeros((len(group), len(group)))
        for row, station in enumerate(group):
            lengths = nx.single_source_dijkstra_path_length(graph, station)
            distance[row] = [lengths[other] for other in group]
        distance[on_line[group] @ on_line[group].T == 0] *= _ROUND_A_CORNER
        free = ~known[group]
        start = _scaled(distance)
        if free.all():
            map_points[group] = _relaxed(start, distance, free)
            map_points[group, 0] += right + _BETWEEN_PARTS - map_points[group, 0].min()
        else:
            start += (map_points[group][~free] - start[~free]).mean(axis=0)
            start = np.where(free[:, None], start, map_points[group])
            map_points[group] = _relaxed(start, distance, free)
        right = max(right, map_points[group, 0].max())
    return map_points


def _scaled(distance: Floats) -> Floats:
    """Lay stations out by classical multidimensional scaling of their distances.

    A slight scatter is added, so that no two coincide.
    """
    squares = distance**2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    map_points = np.random.default_rng(0).normal(0, 0.01, (len(distance), 2))
    count = min(2, len(distance))
    axes = vectors[:, -count:] * np.sqrt(np.maximum(0, values[-count:]))
    map_points[:, :count] += axes[:, ::-1]  # the longest runs from west to east
    return map_points


def _relaxed(map_points: Floats, distance: Floats, free: np.ndarray) -> Floats:
    """Move the `free` stations towards their distances, by stress majorisation.

    networkx's own layouts of this quality need SciPy, and cannot hold stations still.
    """
    weights = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    rounds = 100 if len(map_points) <= _LARGE else 10
    for _ in range(rounds if len(map_points) > 1 else 0):
        apart = map_points[:, None] - map_points
        length = np.maximum(1e-6, np.linalg.norm(apart, axis=2))
        wanted = map_points + apart * (distance / length)[..., None]
        mean_wanted = np.einsum("ij,ijk->ik", weights, wanted) / weights.sum(axis=1)[:, None]
        map_points[free] = (map_points + mean_wanted)[free] / 2
    return map_points
