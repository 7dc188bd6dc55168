from dataclasses import replace

import pytest
from support.editing import done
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
