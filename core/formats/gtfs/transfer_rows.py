"""This writes a project's transfers and links as rows of transfers.txt."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, product

from core.formats.gtfs.transfers import FORBIDDEN, IN_SEAT, MINIMUM, REBOARD, TIMED
from core.model.lookups.uses import Use
from core.model.values.network import Match, Platform, Special, Stop, Transfer
from core.model.values.project import Project
from core.model.values.tree import Link, Tie

KEY_COLUMNS = (
    "from_stop_id",
    "to_stop_id",
    "from_route_id",
    "to_route_id",
    "from_trip_id",
    "to_trip_id",
)
TERM_COLUMNS = ("transfer_type", "min_transfer_time")
Key = tuple[str, ...]
TermCells = tuple[str, str]
End = tuple[str, str, str]  # a stop, a route and a trip


def row_key(source: End, target: End) -> Key:
    """Return the cells of KEY_COLUMNS for the two ends of a row."""
    return tuple(chain.from_iterable(zip(source, target, strict=True)))


def stated_walk(project: Project, transfer: Transfer) -> int | None:
    """Return the walk that the user has given, for this direction or for all that have none.

    An estimate is not written.
    """
    return project.settings.walk if transfer.walk is None else transfer.walk


def terms_of(special: Special, walk: int | None) -> TermCells:
    """Return the transfer_type and the min_transfer_time.

    `walk` holds where the `special` has none of its own.
    """
    walk = walk if special.walk is None else special.walk
    if not special.enabled:
        return FORBIDDEN, ""
    if special.timed:
        return TIMED, str(walk or "")
    return ("0", "") if walk is None else (MINIMUM, str(walk))


def _ends(use: Use, match: Match, routes: Mapping[str, str]) -> Iterator[End]:
    """Return each stop, route and trip that one end of a transfer stands for."""
    own: Iterable[str] = use.routes
    if match.train in routes:
        own = [routes[match.train]]
    elif match.train:  # it is not written
        own = []
    elif match.route:
        own = [match.route]
    stops = [match.stop] if match.stop else use.stops
    return product(stops, own, [match.train])


def transfer_rows(
    project: Project,
    transfers: Iterable[Transfer],
    uses: Mapping[Platform, Use],
    routes: Mapping[str, str],
) -> dict[Key, TermCells]:
    """Return the rows of transfers.txt for the network's transfers.

    `routes` gives the route of each trip that is written.

    Where directions share a stop and a route, GTFS cannot tell them apart, and the longest open
    walk is written.
    """
    rows: dict[Key, TermCells] = {}
    longest_last = sorted(transfers, key=lambda each: (each.enabled, project.walk(each)))
    for transfer in longest_last:
        if transfer.source not in uses or transfer.target not in uses:
            continue
        usual = Special(Match(), Match(), None, transfer.enabled, transfer.timed)
        specials = transfer.specials if transfer.enabled else ()
        for special in (usual, *reversed(specials)):
            sources = _ends(uses[transfer.source], special.source, routes)
            targets = _ends(uses[transfer.target], special.target, routes)
            for source, target in product(sources, targets):
                rows[row_key(source, target)] = terms_of(special, stated_walk(project, transfer))
    return rows


def _stop_at(stops: list[Stop], platform: Platform) -> Stop | None:
    return next((stop for stop in stops if stop.station == platform.station), None)


def link_rows(project: Project, links: Iterable[Link]) -> dict[Key, TermCells]:
    """Return the rows of transfers.txt for links between trains of the plan in view."""
    table = project.timetable
    stops = project.network.stops
    rows = dict[Key, TermCells]()
    for link in links:
        before = table.find(link.before)
        after = table.find(link.after)
        if before is None or after is None:
            continue
        arriving = [stops[stop] for stop in table.stop[table.calls([before])].tolist()]
        leaving = [stops[stop] for stop in table.stop[table.calls([after])].tolist()]
        if link.tie != Tie.GUARANTEED:
            key = arriving[-1].id, leaving[0].id, "", "", link.before, link.after
            rows[key] = IN_SEAT if link.tie == Tie.SEATED else REBOARD, ""
            continue
        ends = table.trains[before].service, table.trains[after].service
        for transfer in project.network.transfers:
            services = transfer.source.service, transfer.target.service
            if services != ends or transfer.source.station != link.station:
                continue
            source = _stop_at(arriving[1:], transfer.source)
            target = _stop_at(leaving[:-1], transfer.target)
            if source and target:
                key = source.id, target.id, "", "", link.before, link.after
                rows[key] = TIMED, str(project.walk(transfer))
    return rows
