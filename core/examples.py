"""This builds the bundled networks from their descriptions in resources/examples."""

import json
import random
from dataclasses import replace
from importlib import resources
from itertools import pairwise
from typing import Any

import numpy as np

from core.model.editing import building, services
from core.model.values.checks import check_choice
from core.model.values.clock import HOUR, parse_time
from core.model.values.network import Itinerary, Line, Network, Station, metres
from core.model.values.project import Project
from core.model.values.ridership import Ridership, even_trips
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.settings import Rules, Settings
from core.model.values.tree import Demand
from core.text import tr

EXAMPLES = ("sample", "beijing-2014")

# What the made-up timetable and demand are generated from.
_SPEED = 9.5  # metres a second as the crow flies, the stops that are left out included
_PEAK_END = 9 * HOUR
_PEAK_TRAINS = 10
_LATER_TRAINS = 10
_DEMAND_BANDS = (
    (7 * HOUR, _PEAK_END, 1.0),
    (_PEAK_END, 10 * HOUR, 0.3),
    (10 * HOUR, 13 * HOUR, 0.15),
)


# The example has two hours of trains. Riders enter while every line runs, and early enough to get
# through.
_TRIP_BANDS = ((_PEAK_END - 1200, _PEAK_END - 600, 1.0), (_PEAK_END - 600, _PEAK_END, 0.8))
_SEED = 2014
_USUAL_DWELL = 40  # seconds
_RIDERS_A_PAIR = 25  # in the first band, between two stations of middling size


def example(name: str = "sample") -> Project:
    """Return one of the made-up networks that come with the program, as a project.

    Its times, demand and trips are made up.

    Args:
        name: "sample" or "beijing-2014".
    """
    check_choice(tr("The example"), name, EXAMPLES)
    file = resources.files("resources").joinpath("examples", f"{name}.json")
    spec = json.loads(file.read_text("utf-8"))
    network = Network(_stations(spec))
    project = Project(name=spec["name"], network=network, settings=_settings(**spec["settings"]))
    draws = random.Random(_SEED)
    for entry in spec["lines"]:
        line = Line(entry["id"], entry["name"], entry["color"], _itinerary(entry, project.network))
        project = building.put_line(project, line).apply(project)
        for direction in DIRECTIONS:
            edit = services.generate(project, line.id, [direction], _departures(entry, draws))
            project = edit.apply(project)

    def made_up_walk() -> int:
        return 60 + 15 * int(12 * draws.random())  # from one to under four minutes

    transfers = tuple(
        replace(transfer, walk=spec.get("walk") or made_up_walk())
        for transfer in project.network.transfers
    )
    project = project.changed(network=replace(project.network, transfers=transfers))
    if "walk" in spec:
        return project
    return project.changed(demand=_demand(project, draws), trips=_trips(project, draws))


def _stations(spec: dict[str, Any]) -> tuple[Station, ...]:
    """Return the stations that a description puts on the map, or gives coordinates."""
    on_map = [
        Station(name, name, map_point=(x, y)) for name, (x, y) in spec.get("map_points", {}).items()
    ]
    located = [
        Station(name, name, lat, lon) for name, (lat, lon) in spec.get("coordinates", {}).items()
    ]
    return (*on_map, *located)


def _trips(project: Project, draws: random.Random) -> Ridership:
    """Make up trips. Each station gets a size, and a pair's riders go by the product of two."""
    pairs = even_trips(project.network.stations)
    luck = np.array([draws.random() for _ in pairs.places])
    sizes = 0.3 + 2 * luck**2  # most are small
    riders = _RIDERS_A_PAIR * sizes[pairs.origin] * sizes[pairs.destination]
    starts, ends, shares = zip(*_TRIP_BANDS, strict=True)
    start = np.repeat(starts, len(riders))
    end = np.repeat(ends, len(riders))
    share = np.repeat(shares, len(riders))
    origin = np.tile(pairs.origin, len(_TRIP_BANDS))
    destination = np.tile(pairs.destination, len(_TRIP_BANDS))
    riders = np.tile(riders, len(_TRIP_BANDS))
    return Ridership(
        pairs.places,
        origin,
        destination,
        start,
        end,
        np.ceil(riders * share),
        "beijing-2014",
        made_up=True,
    )


def _settings(rules: dict[str, Any], period: list[int] | None = None) -> Settings:
    named: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in rules.items()
    }
    return Settings(period=(period[0], period[1]) if period else None, rules=Rules(**named))


def _itinerary(entry: dict[str, Any], network: Network) -> Itinerary:
    stations = entry["stations"]
    loop = entry.get("loop", False)
    passed = map(network.station, [*stations, stations[0]] if loop else stations)
    seconds = [(metres(one, other) or 0) / _SPEED for one, other in pairwise(passed)]
    runs = entry.get("runs") or [5 * round(each / 5) for each in seconds]
    dwells = entry.get("dwells") or [_USUAL_DWELL] * len(stations)
    return Itinerary(tuple(stations), tuple(runs), tuple(dwells), loop)


def _departures(entry: dict[str, Any], draws: random.Random) -> list[int]:
    """Return a line's departures as listed, or else a peak that ends abruptly, as in the paper."""
    if "departures" in entry:
        return [parse_time(time) for time in entry["departures"]]
    peak, off_peak = entry["headways"]
    change = _PEAK_END - 600 + 30 * int(20 * draws.random())
    in_peak = [change + number * peak for number in range(-_PEAK_TRAINS, 0)]
    after_peak = [change + number * off_peak for number in range(_LATER_TRAINS)]
    return in_peak + after_peak


def _demand(project: Project, draws: random.Random) -> tuple[Demand, ...]:
    demand = []
    for transfer in project.network.transfers:
        peak = 200 + 3000 * draws.random() ** 3  # most transfers have few riders
        for start, end, share in _DEMAND_BANDS:
            demand.append(Demand(transfer.source, transfer.target, start, end, round(peak * share)))
    return tuple(demand)
