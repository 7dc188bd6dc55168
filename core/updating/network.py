"""This carries over what was done to the network and the settings, which all days share."""

from dataclasses import replace
from typing import Any, TypeVar

from core.model.editing.building import delete_line, put_line
from core.model.values.network import Itinerary, Line, Network, Station, Transfer, unused_id
from core.model.values.project import Project
from core.text import first_few, tr
from core.updating.counterparts import Counterparts
from core.updating.ledger import Kind, Ledger

Part = TypeVar("Part", Station, Line, Transfer)

_NAMED = 12  # stations or lines in one entry
# The fields that a user can edit. Those of one group are changed, and so clash, together.
_STATION_FIELDS = (("name",), ("lat", "lon"), ("map_point",), ("weight",), ("turnaround",))
_LINE_FIELDS = (("name",), ("color",), ("capacity",))
_TRANSFER_FIELDS = (("walk", "guessed"), ("enabled",), ("timed",), ("weight",))


def _merged(
    was: Part,
    ours: Part,
    theirs: Part,
    groups: tuple[tuple[str, ...], ...],
    name: str,
    ledger: Ledger,
) -> Part:
    """Return their version of a part, with the fields that only we have changed."""
    for fields in groups:
        old = {field: getattr(was, field) for field in fields}
        own = {field: getattr(ours, field) for field in fields}
        new = {field: getattr(theirs, field) for field in fields}
        if own in (old, new):
            continue
        cause = tr("We made it {ours}, and the operator {theirs}")
        detail = cause.format(ours=own[fields[0]], theirs=new[fields[0]])
        if new == old or ledger.clash("", name, detail):
            changes: dict[str, Any] = own
            theirs = replace(theirs, **changes)
    return theirs


def _list_names(ledger: Ledger, kind: Kind, subject: str, names: list[str]) -> None:
    if names:
        ledger.add(kind, "", subject, f"{len(names):,}: {first_few(names, _NAMED)}")


def note_operators_changes(was: Network, new: Network, pairs: Counterparts, ledger: Ledger) -> None:
    """List the stations and lines that are new, gone or renamed."""
    kept = set(pairs.stations.values())
    renamed = (
        (was.station(old).name, new.station(now).name) for old, now in pairs.stations.items()
    )
    changes = {
        tr("New stations"): [each.name for each in new.stations if each.id not in kept],
        tr("Stations gone"): [each.name for each in was.stations if each.id not in pairs.stations],
        tr("Stations renamed"): [f"{old} → {now}" for old, now in renamed if old != now],
        tr("New lines"): [each.name for each in new.lines if each.id not in pairs.lines.values()],
        tr("Lines gone"): [each.name for each in was.lines if each.id not in pairs.lines],
    }
    for subject, names in changes.items():
        _list_names(ledger, Kind.OPERATOR, subject, names)


def mapped_itinerary(itinerary: Itinerary, pairs: Counterparts) -> Itinerary | None:
    """Return an itinerary with the new ids of its stations, or None if one is gone."""
    if not pairs.stations.keys() >= set(itinerary.stations):
        return None
    return replace(
        itinerary, stations=tuple(pairs.stations[station] for station in itinerary.stations)
    )


def _with_stations(
    was: Network, ours: Network, new: Network, pairs: Counterparts, ledger: Ledger
) -> Network:
    """Return the `new` network with the stations that we added or edited."""
    stations = {station.id: station for station in new.stations}
    edited = []
    for station in ours.stations:
        if station.id not in was.station_index:
            name = unused_id(station.id, set(stations))
            pairs.stations[station.id] = name
            stations[name] = replace(station, id=name)
            edited.append(station.name)
        elif station.id in pairs.stations:
            theirs = stations[pairs.stations[station.id]]
            stations[theirs.id] = _merged(
                was.station(station.id), station, theirs, _STATION_FIELDS, station.name, ledger
            )
            if stations[theirs.id] != theirs:
                edited.append(station.name)
    _list_names(ledger, Kind.CARRIED, tr("Stations"), edited)
    return replace(new, stations=tuple(stations.values()))


