from contextlib import nullcontext
from dataclasses import replace

import pytest
from support.editing import done
from support.networks import spelt, written
from support.service import regular, served

from core.errors import InputError
from core.model.editing import reshaping, trains
from core.model.editing.numbering import renumber
from core.model.values import days
from core.model.values.timetable import NO_PICKUP

PROJECT = regular()
A, B, C, D, E = map(PROJECT.network.station_index.get, "ABCDE")


def edited(project, change, names, *arguments):
    return done(
        project,
        change(project, [project.timetable.index[name] for name in names.split()], *arguments),
    )


@pytest.mark.parametrize(("one", "other"), [(B, D), (D, B)])
def test_trains_of_both_directions_turn_short(one, other):
    short = edited(PROJECT, reshaping.turn_short, "t103 t104", one, other)
    assert (served(short, "t103"), served(short, "t104"), served(short, "t105")) == (
        "BCD",
        "DCB",
        "ABCDE",
    )


def test_riders_can_board_at_a_new_origin():
    flags = PROJECT.timetable.flags.copy()
    flags[PROJECT.timetable.calls([PROJECT.timetable.index["t103"]])[1]] = NO_PICKUP
    project = PROJECT.changed(timetable=replace(PROJECT.timetable, flags=flags))
    assert served(project, "t103") == "ACDE"
    assert served(edited(project, reshaping.turn_short, "t103", B, D), "t103") == "BCD"


def test_extending_undoes_turning_short():
    short = edited(PROJECT, reshaping.turn_short, "t103 t104", B, D)
    longer = edited(
        edited(short, reshaping.extend, "t103 t104", A), reshaping.extend, "t103 t104", E
    )
    assert [served(longer, name) for name in ("t103", "t104")] == ["ABCDE", "EDCBA"]
    assert longer.timetable.times.tolist() == PROJECT.timetable.times.tolist()


def test_joining_undoes_splitting():
    apart = edited(PROJECT, reshaping.split, "t103 t105", C)
    assert (served(apart, "t103"), served(apart, "t103.2")) == ("ABC", "CDE")
    assert edited(apart, reshaping.join, "t103 t103.2 t105 t105.2").timetable == PROJECT.timetable


def test_a_stop_is_skipped_and_restored():
    passing = edited(PROJECT, reshaping.set_stop, "t103 t104", C, False)
    assert served(passing, "t103") == "ABDE"
    assert edited(passing, reshaping.set_stop, "t103 t104", C, True) == PROJECT


@pytest.mark.parametrize(
    ("change", "arguments"),
    [
        (reshaping.turn_short, (A, E)),
        (reshaping.extend, (C,)),
        (reshaping.split, (A,)),
        (reshaping.join, ()),
        (reshaping.set_stop, (A, False)),
        (reshaping.set_stop, (C, True)),
    ],
)
def test_a_change_that_fits_no_train_is_refused(change, arguments):
    with pytest.raises(InputError, match="No selected train"):
        edited(PROJECT, change, "t103 t105", *arguments)


def test_locked_trains_stay():
    project = trains.lock(PROJECT.timetable, [PROJECT.timetable.index["t103"]], True).apply(PROJECT)
    short = edited(project, reshaping.turn_short, "t103 t105", B, D)
    assert (served(short, "t103"), served(short, "t105")) == ("ABCDE", "BCD")


def test_trains_are_copied_to_another_plan():
    project = days.keep_plan(PROJECT, "Other")
    project = edited(
        edited(project, reshaping.split, "t103", C), reshaping.set_stop, "t105", B, False
    )
    copied = edited(
        project, reshaping.copy_to, "t103 t103.2 t105", days.on_plan(project, "Other").plan_id
    )
    other = days.on_plan(copied, "Other")
    assert copied.plan_in_view == project.plan_in_view
    assert [served(other, name) for name in ("t103", "t151", "t105")] == ["ABC", "CDE", "ACDE"]


def test_renumbering_goes_by_time_odd_one_way_and_even_the_other():
    table = done(PROJECT, renumber(PROJECT.timetable, "P", 10, "P")).timetable
    numbers = [
        table.trains[table.index[name]].number for name in ("t101", "t103", "t100", "t102", "q100")
    ]
    assert numbers == ["P11", "P13", "P10", "P12", ""]


def reshaped(trains, edit, *stations, chosen=None):
    """Each train's calls after an edit of those `chosen`, or of all."""
    project = written(trains)
    table = project.timetable
    numbers = [table.index[name] for name in chosen or table.index]
    at = (project.network.station_index[station] for station in stations)
    after = done(project, edit(project, numbers, *at))
    return {name: spelt(after, name) for name in after.timetable.index}


@pytest.mark.parametrize(
    ("calls", "left"),
    [
        ("A 9:00, B 9:01, C 9:02", "B 9:01, C 9:02"),
        ("C 9:00, D 9:01, E 9:02", "C 9:00, D 9:01"),
        ("B 9:00, C 9:01, D 9:02", "B 9:00, C 9:01, D 9:02"),
        ("D 9:00, E 9:01, F 9:02", "D 9:00, E 9:01, F 9:02"),  # it lies beyond them
        ("A 9:00, B 9:01", "A 9:00, B 9:01"),  # nothing would be left of it
    ],
)
@pytest.mark.parametrize("stations", ["BD", "DB"])
def test_a_train_that_passes_only_one_of_two_turning_stations_is_cut_there(calls, left, stations):
    trains = {"a P 0": "A 8:00, B 8:01, C 8:02, D 8:03, E 8:04", "b P 0": calls}
    found = reshaped(trains, reshaping.turn_short, *stations)
    assert found == {"a": "B 8:01, C 8:02, D 8:03", "b": left}


