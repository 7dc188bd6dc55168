"""Where stations stand on the map, and the track between them."""

from itertools import pairwise

import numpy as np

from core.arrays import Floats
from core.model.values.events import arrival_of, departure_of
from core.model.values.network import one_way
from core.model.values.project import Project

_KM_PER_DEGREE = 111.195
_KM_PER_SECOND = 0.01  # of running time, to size an automatic layout
# Stations with no line in common lie closer than by track, so lines run straight and cross.
_ROUND_A_CORNER = 0.75
_LARGE = 400  # stations; a larger network is relaxed for fewer rounds


def tracks(project: Project) -> dict[tuple[int, int, int], int]:
    """Return each (line, station, later station in the network's order) that trains or plans join,
    with a running time.
    """
    network = project.network
    table = project.timetable
    station = network.stop_station[table.stop]
    line = np.repeat(
        np.array([network.line_index[train.line] for train in table.trains], np.int64), table.counts
    )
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
        stations, times, _ = one_way(planned.itinerary, 0) if planned.itinerary else ([], [], [])
        found |= {
            (number, *map(network.station_index.__getitem__, step)): time
            for step, time in zip(pairwise(stations), times, strict=True)
        }
    return {(line, min(a, b), max(a, b)): time for (line, a, b), time in found.items() if a != b}


def station_points(project: Project) -> Floats:
    """Return, per station, km east and north: where the user put it, or by its coordinates, or laid
    out from the track.
    """
    stations = project.network.stations
    map_points = np.array([(station.lon, station.lat) for station in stations], float).reshape(
        -1, 2
    )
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
    import networkx as nx  # slow to import, and most networks have coordinates

    graph = nx.Graph()
    graph.add_nodes_from(range(len(map_points)))
    on_line = np.zeros((len(map_points), len(project.network.lines)), np.float32)
    for (line, a, b), time in tracks(project).items():
        graph.add_edge(a, b, weight=max(0.3, time * _KM_PER_SECOND))
        on_line[[a, b], line] = 1
    index = project.network.station_index
    graph.add_weighted_edges_from(
        (index[t.source.station], index[t.target.station], 0.1) for t in project.network.transfers
    )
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
            map_points[group, 0] += right + 1.5 - map_points[group, 0].min()
        else:
            start += (map_points[group][~free] - start[~free]).mean(axis=0)
            map_points[group] = _relaxed(
                np.where(free[:, None], start, map_points[group]), distance, free
            )
        right = max(right, map_points[group, 0].max())
    return map_points


def _scaled(distance: Floats) -> Floats:
    """Place stations by classical multidimensional scaling of their distances.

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