def _with_lines(
    was: Network, ours: Network, new: Project, pairs: Counterparts, ledger: Ledger
) -> Project:
    """Return the `new` project with the lines that we added, edited or deleted."""
    for line in ours.lines:
        if line.id in pairs.lines:
            theirs = new.network.line(pairs.lines[line.id])
            merged = _merged(was.line(line.id), line, theirs, _LINE_FIELDS, line.name, ledger)
            lines = tuple(merged if each is theirs else each for each in new.network.lines)
            new = new.changed(network=replace(new.network, lines=lines))
        elif line.id not in was.line_index:
            itinerary = line.itinerary and mapped_itinerary(line.itinerary, pairs)
            is_name_taken = line.name in (each.name for each in new.network.lines)
            if is_name_taken or (line.itinerary and not itinerary):
                ledger.add(
                    Kind.DROPPED,
                    "",
                    line.name,
                    tr("Its name is taken, or one of its stations is gone"),
                )
                continue
            added = replace(
                line, id=unused_id(line.id, new.network.line_index), itinerary=itinerary
            )
            new = put_line(new, added).apply(new)
            pairs.add_line(line.id, added.id)
            ledger.add(Kind.CARRIED, "", line.name, tr("The line that we added"))
    for line in was.lines:
        if line.id not in ours.line_index and line.id in pairs.lines:
            new = delete_line(new, pairs.lines[line.id]).apply(new)
            ledger.add(Kind.CARRIED, "", line.name, tr("The line stays deleted"))
    return new


def _with_transfers(
    was: Network, ours: Network, new: Network, pairs: Counterparts, ledger: Ledger
) -> Network:
    """Return the `new` network with the transfers that we added or edited."""
    before = {(each.source, each.target): each for each in was.transfers}
    transfers = {(each.source, each.target): each for each in new.transfers}
    carried = 0
    for own in ours.transfers:
        old = before.get((own.source, own.target))
        if own == old:
            continue
        station = ours.station(own.source.station).name
        name = tr(
            "{station}, {one} to {other}",
            station=station,
            one=_direction(ours, own.source.service),
            other=_direction(ours, own.target.service),
        )
        source = pairs.platform(own.source)
        target = pairs.platform(own.target)
        if not source or not target or (old and (source, target) not in transfers):
            ledger.add(Kind.DROPPED, "", name, tr("Riders can no longer change there"))
            continue
        theirs = transfers.get((source, target))
        if theirs is None:
            transfers[source, target] = replace(own, source=source, target=target, specials=())
        else:
            merged = _merged(old or theirs, own, theirs, _TRANSFER_FIELDS, name, ledger)
            if merged.walk != theirs.walk:
                merged = merged.without_special_walks()
            transfers[source, target] = merged
        carried += transfers[source, target] != theirs
    if carried:
        ledger.add(Kind.CARRIED, "", tr("Walks and transfers"), f"{carried:,}")
    return replace(new, transfers=tuple(transfers[pair] for pair in sorted(transfers)))


def _direction(network: Network, service: tuple[str, int]) -> str:
    line, direction = service
    return f"{network.line(line).name} ({direction})"


def with_our_network(
    was: Network, ours: Project, new: Project, pairs: Counterparts, ledger: Ledger
) -> Project:
    """Return the `new` project with our edits of the network that `was` published.

    The stations and lines that we added are given counterparts too.
    """
    own = ours.tree.network
    new = new.changed(network=_with_stations(was, own, new.network, pairs, ledger))
    new = _with_lines(was, own, new, pairs, ledger)
    new = new.changed(network=_with_transfers(was, own, new.network, pairs, ledger))
    settings = ours.tree.settings
    for line in settings.line_rules.keys() - pairs.lines.keys():
        ledger.add(Kind.DROPPED, "", own.line(line).name, tr("Its rules, as the line is gone"))
    line_rules = {
        pairs.lines[line]: rules
        for line, rules in settings.line_rules.items()
        if line in pairs.lines
    }
    ledger.add(Kind.CARRIED, "", tr("Rules"), tr("All settings and rules"))
    for name, station in ours.pairing:
        if station and station not in pairs.stations:
            ledger.add(
                Kind.DROPPED,
                "",
                name,
                tr("Its pairing in tables of ridership, as the station is gone"),
            )
    pairing = tuple(
        (name, station and pairs.stations[station])
        for name, station in ours.pairing
        if not station or station in pairs.stations
    )
    tree = replace(
        new.tree, name=ours.name, settings=replace(settings, line_rules=line_rules), pairing=pairing
    )
    return new.changed(tree=tree)
