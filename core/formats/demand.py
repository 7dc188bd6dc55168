"""This reads and writes a table of passengers per transfer direction and time band, with
weights.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from core.errors import InputError, row_error
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Records, find_records, read_sheets
from core.formats.tables.cells.values import NumberReader, TimeReader, is_blank
from core.formats.tables.words import is_total
from core.formats.writing import Row, write_csv
from core.model.editing.building import own_demand
from core.model.editing.edits import Replace
from core.model.lookups.names import Names
from core.model.values.clock import MAX_TIME, ending_after, format_time
from core.model.values.network import Network, Platform, Transfer
from core.model.values.project import Project
from core.model.values.tree import Demand
from core.text import tr, trn

_COLUMNS = {
    "station": ("from station", "interchange"),
    "from_line": (),
    "from_direction": ("from dir",),
    "to_station": (),
    "to_line": (),
    "to_direction": ("to dir",),
    "start": ("start time", "from time", "begin"),
    "end": ("end time", "to time", "until"),
    "passengers": ("demand", "pax", "count", "volume"),
    "weight": (),
}

Pair = tuple[Platform, Platform]


def write_demand(project: Project, path: Path) -> None:
    """Write the project's demand. A transfer direction with none gets a row to fill in."""
    write_csv(path, _rows(project))


def _rows(project: Project) -> Iterator[Row]:
    yield tuple(_COLUMNS)
    names = Names(project.network)
    bands: dict[Pair, list[tuple[int, int, float | None]]] = defaultdict(list)
    for band in project.demand:
        bands[band.source, band.target].append((band.start, band.end, round(band.passengers, 2)))
    for transfer in sorted(project.network.transfers, key=lambda transfer: transfer.source.station):
        ends = [cell for end in (transfer.source, transfer.target) for cell in names.of(end)]
        own_bands = bands.get((transfer.source, transfer.target))
        for start, end, passengers in own_bands or [(*project.settings.span, None)]:
            yield (
                *ends,
                format_time(start),
                "" if end > MAX_TIME else format_time(end),
                passengers,
                round(transfer.weight, 2),
            )


def _matching(cells: dict[str, str], names: Names, at: dict[str, list[Transfer]]) -> list[Transfer]:
    """List the transfer directions that a row means. A blank line or direction means all."""
    found = [
        transfer for station in names.stations(cells.get("station", "")) for transfer in at[station]
    ]
    if "to_station" in cells:
        targets = names.stations(cells["to_station"])
        found = [transfer for transfer in found if transfer.target.station in targets]
    for prefix, end in (("from", "source"), ("to", "target")):
        line = cells.get(f"{prefix}_line")
        if line:
            found = [
                transfer for transfer in found if getattr(transfer, end).line == names.line(line)
            ]
        direction = cells.get(f"{prefix}_direction")
        if direction:
            number = NumberReader([direction])(direction)
            found = [transfer for transfer in found if getattr(transfer, end).direction == number]
    if not found:
        raise InputError(
            tr("there is no such transfer direction at {station}", station=cells["station"])
        )
    return found


def _amounts(cells: Mapping[str, str], readers: Mapping[str, NumberReader]) -> dict[str, float]:
    amounts = {
        name: read(cells[name])
        for name, read in readers.items()
        if not is_blank(cells.get(name, ""))
    }
    if not all(0 <= amount <= 1e9 for amount in amounts.values()):
        raise InputError(tr("passengers and weights must be from 0 to a billion"))
    return amounts


def _band(cells: Mapping[str, str], clock: TimeReader) -> tuple[int, int]:
    start = clock(cells.get("start", "")) or 0
    end = clock(cells.get("end", ""))
    end = MAX_TIME + 1 if end is None else ending_after(start, end)
    if end <= start:
        raise InputError(tr("the band must end after it starts"))
    return start, end


class _DemandRows:
    """This gathers the passengers and the weights of the rows that are read."""

    def __init__(self, network: Network, notes: Notes) -> None:
        self._names = Names(network)
        self._notes = notes
        self._at = defaultdict(list)
        for transfer in network.transfers:
            self._at[transfer.source.station].append(transfer)
        self.bands: dict[tuple[Pair, int, int], float] = {}
        self.weights: dict[Transfer, float] = {}

    def read(self, records: Records) -> None:
        clock = TimeReader(records.column("start") + records.column("end"))
        readers = {name: NumberReader(records.column(name)) for name in ("passengers", "weight")}
        for row, cells in records:
            if is_total(cells.get("station", "")) and not cells.keys() & {"from_line", "to_line"}:
                self._notes.row(records.file, row, tr("it is a total, and was left out"))
                continue
            try:
                amounts = _amounts(cells, readers)
                if not amounts:
                    continue
                transfers = _matching(cells, self._names, self._at)
                if self._add(transfers, _band(cells, clock), amounts):
                    cause = tr("an earlier row has this direction and band; the two were added")
                    self._notes.row(records.file, row, cause)
            except InputError as error:
                raise row_error(records.file, row, str(error)) from None

    def _add(
        self, transfers: list[Transfer], band: tuple[int, int], amounts: Mapping[str, float]
    ) -> bool:
        """Add a row's amounts, and return whether its band had passengers already."""
        keys = [((transfer.source, transfer.target), *band) for transfer in transfers]
        repeated = "passengers" in amounts and bool(keys) and keys[0] in self.bands
        for transfer, key in zip(transfers, keys, strict=True):
            so_far = self.weights.get(transfer, transfer.weight)
            self.weights[transfer] = amounts.get("weight", so_far)
            if "passengers" in amounts:
                self.bands[key] = self.bands.get(key, 0) + amounts["passengers"] / len(transfers)
        return repeated


def read_demand(
    path: Path, project: Project, encoding: str | None = None
) -> tuple[Replace, list[str]]:
    """Return the edit that replaces the project's demand.

    A row for several directions is shared evenly among them.
    """
    network = project.network
    notes = Notes()
    rows = _DemandRows(network, notes)
    sheets = read_sheets(path, encoding, Names(network).all(), notes=notes)
    for records in find_records(sheets, _COLUMNS, ["station"], ["passengers", "weight"]):
        rows.read(records)
    if not rows.weights:
        raise InputError(tr("{file} gives no passengers and no weights", file=path.name))
    demand = tuple(
        Demand(*pair, start, end, count) for (pair, start, end), count in sorted(rows.bands.items())
    )
    without = len(network.transfers) - len({pair for pair, _, _ in rows.bands})
    if demand and without:
        notes.add(
            trn(
                "{count} transfer direction has no demand, and so no passengers",
                "{count} transfer directions have no demand, and so no passengers",
                without,
            )
        )
    weighted = tuple(
        replace(each, weight=rows.weights.get(each, each.weight)) for each in network.transfers
    )
    if demand:
        project = own_demand(project, demand).apply(project)
    edit = Replace(
        demand=project.demand, trips=project.trips, network=replace(network, transfers=weighted)
    )
    return edit, notes.lines()
