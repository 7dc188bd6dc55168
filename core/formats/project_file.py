"""The .metrosync file: a zip of one JSON document and plain integer arrays. docs/formats.md describes it."""

import json
import math
import re
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError
from core.formats import limits
from core.formats.atomic import replacing
from core.formats.reading import reading
from core.model.clock import MAX_TIME
from core.model.network import Agency, Line, Network, Plan, Platform, Route, Station, Stop, Transfer
from core.model.project import Demand, Project
from core.model.settings import MAX_SECONDS, Rules, Settings
from core.model.timetable import Timetable, Train
from core.text import tr

SUFFIX = ".metrosync"
VERSION = 1
_DOCUMENT = "project.json"
_TABLES = ("timetable", "baseline")
_ARRAYS = ("counts", "stop", "flags", "times", "base")


def _plain(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value)}


def save_project(project: Project, path: Path) -> None:
    document = {
        "format": "metrosync",
        "version": VERSION,
        "name": project.name,
        "date": project.date,
        "network": project.network,
        "settings": asdict(project.settings),
        "demand": project.demand,
    } | {
        name: dict(zip(Train._fields, zip(*getattr(project, name).trains, strict=True), strict=False))
        for name in _TABLES
    }
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, default=_plain, ensure_ascii=False))
        for name in _TABLES:
            for array in _ARRAYS:
                archive.writestr(f"{name}/{array}.i32", getattr(getattr(project, name), array).astype("<i4").tobytes())


def load_project(path: Path) -> Project:
    with reading(path), zipfile.ZipFile(path) as archive:
        limits.check_size(path.name, sum(entry.file_size for entry in archive.infolist()))
        try:
            document = json.loads(archive.read(_DOCUMENT))
            _require(document["format"] == "metrosync" and document["version"] >= 1, "format")
            if document["version"] <= VERSION:
                return _project(document, archive)
        except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
            raise InputError(
                tr("{file} is damaged, or is not a MetroSync project: {cause}", file=path, cause=error)
            ) from error
    cause = tr("{file} was saved by a newer MetroSync (format {version}; this one reads up to {known}). Please update")
    raise InputError(cause.format(file=path, version=document["version"], known=VERSION))


def _require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(tr("its {what} is not valid", what=what))


def _tuples(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}


def settings_from(values: Mapping[str, Any]) -> Settings:
    rules = Rules(**_tuples(values.get("rules", {})))
    line_rules = {line: _tuples(changed) for line, changed in values.get("line_rules", {}).items()}
    return Settings(**_tuples({**values, "rules": rules, "line_rules": line_rules}))


def _between_platforms(values: dict[str, Any]) -> dict[str, Any]:
    return values | {end: Platform(*values[end]) for end in ("source", "target")}


def _project(document: dict[str, Any], archive: zipfile.ZipFile) -> Project:
    parts = document["network"]
    network = Network(
        tuple(Station(**_tuples(values)) for values in parts["stations"]),
        tuple(Stop(**values) for values in parts["stops"]),
        tuple(
            Line(**values | {"plan": values["plan"] and Plan(**_tuples(values["plan"]))}) for values in parts["lines"]
        ),
        tuple(Transfer(**_between_platforms(values)) for values in parts["transfers"]),
        tuple(Route(**values) for values in parts["routes"]),
        tuple(Agency(**values) for values in parts["agencies"]),
    )
    timetable, baseline = (_timetable(name, document[name], archive, network) for name in _TABLES)
    project = Project(
        name=str(document["name"]),
        date=str(document["date"]),
        network=network,
        timetable=timetable,
        baseline=baseline,
        settings=settings_from(document["settings"]),
        demand=tuple(Demand(**_between_platforms(values)) for values in document["demand"]),
    )
    _check_network(project)
    return project


def _timetable(name: str, columns: dict[str, list[Any]], archive: zipfile.ZipFile, network: Network) -> Timetable:
    trains = [Train(*values) for values in zip(*(columns.get(field, ()) for field in Train._fields), strict=True)]
    counts, stop, flags, times, base = (np.frombuffer(archive.read(f"{name}/{array}.i32"), "<i4") for array in _ARRAYS)
    limits.check_timetable(name, len(trains), len(stop))
    calls = int(counts.sum())
    _require(len(counts) == len(trains) == len({train.id for train in trains}) and (counts >= 2).all(), name)
    _require(len(stop) == len(flags) == calls and len(times) == len(base) == 2 * calls, name)
    _require(((stop >= 0) & (stop < len(network.stops))).all(), name)
    _require(
        all(isinstance(t.id, str) and t.line in network.line_index and t.direction in (0, 1) for t in trains), name
    )
    table = Timetable.of(trains, counts, stop, times, flags, base)
    for values in (table.times, table.base):
        backwards = np.flatnonzero(np.diff(values) < 0) + 1
        _require(((values >= 0) & (values <= MAX_TIME)).all() and np.isin(backwards, 2 * table.start).all(), name)
    return table


def _amounts(values: Iterable[float | None], least: float, most: float) -> bool:
    return all(value is None or (math.isfinite(value) and least <= value <= most) for value in values)


def _check_network(project: Project) -> None:
    network = project.network
    stations, lines = network.station_index, network.line_index
    limits.check_network(project.name, len(lines), len(stations))
    named: list[Station | Line] = [*network.stations, *network.lines]
    _require(len(stations) + len(lines) == len(named) and all(isinstance(item.name, str) for item in named), "network")
    _require(all(stop.station in stations for stop in network.stops), "stops")
    for station in network.stations:
        _require(
            _amounts((station.lat, station.lon, *(station.place or ())), -1e6, 1e6) and station.weight >= 0, "stations"
        )
    for line in network.lines:
        plan = line.plan or Plan((), (), ())
        _require(re.fullmatch("#[0-9a-fA-F]{6}", line.color) and set(plan.stations) <= stations.keys(), "lines")
    _require(project.settings.line_rules.keys() <= lines.keys(), "rules")
    pairs: list[Transfer | Demand] = [*network.transfers, *project.demand]
    ends = {end for pair in pairs for end in (pair.source, pair.target)}
    _require(
        all(end.line in lines and end.direction in (0, 1) and end.station in stations for end in ends), "transfers"
    )
    _require(all(_amounts([t.walk], 0, MAX_SECONDS) and t.weight >= 0 for t in network.transfers), "transfers")
    _require(
        all(0 <= band.start < band.end <= MAX_TIME + 1 and band.passengers >= 0 for band in project.demand), "demand"
    )
