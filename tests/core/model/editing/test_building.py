from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from support.editing import done, from_nothing
from support.feeds import listing
from support.service import regular

from core.errors import InputError
from core.examples import example
from core.formats.alterations import altered
from core.model.editing import building
from core.model.lookups.coordinates import station_points
from core.model.values.alteration import Alteration
from core.riders.figures import evaluate


def test_a_network_from_nothing():
    project = from_nothing()
    assert listing(project)["P-1-0800"][2:] == (
        ["B", "X", "A"],
        [28_800, 28_800, 29_000, 29_030, 29_130, 29_130],
    )
    assert listing(project)["Q-1-0800"][2] == ["C", "D", "X", "C"]
    assert (evaluate(project).transfer_directions, len(project.baseline)) == (8, 8)
    places = station_points(project)
    assert min(np.hypot(*(a - b)) for n, a in enumerate(places) for b in places[:n]) > 0.3


def test_deleting_lines_and_stations():
    project = from_nothing()
    with pytest.raises(InputError, match="is on P, Q"):
        building.delete_station(project, "X")
    after = done(project, building.delete_line(project, "P"))
    assert (evaluate(after).trains, after.network.transfers) == (4, ())


def test_joining_two_stations():
    project = from_nothing()
    joined = done(project, building.join_stations(project, "A", "D", 75))
    assert [t.walk for t in joined.network.transfers if t not in project.network.transfers] == [
        75
    ] * 2  # the other two would lead back


def test_demand_for_the_period_leaves_the_rest_of_the_day():
    project = example("beijing-2014")
    transfer = project.network.transfers[0]
    after = done(project, building.set_demand(project, transfer, 77))
    bands = [
        (b.start, b.end)
        for b in after.demand
        if (b.source, b.target) == (transfer.source, transfer.target)
    ]
    assert bands == [(25_200, 30_600), (30_600, 36_000), (36_000, 46_800)]


@pytest.mark.parametrize(("station", "is_refused"), [(1, True), (3, False)])
def test_a_station_that_an_alteration_needs_stays_on_its_line(station, is_refused):
    project = altered(regular(), Alteration("skip", "P", "B", start="8:00", end="9:00")).project
    line = project.network.line("P")
    old = building.itinerary_of(project, line)
    stations = old.stations[:station] + old.stations[station + 1 :]
    shorter = replace(
        old, stations=stations, runs=old.runs[1:], dwells=old.dwells[1:], back_runs=()
    )
    with pytest.raises(InputError, match="Take that off first") if is_refused else nullcontext():
        assert building.put_line(project, line, shorter).changes(project)
