"""What transfers.txt and pathways.txt say of changing trains."""

from collections.abc import Collection

from core.formats.gtfs.stops import Places
from core.formats.gtfs.table import Table
from core.formats.reading import Notes
from core.model.interchanges import Stated
from core.model.network import metres
from core.model.settings import MAX_SECONDS
from core.text import tr

_WALKING_SPEED = 1.2  # metres a second


def _amount(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if 0 <= value <= MAX_SECONDS else None


def stated_transfers(table: Table, places: Places, notes: Notes) -> list[Stated]:
    stated = []
    names = ("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", "from_route_id", "to_route_id")
    for row, (source, target, kind, time, from_route, to_route, *trips) in table.rows(
        *names, "from_trip_id", "to_trip_id"
    ):
        walk = _amount(time)
        if any(trips) or kind in ("4", "5"):
            notes.row(table.file, row, tr("a transfer between single trips is not used"))
        elif unknown := [stop for stop in (source, target) if stop not in places.all]:
            notes.row(
                table.file, row, tr("the stop “{stop}” is not in stops.txt; the row is not used"), stop=unknown[0]
            )
        else:
            if time and walk is None:
                notes.row(table.file, row, tr("“{text}” is not a walking time; it is not used"), text=time)
            stated.append(
                Stated(source, target, None if walk is None else round(walk), kind == "3", from_route, to_route)
            )
    return stated


def pathway_times(table: Table, places: Places, stops: Collection[str]) -> dict[tuple[str, str], int | None]:
    """The quickest way between each two `stops` that pathways join; None where some part has no time or length."""
    if not len(table):
        return {}
    import networkx as nx  # slow to import, and few feeds have pathways

    graph = nx.DiGraph()
    for _, (source, target, both, time, length) in table.rows(
        "from_stop_id", "to_stop_id", "is_bidirectional", "traversal_time", "length"
    ):
        if source not in places.all or target not in places.all:
            continue
        seconds, distance = _amount(time), _amount(length)
        if seconds is None:
            distance = metres(places.all[source], places.all[target]) if distance is None else distance
            seconds = distance / _WALKING_SPEED if distance else MAX_SECONDS
        # A boarding area stands for its platform.
        ends = [parent if (parent := places.parent.get(end, "")) in stops else end for end in (source, target)]
        for one, other in [ends, ends[::-1]] if both == "1" else [ends]:
            graph.add_edge(one, other, weight=min(seconds, graph.get_edge_data(one, other, {}).get("weight", seconds)))
    return {
        (source, target): round(seconds) if seconds < MAX_SECONDS else None
        for source in stops
        if source in graph
        for target, seconds in nx.single_source_dijkstra_path_length(graph, source).items()
        if target in stops and target != source
    }
