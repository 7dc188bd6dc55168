"""What transfers.txt and pathways.txt say of changing trains."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from core.formats.gtfs.stops import Locations
from core.formats.gtfs.table import FeedTable
from core.formats.reading import Notes
from core.model.lookups.stated import Stated
from core.model.values.network import metres
from core.model.values.settings import MAX_SECONDS
from core.model.values.tree import Link, Tie
from core.text import tr, trn

TIMED, MINIMUM, FORBIDDEN, IN_SEAT, REBOARD = "12345"  # the values of transfer_type
_WALKING_SPEED = 1.2  # metres a second
_STAIR = 0.7  # seconds
# Seconds for a pathway of which nothing is known but its mode: a walkway, stairs, a travelator, an
# escalator, a lift, a fare gate and an exit gate.
_USUAL = {"1": 30, "2": 20, "3": 30, "4": 30, "5": 60, "6": 5, "7": 5}


def _amount(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if 0 <= value <= MAX_SECONDS else None


def stated_transfers(
    table: FeedTable, locations: Locations, notes: Notes
) -> tuple[list[Stated], list[Link]]:
    """Return the rows about changing, and those about one vehicle's trips."""
    stated = []
    links = []
    names = (
        "from_stop_id",
        "to_stop_id",
        "transfer_type",
        "min_transfer_time",
        "from_route_id",
        "to_route_id",
    )
    for row, (source, target, kind, time, from_route, to_route, from_trip, to_trip) in table.rows(
        *names, "from_trip_id", "to_trip_id"
    ):
        walk = _amount(time)
        if kind in (IN_SEAT, REBOARD):
            if from_trip and to_trip:
                links.append(
                    Link(Tie.SEATED if kind == IN_SEAT else Tie.REBOARD, from_trip, to_trip)
                )
            else:
                notes.row(
                    table.file,
                    row,
                    tr("a transfer of type {type} must name both trips; the row is not used"),
                    type=kind,
                )
        elif kind not in ("", "0", TIMED, MINIMUM, FORBIDDEN):
            notes.row(
                table.file,
                row,
                tr("“{text}” is not a transfer_type; the row is not used"),
                text=kind,
            )
        elif unknown := [stop for stop in (source, target) if stop not in locations.all]:
            notes.row(
                table.file,
                row,
                tr("the stop “{stop}” is not in stops.txt; the row is not used"),
                stop=unknown[0],
            )
        else:
            if time and walk is None:
                notes.row(
                    table.file, row, tr("“{text}” is not a walking time; it is not used"), text=time
                )
            unstated = 0 if kind == TIMED else None
            seconds = unstated if walk is None else round(walk)
            stated.append(
                Stated(
                    source,
                    target,
                    seconds,
                    kind == FORBIDDEN,
                    from_route,
                    to_route,
                    from_trip,
                    to_trip,
                    kind == TIMED,
                )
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
    columns = (
        "from_stop_id",
        "to_stop_id",
        "is_bidirectional",
        "traversal_time",
        "length",
        "stair_count",
        "pathway_mode",
    )
    for row, (source, target, both, time, length, stairs, mode) in table.rows(*columns):
        missing = [stop for stop in (source, target) if stop not in locations.all]
        if missing:
            notes.row(
                table.file,
                row,
                tr("the stop “{stop}” is not in stops.txt; the row is not used"),
                stop=missing[0],
            )
            continue
        seconds = _stated_seconds(time, length, stairs)
        if seconds is None:
            straight = metres(locations.all[source], locations.all[target])
            seconds = straight / _WALKING_SPEED if straight else _USUAL.get(mode, _USUAL["1"])
            unknown = unknown + 1
        for one, other in (
            [(source, target), (target, source)] if both == "1" else [(source, target)]
        ):
            graph.add_edge(
                one,
                other,
                weight=min(seconds, graph.get_edge_data(one, other, {}).get("weight", seconds)),
            )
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
        for node, seconds in nx.multi_source_dijkstra_path_length(
            graph, areas[source], MAX_SECONDS
        ).items():
            target = platform_of[node]
            if target in stops and target != source:
                times[source, target] = min(
                    round(seconds), times.get((source, target), MAX_SECONDS)
                )
    return times
