from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from support.editing import done, from_nothing
from support.feeds import listing
from support.networks import written
from support.service import regular

from core.errors import InputError
from core.examples import example
from core.formats.alterations import altered
from core.formats.ridership.loading import load_trips
from core.model.editing import building
from core.model.lookups.coordinates import station_points
from core.model.values.alteration import Alteration
from core.model.values.network import Itinerary, Line, Station
from core.model.values.tree import Demand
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


CROSS = {
    "a P 0": "A 8:00, X 8:02-8:03, B 8:06",
    "b P 1": "B 8:00, X 8:04-8:05, A 8:07",
    "c Q 0": "C 8:00, X 8:02, D 8:04",
    "d R 0": "E 8:00, X 8:02, F 8:04",
}


def test_deleting_a_line_takes_its_own_transfers_and_rules_and_no_others():
    project = written(CROSS, line_rules={"P": {"shift": 10}, "Q": {"shift": 20}})
    after = done(project, building.delete_line(project, "P"))
    assert {(each.source.line, each.target.line) for each in after.network.transfers} == {
        ("Q", "R"),
        ("R", "Q"),
    }
    assert list(after.settings.line_rules) == ["Q"]


def test_deleting_an_unused_station_leaves_the_transfers():
    project = written(CROSS)
    with_spare = building.put_station(project, Station("Z", "Z")).apply(project)
    assert done(with_spare, building.delete_station(with_spare, "Z")).network == project.network


def test_a_station_stays_while_a_plans_edited_line_has_it():
    project = written(CROSS)
    project = building.put_station(project, Station("Z", "Z")).apply(project)
    longer = Itinerary(("C", "X", "D", "Z"), (120, 120, 60), (0, 0, 0, 0))
    project = building.put_line(project, project.network.line("Q"), longer).apply(project)
    project = project.changed(timetable=project.timetable.named(["a"]))
    assert building.itinerary_of(project, project.network.line("Q")) == longer
    with pytest.raises(InputError, match="is on Q"):
        building.delete_station(project, "Z")


@pytest.mark.parametrize(
    ("back", "back_runs"),
    [
        ("B 8:00, X 8:04-8:05, A 8:07", (120, 240)),
        ("B 8:00, X 8:03-8:04, A 8:06", ()),
        ("B 8:00, A 8:07", ()),
    ],
)
def test_an_imported_line_has_running_times_for_the_way_back_where_they_differ(back, back_runs):
    project = written(CROSS | {"b P 1": back})
    found = building.itinerary_of(project, project.network.line("P"))
    assert found == Itinerary(("A", "X", "B"), (120, 180), (0, 60, 0), False, back_runs)


def test_an_imported_loop_names_its_first_station_once():
    project = written({"a P 0": "A 8:00, B 8:01, C 8:03, A 8:06"})
    found = building.itinerary_of(project, project.network.line("P"))
    assert found == Itinerary(("A", "B", "C"), (60, 120, 180), (0, 0, 0), True)


@pytest.mark.parametrize(("back_run", "back_runs"), [(None, ()), (100, ()), (90, (90,))])
def test_rows_respell_their_stations_and_give_the_way_back(back_run, back_runs):
    rows = [building.LineRow("A", "Alder", 0, 100, back_run), building.LineRow("B", "C", 0, 0)]
    project, itinerary = building.with_rows(written(CROSS), rows, loop=False)
    assert itinerary == Itinerary(("A", "C"), (100,), (0, 0), False, back_runs)
    assert [project.network.station(each).name for each in "AB"] == ["Alder", "B"]


def test_a_loop_needs_three_stations():
    line = Line("N", "N", "#000000", Itinerary(("A", "B"), (60, 60), (0, 0), loop=True))
    with pytest.raises(InputError, match="a loop three"):
        building.put_line(written(CROSS), line)


def test_an_edited_imported_line_keeps_its_stops_and_can_be_edited_back():
    project = written(CROSS)
    line = project.network.line("P")
    original = building.itinerary_of(project, line)
    slower = done(project, building.put_line(project, line, replace(original, runs=(150, 180))))
    assert slower.network == project.network
    assert [each.line for each in slower.itineraries] == ["P"]
    assert done(slower, building.put_line(slower, line, original)).itineraries == ()


def test_joining_stations_again_sets_the_walk_and_brings_the_transfers_into_use():
    project = written(CROSS)
    project = building.change_transfers(
        project, project.network.transfers, enabled=False, guessed=True
    ).apply(project)
    joined = done(project, building.join_stations(project, "X", "X", 75))
    assert {(each.walk, each.enabled, each.guessed) for each in joined.network.transfers} == {
        (75, True, False)
    }


def test_demand_for_a_period_keeps_the_rest_of_a_band_at_its_rate():
    project = load_trips(written(CROSS, period=(2000, 3000)), "even").project
    transfer = project.network.transfers[0]
    project = project.changed(demand=(Demand(transfer.source, transfer.target, 1000, 5000, 400),))
    after = done(project, building.set_demand(project, transfer, 7))
    bands = [(band.start, band.end, band.passengers) for band in after.demand]
    assert bands == [(1000, 2000, 100), (2000, 3000, 7), (3000, 5000, 200)]
    assert not after.trips.gives_demand


def test_a_line_that_is_only_renamed_changes_no_train_and_no_itinerary():
    project = from_nothing()
    line = replace(project.network.line("P"), name="Purple")
    renamed = done(project, building.put_line(project, line))
    assert renamed.timetable is project.timetable
    assert renamed.itineraries == ()


def test_an_itinerary_that_is_read_off_direction_1_is_in_the_order_of_direction_0():
    project = written({"a P 1": "C 8:00, B 8:01, A 8:04"})
    itinerary = building.itinerary_of(project, project.network.line("P"))
    assert (itinerary.stations, itinerary.runs) == (("A", "B", "C"), (180, 60))


def test_a_line_that_is_put_with_the_itinerary_that_it_has_changes_only_the_network():
    project = regular()
    line = project.network.line("P")
    edit = building.put_line(project, line, building.itinerary_of(project, line))
    assert edit.parts == {"network": project.network}


def test_a_built_line_takes_the_itinerary_that_it_is_given():
    project = from_nothing()
    longer = Itinerary(("A", "X", "B"), (100, 260), (0, 30, 0))
    edit = building.put_line(project, project.network.line("P"), longer)
    assert done(project, edit).network.line("P").itinerary == longer
