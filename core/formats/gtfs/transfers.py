"""This reads what transfers.txt and pathways.txt say of changing trains."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from core.formats.gtfs.stops import Locations
from core.formats.gtfs.table import FeedTable, number_in
from core.formats.reading import Notes
from core.model.lookups.stated import Stated
from core.model.values.network import metres
from core.model.values.settings import MAX_SECONDS
from core.model.values.tree import Link, Tie
from core.text import tr, trn

TIMED, MINIMUM, FORBIDDEN, IN_SEAT, REBOARD = "12345"  # the values of transfer_type
_WALKING_SPEED = 1.2  # metres a second
_STAIR = 0.7  # seconds
# These are the seconds for a pathway of which nothing is known but its mode.
_USUAL = {
    "1": 30,  # a walkway
    "2": 20,  # stairs
    "3": 30,  # a travelator
    "4": 30,  # an escalator
    "5": 60,  # a lift
    "6": 5,  # a fare gate
    "7": 5,  # an exit gate
}
TRANSFER_COLUMNS = (
    "from_stop_id",
    "to_stop_id",
    "transfer_type",
    "min_transfer_time",
    "from_route_id",
    "to_route_id",
    "from_trip_id",
    "to_trip_id",
)
PATHWAY_COLUMNS = (
    "from_stop_id",
    "to_stop_id",
    "is_bidirectional",
    "traversal_time",
    "length",
    "stair_count",
    "pathway_mode",
)


def _amount(text: str) -> float | None:
    value = number_in(text)
    return value if 0 <= value <= MAX_SECONDS else None


def _has_stops(
    table: FeedTable, row: int, stops: tuple[str, str], locations: Locations, notes: Notes
) -> bool:
    """Tell whether the stops that a row names are known, and note the first that is not."""
    for stop in stops:
        if stop not in locations.all:
            cause = tr("the stop “{stop}” is not in stops.txt; the row is not used")
            notes.row(table.file, row, cause, stop=stop)
            return False
    return True


def stated_transfers(
    table: FeedTable, locations: Locations, notes: Notes
) -> tuple[list[Stated], list[Link]]:
    """Return the rows about changing, and those about one vehicle's trips."""
    stated = []
    links = []
    for row, cells in table.rows(*TRANSFER_COLUMNS):
        source, target, kind, time, from_route, to_route, from_trip, to_trip = cells
        if kind in (IN_SEAT, REBOARD):
            if from_trip and to_trip:
                tie = Tie.SEATED if kind == IN_SEAT else Tie.REBOARD
                links.append(Link(tie, from_trip, to_trip))
            else:
                cause = tr("a transfer of type {type} must name both trips; the row is not used")
                notes.row(table.file, row, cause, type=kind)
        elif kind not in ("", "0", TIMED, MINIMUM, FORBIDDEN):
            cause = tr("“{text}” is not a transfer_type; the row is not used")
            notes.row(table.file, row, cause, text=kind)
        elif _has_stops(table, row, (source, target), locations, notes):
            walk = _amount(time)
            if time and walk is None:
                cause = tr("“{text}” is not a walking time; it is not used")
                notes.row(table.file, row, cause, text=time)
            unstated = 0 if kind == TIMED else None
            seconds = unstated if walk is None else round(walk)
            only_for = (from_route, to_route, from_trip, to_trip)
            stated.append(
                Stated(source, target, seconds, kind == FORBIDDEN, *only_for, kind == TIMED)
            )
    return stated, links


def _stated_seconds(time: str, length: str, stairs: str) -> float | None:
    seconds = _amount(time)
    distance = _amount(length)
    steps = _amount(stairs.removeprefix("-"))
    if seconds is not None or (distance is None and not steps):
        return seconds
    return max((distance or 0) / _WALKING_SPEED, (steps or 0) * _STAIR)


def _pathway_graph(table: FeedTable, locations: Locations, notes: Notes) -> Any:
    import networkx as nx

    graph = nx.DiGraph()
    unknown = 0
    for row, (source, target, both, time, length, stairs, mode) in table.rows(*PATHWAY_COLUMNS):
        if not _has_stops(table, row, (source, target), locations, notes):
            continue
        seconds = _stated_seconds(time, length, stairs)
        if seconds is None:
            straight = metres(locations.all[source], locations.all[target])
            seconds = straight / _WALKING_SPEED if straight else _USUAL.get(mode, _USUAL["1"])
            unknown += 1
        ways = [(source, target), (target, source)] if both == "1" else [(source, target)]
        for one, other in ways:
            so_far = graph.get_edge_data(one, other, {}).get("weight", seconds)
            graph.add_edge(one, other, weight=min(seconds, so_far))
    if unknown:
        notes.add(
            trn(
                "{count:,} pathway has no time, length or stair count; its time was estimated",
                "{count:,} pathways have no time, length or stair count; their times were "
                "estimated",
                unknown,
            )
        )
    return graph


def pathway_times(
    table: FeedTable, locations: Locations, stops: Collection[str], notes: Notes
) -> dict[tuple[str, str], int]:
    """Return the quickest way between each two `stops` that pathways join."""
    if not len(table):
        return {}
    import networkx as nx  # slow to import, and few feeds have pathways

    graph = _pathway_graph(table, locations, notes)
    # A train stands at all of its platform's boarding areas. Those who only pass along the platform
    # have to walk it.
    platform_of = {}
    for node in graph:
        parent = locations.parent.get(node, "")
        is_boarding_area = parent in stops and node not in stops
        platform_of[node] = parent if is_boarding_area else node
    areas = defaultdict(set)
    for node, platform in platform_of.items():
        areas[platform].add(node)
    times: dict[tuple[str, str], int] = {}
    for source in areas.keys() & set(stops):
        reached = nx.multi_source_dijkstra_path_length(graph, areas[source], MAX_SECONDS)
        for node, seconds in reached.items():
            target = platform_of[node]
            if target in stops and target != source:
                so_far = times.get((source, target), MAX_SECONDS)
                times[source, target] = min(round(seconds), so_far)
    return times
