"""This shows what a timetable does for its riders: their times, who wins, and the loads."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.analysis.comparison import Comparison
from core.analysis.figures import figure_table, saving_sentence
from core.analysis.finding import Chart, Finding, Series, rounded
from core.analysis.settings import trips_text
from core.arrays import Floats, Ints
from core.model.lookups.index import Index
from core.model.values.clock import HOUR, format_time
from core.model.values.events import departure_of
from core.model.values.network import Network
from core.progress import Progress, silent
from core.riders.assignment import Assignment
from core.riders.savings import Saving
from core.text import tr

_NOTICED = 0.5  # seconds a rider; a smaller loss would be shown as none
_RIDERS_FIGURES = (
    "riders",
    "journey_time",
    "origin_wait",
    "riding_time",
    "changing_time",
    "stranded",
)


def journey_times(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return the riders' figures of the periods, with the hours that the whole day saves."""
    project = comparison.project
    table = figure_table(*comparison.figures(progress), _RIDERS_FIGURES)
    remarks = [saving_sentence(comparison.saving(progress))]
    if project.trips:
        remarks.append(tr("Trips: {trips}.", trips=trips_text(project)))
    return replace(table, title=tr("Journey time"), remarks=remarks)


class StationSaving(NamedTuple):
    """This is what the day's riders who enter at one place save in all, in seconds."""

    stations: tuple[str, ...]
    riders: float
    expected: float
    planned: float


def savings_by_station(saving: Saving, network: Network) -> list[StationSaving]:
    """Return the time saved by station of entry, with those who lose most first."""
    columns = (saving.riders, saving.expected_seconds, saving.planned_seconds)
    rows = map(StationSaving, saving.trips.places, *(column.tolist() for column in columns))
    known = (row for row in rows if row.riders > 1e-6 and row.stations[0] in network.station_index)
    return sorted(known, key=lambda row: row.expected)


def losers(saving: Saving, network: Network) -> list[StationSaving]:
    """Return the places whose riders lose enough to speak of, the worst first."""
    return [
        row for row in savings_by_station(saving, network) if row.expected < -_NOTICED * row.riders
    ]


def loser_text(row: StationSaving, network: Network) -> str:
    """Return the station, and what each of its riders loses."""
    name = network.station(row.stations[0]).name
    return tr(
        "{station}, {seconds:,.0f} s a rider",
        station=name,
        seconds=max(1, -row.expected / row.riders),
    )


def seconds_saved_a_rider(saving: Saving, network: Network) -> dict[str, float]:
    """Return the seconds that a rider saves on an ordinary day, by station of entry."""
    return {
        station: row.expected / row.riders
        for row in savings_by_station(saving, network)
        for station in row.stations
    }