@pytest.mark.parametrize(
    ("station", "longer"), [("D", "B 9:00, C 9:02, D 9:07"), ("A", "A 8:57, B 9:00, C 9:02")]
)
def test_a_train_is_extended_at_the_running_times_of_the_nearest(station, longer):
    project = written(
        {
            "early P 0": "A 6:00, B 6:01, C 6:02, D 6:03",
            "near P 0": "A 9:10, B 9:13, C 9:15, D 9:20",
            "short P 0": "B 9:00, C 9:02",
        }
    )
    chosen = [project.timetable.index["short"]]
    after = done(project, reshaping.extend(project, chosen, project.network.station_index[station]))
    assert spelt(after, "short") == spelt(after, "short", "standard") == longer


@pytest.mark.parametrize(
    ("leaves", "joined"), [("8:04:59", False), ("8:05", True), ("8:35", True), ("8:35:01", False)]
)
def test_trains_are_joined_if_the_second_leaves_within_half_an_hour(leaves, joined):
    trains = {"a P 0": "A 8:00, B 8:05", "b P 0": f"B {leaves}, C 9:00"}
    with nullcontext() if joined else pytest.raises(InputError):
        assert list(reshaped(trains, reshaping.join)) == ["a"]


@pytest.mark.parametrize(
    ("calls", "is_added"),
    [
        ([(0, 100, 100), (1, 200, 200)], True),
        ([(0, 100, 100), (1, 100, 100)], True),
        ([(0, 100, 100), (1, 99, 99)], False),
        ([(0, 100, 100)], False),
    ],
)
def test_a_pasted_train_needs_two_calls_in_order(calls, is_added):
    project = written({"a P 0": "A 8:00, B 8:05"})
    with nullcontext() if is_added else pytest.raises(InputError, match="two stations"):
        assert len(reshaping.new_trains(project, ("P", 0), [calls]).apply(project).timetable) == 2


@pytest.mark.parametrize(("stops", "words"), [(True, "passes"), (False, "stops there")])
def test_a_train_s_origin_is_neither_skipped_nor_served_again(stops, words):
    with pytest.raises(InputError, match=words):
        reshaping.set_stop(written({"a P 0": "A 8:00, B 8:05"}), [0], 0, stops)


def test_a_pasted_train_calls_at_its_own_lines_stop_on_a_branch():
    running = {
        "main P 0": "A 8:00, B 8:03, C 8:06",
        "branch P 0": "A 8:10, X 8:14",
        "other Q 0": "X 8:20, Y 8:25",
    }
    project = written(running)
    stations = project.network.station_index
    column = [(stations["A"], 32_400, 32_400), (stations["X"], 32_640, 32_640)]
    added = reshaping.new_trains(project, ("P", 0), [column]).add
    assert [project.network.stops[stop].id for stop in added.stop] == ["AP", "XP"]


def test_trains_turn_short_between_neighbouring_stations_given_in_either_order():
    trains = {"a P 0": "A 8:00, B 8:01, C 8:02, D 8:03"}
    assert reshaped(trains, reshaping.turn_short, "C", "B") == {"a": "B 8:01, C 8:02"}


def test_a_service_that_passes_only_one_of_two_turning_stations_runs_as_it_did():
    trains = {
        "a P 0": "A 8:00, B 8:01, C 8:02, D 8:03",
        "q Q 0": "X 8:00, B 8:01, Y 8:02",
    }
    found = reshaped(trains, reshaping.turn_short, "B", "C")
    assert found == {"a": "B 8:01, C 8:02", "q": "X 8:00, B 8:01, Y 8:02"}


def test_a_train_of_several_sections_is_extended_from_its_last_station():
    trains = {
        "model P 0": "A 8:00, B 8:01, C 8:02, D 8:03",
        "short P 0": "A 9:00, B 9:01, C 9:02",
    }
    found = reshaped(trains, reshaping.extend, "D", chosen=["short"])
    assert found["short"] == "A 9:00, B 9:01, C 9:02, D 9:03"


@pytest.mark.parametrize("station", "BC")
def test_a_train_is_not_extended_to_a_station_at_which_it_calls(station):
    trains = {
        "model P 0": "A 8:00, B 8:01, C 8:02, D 8:03",
        "short P 0": "A 9:00, B 9:01, C 9:02",
    }
    with pytest.raises(InputError, match="No selected train"):
        reshaped(trains, reshaping.extend, station, chosen=["short"])


def test_where_two_trains_are_joined_riders_alight_as_from_the_first():
    trains = {"a P 0": "A 8:00, B 8:02 pass, C 8:04", "b P 0": "C 8:05, D 8:07"}
    assert served(edited(written(trains), reshaping.join, "a b"), "a") == "ACD"


def test_a_train_is_extended_as_one_that_starts_at_its_last_station_runs():
    trains = {"model P 0": "C 8:00, D 8:04", "short P 0": "A 9:00, B 9:01, C 9:02"}
    found = reshaped(trains, reshaping.extend, "D", chosen=["short"])
    assert found["short"] == "A 9:00, B 9:01, C 9:02, D 9:06"
