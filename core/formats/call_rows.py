"""Reads a timetable that has a row per call."""

import re
from contextlib import suppress

from core.errors import InputError, row_error
from core.formats.cells import NumberReader, TimeReader, is_blank
from core.formats.draft import Draft, DraftCall, DraftTrain, folded
from core.formats.reading import Notes
from core.formats.sheets import Records
from core.progress import Progress
from core.text import tr

COLUMNS = {
    "line": ("route", "line name", "route id", "线路", "路線", "línea", "ligne", "linie"),
    "direction": ("dir", "direction id", "方向", "dirección", "sentido", "sens", "richtung"),
    "train": ("trip", "trip id", "train id", "train no", "train number", "车次", "列車", "列車番号", "tren", "zug"),
    "sequence": ("seq", "stop sequence", "order", "序号", "順序"),
    "station": ("stop", "station name", "stop name", "车站", "站名", "駅", "駅名", "estación", "gare", "bahnhof"),
    "arrival": ("arr", "arrive", "arrives", "arrival time", "到达", "到达时间", "到",
                "着", "到着", "llegada", "arrivée", "ankunft", "an"),
    "departure": ("dep", "depart", "departs", "departure time", "time", "出发",
                  "出发时间", "发", "発", "出発", "salida", "départ", "abfahrt", "ab"),
    "line_id": (), "station_id": (), "stop_id": (), "pickup": ("pickup type",), "drop_off": ("drop off type",),
    "block": ("block id", "vehicle"), "headsign": (),
    "lat": ("latitude",), "lon": ("longitude", "lng"), "color": ("colour",),
}  # fmt: skip
NEEDED = (("train",), ("station", "station_id", "stop_id"), ("departure", "arrival"))
_CARRIED = ("line", "line_id", "direction", "train")  # as merged cells leave them blank below their first row


def read_call_rows(records: Records, title: str, draft: Draft, notes: Notes, progress: Progress) -> None:
    clock = TimeReader(records.column("arrival") + records.column("departure"))
    trains: dict[tuple[str, ...], tuple[DraftTrain, dict[float, DraftCall]]] = {}
    carried: dict[str, str] = {}
    for done, (row, cells) in enumerate(records):
        if done % 5000 == 0:
            progress(done / len(records.rows))
        station = cells.get("station") or cells.get("station_id") or cells.get("stop_id")
        if not station and not cells.keys() & {"arrival", "departure"}:
            notes.row(records.file, row, tr("it has no station and no time, and was left out"))
            continue
        carried |= {name: cells[name] for name in _CARRIED if name in cells}
        try:
            if not station or "train" not in carried:
                raise InputError(tr("the train is missing") if station else tr("the station is missing"))
            arrival, departure = clock(cells.get("arrival", "")), clock(cells.get("departure", ""))
            line, line_id, direction, name = (carried.get(column, "") for column in _CARRIED)
            if (key := (folded(line), line_id, folded(direction), name)) not in trains:
                more = cells.get("block", ""), cells.get("headsign", "")
                trains[key] = DraftTrain(records.file, name, line or line_id or title, direction, line_id, *more), {}
            train, calls = trains[key]
            sequence = _sequence(cells["sequence"]) if "sequence" in cells else max(calls, default=0) + 1
            if arrival is None and departure is None:
                notes.row(
                    records.file, row, tr("it has no time, so train {train} is taken not to call there"), train=train.id
                )
                continue
            times = [time for time in (arrival, departure) if time is not None]
            flags = _kind(cells.get("pickup", "")) | _kind(cells.get("drop_off", "")) << 2
            call = DraftCall(
                row, station, times[0], times[-1], flags, cells.get("station_id", ""), cells.get("stop_id", "")
            )
            if (earlier := calls.setdefault(sequence, call)) is not call:
                if (earlier.station, earlier.arrival, earlier.departure) != (station, call.arrival, call.departure):
                    raise InputError(
                        tr(
                            "train {train} already has another call with this sequence, in row {row}",
                            train=train.id,
                            row=earlier.row,
                        )
                    )
                notes.row(records.file, row, tr("it repeats an earlier row, and was left out"))
        except InputError as error:
            raise row_error(records.file, row, str(error)) from None
        _read_extras(cells, call, train, draft)
    for train, calls in trains.values():
        train.calls = [calls[sequence] for sequence in sorted(calls)]
        if train.calls:
            draft.trains.append(train)


def _sequence(cell: str) -> float:
    return int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 18 else NumberReader([cell])(cell)


def _kind(cell: str) -> int:
    return int(cell[0]) if cell[:1] in ("1", "2", "3") else 0


def _read_extras(cells: dict[str, str], call: DraftCall, train: DraftTrain, draft: Draft) -> None:
    station = call.station_id or call.station
    if station not in draft.coordinates and not is_blank(cells.get("lat", "")):
        with suppress(ValueError, KeyError):  # a station without usable coordinates is laid out on the map instead
            lat, lon = (float(cells[name].replace(",", ".").replace("−", "-")) for name in ("lat", "lon"))
            if abs(lat) <= 90 and abs(lon) <= 180:
                draft.coordinates[station] = lat, lon
    if train.line not in draft.colors and re.fullmatch("#?[0-9a-fA-F]{6}", cells.get("color", "")):
        draft.colors[train.line] = "#" + cells["color"][-6:].lower()