def station_winners(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return the winners and losers by station, with those who lose most first."""
    network = comparison.project.network
    saving = comparison.saving(progress)
    rows = [
        (
            network.station(row.stations[0]).name,
            round(row.riders),
            round(row.expected / HOUR),
            round(row.planned / HOUR),
            rounded(row.expected / row.riders),
        )
        for row in savings_by_station(saving, network)
    ]
    summary = tr(
        "Riders lose time from {count:,} of {all:,} stations.",
        count=len(losers(saving, network)),
        all=len(rows),
    )
    columns = (
        tr("Station"),
        tr("Riders"),
        tr("Hours saved, expected"),
        tr("As planned"),
        tr("Seconds a rider"),
    )
    each = sorted(row.expected / row.riders for row in savings_by_station(saving, network))
    series = Series(tr("On an ordinary day"), range(1, len(each) + 1), each)
    chart = Chart(
        tr("Stations of entry, from the worst off to the best"),
        tr("Seconds saved a rider"),
        [series],
        "bars",
    )
    remarks = [saving_sentence(saving), summary]
    return Finding(
        tr("Winners and losers by station"), columns, rows, chart if any(each) else None, remarks
    )


def fullness(index: Index, loads: Floats) -> Floats:
    """Return each call's load as a share of its line's capacity, or else of its highest load."""
    line = index.train_line[index.call_train]
    highest = np.ones(len(index.network.lines))
    np.maximum.at(highest, line, loads)
    capacities = np.array(
        [own.capacity or most for own, most in zip(index.network.lines, highest, strict=True)]
    )
    return loads / capacities[line]


def _section_loads(found: Assignment, service: int) -> dict[tuple[int, int], tuple[float, float]]:
    """Return, per section in running order, the periods' riders and the fullest train's."""
    index = found.index
    loads = found.loads
    sections = dict[tuple[int, int], tuple[float, float]]()
    for pattern, trains in index.patterns(service).items():
        calls = index.table.start[trains][:, None] + np.arange(len(pattern) - 1)
        own = loads[calls] * (index.period_at(departure_of(calls)) >= 0)
        in_all = own.sum(axis=0).tolist()
        on_fullest = own.max(axis=0).tolist()
        for section, riders, most in zip(pairwise(pattern), in_all, on_fullest, strict=True):
            earlier, fullest = sections.get(section, (0.0, 0.0))
            sections[section] = earlier + riders, max(fullest, most)
    return sections


def line_load(comparison: Comparison, service: int, progress: Progress = silent) -> Finding:
    """Return the load along one direction of a line."""
    before, after = (_section_loads(found, service) for found in comparison.riders(progress))
    network = comparison.project.network
    names = [station.name for station in network.stations]
    capacity = network.service_line(service).capacity
    old = [before.get(section, (0.0, 0.0))[1] for section in after]
    rows = []
    for (source, target), was in zip(after, old, strict=True):
        riders, fullest = after[source, target]
        rows.append((names[source], names[target], round(riders), round(was), round(fullest)))
    along = range(1, len(rows) + 1)
    series = [
        Series(tr("Baseline"), along, old, "baseline"),
        Series(tr("Current"), along, [fullest for *_, fullest in rows]),
    ]
    if capacity:
        series.append(Series(tr("Capacity"), (1, len(rows)), (capacity, capacity), "other"))
    columns = (
        tr("From"),
        tr("To"),
        tr("Riders"),
        tr("Fullest train before"),
        tr("Fullest train now"),
    )
    chart = Chart(tr("Section"), tr("Fullest train"), series)
    return Finding(tr("Load along the line"), columns, rows, chart)


def overfull(comparison: Comparison, progress: Progress = silent) -> Finding:
    """Return the sections on which a train is over its line's capacity, the fullest first."""

    def over(found: Assignment) -> tuple[Ints, Floats]:
        capacity = np.array([line.capacity or np.inf for line in found.index.network.lines])
        share = found.loads / capacity[found.index.train_line[found.index.call_train]]
        calls = np.flatnonzero(share > 1)
        return calls[np.argsort(-share[calls], kind="stable")], share

    before, after = comparison.riders(progress)
    calls, share = over(after)
    index = after.index
    loads = after.loads
    rows = []
    for call in calls.tolist():
        departure = departure_of(call)
        row = (
            index.table.trains[index.call_train[call]].id,
            index.service_name(int(index.service_at(departure))),
            index.station_name(departure),
            format_time(int(after.times[departure])),
            round(loads[call]),
            round(100 * share[call]),
        )
        rows.append(row)
    summary = tr(
        "Overfull sections: {now:,} ({was:,} in the baseline).",
        now=len(rows),
        was=len(over(before)[0]),
    )
    if not any(line.capacity for line in index.network.lines):
        summary = tr("No line has a capacity yet.")
    columns = (
        tr("Train"),
        tr("Service"),
        tr("From"),
        tr("Leaves"),
        tr("Riders"),
        tr("Of capacity (%)"),
    )
    return Finding(tr("Overfull sections"), columns, rows, remarks=[summary])
