from itertools import pairwise

import pytest
from support.networks import loose, spelt, written
from support.service import departures, regular, served

from core.api import Alteration, altered, new_conflicts, retimed
from core.model.editing import trains
from core.model.editing.runs import runs_of
from core.model.lookups.stretch import Stretch
from core.model.values.clock import format_time


@pytest.mark.parametrize(
    ("start", "end", "parts"),
    [
        ("8:02:30", "8:02:31", ["AB", "CDE"]),
        ("8:00", "8:02:30", ["ABCDE"]),
        ("8:04:29", "8:10", ["AB", "CDE"]),
        ("8:04:30", "8:10", ["ABCDE"]),
    ],
)
def test_a_closure_cuts_just_the_trains_that_would_be_in_it(start, end, parts):
    """t113 leaves B at 8:02:30, and reaches C at 8:04:30."""
    project = regular()
    changed = altered(project, Alteration("close", "P", "B", "C", start, end, direction=0)).project
    assert [
        served(changed, name) for name in changed.timetable.index if name.startswith("t113")
    ] == parts
    assert departures(changed, "C") == departures(project, "C")


@pytest.mark.parametrize(
    ("one", "other", "left"), [("C", "", "ABDE"), ("B", "D", "AE"), ("A", "", "BCDE")]
)
def test_skipped_stations_are_passed_at_the_usual_times(one, other, left):
    project = regular()
    changed = altered(project, Alteration("skip", "P", one, other, "8:00", "9:00")).project
    assert served(changed, "t113") == left
    assert served(changed, "t109") == "ABCDE"
    assert set(runs_of(changed.timetable)["t113"].times) <= set(
        runs_of(project.timetable)["t113"].times
    )


@pytest.mark.parametrize(
    ("start", "end", "lost"),
    [("8:02:30", "8:02:31", 45), ("8:02:31", "8:05", 0), ("8:00", "8:02:30", 0)],
)
def test_a_slow_stretch_delays_the_trains_that_enter_it_in_the_span(start, end, lost):
    project = regular()
    changed = altered(project, Alteration("slow", "P", "B", "D", start, end, 45, 0)).project
    later = runs_of(changed.timetable)["t113"].times - runs_of(project.timetable)["t113"].times
    assert (later[3], later[6], later[-1]) == (0, lost, lost)


@pytest.mark.parametrize("headway", [600, 300])
def test_opposing_trains_are_never_on_single_track_together(headway):
    single = Alteration("single", "P", "B", "D", "8:00", "9:00", 20)
    changed = altered(regular(headway), single).project
    passages = Stretch(changed, single).passages(changed.timetable)
    times = changed.timetable.times
    inside = sorted(
        (enter, leave, way)
        for enter, leave, way in zip(
            times[passages.enter], times[passages.leave], passages.way, strict=True
        )
        if enter >= single.start and leave <= single.end
    )
    assert {way for *_, way in inside} == {0, 1}
    assert all(b[0] - a[1] >= 20 for a, b in pairwise(inside) if a[2] != b[2])
    assert new_conflicts(changed) == []


@pytest.mark.parametrize(("shift", "broken"), [(30, False), (31, True)])
def test_a_closure_stays_in_force(shift, broken):
    changed = altered(
        regular(), Alteration("close", "P", "B", "C", "8:05", "8:11", direction=0)
    ).project
    assert (
        any("closed" in text for text in new_conflicts(retimed(changed, {"t113": shift}))) == broken
    )


@pytest.mark.parametrize(
    ("calls", "slowed"),
    [
        (
            "A 9:00, B 9:01, C 9:02-9:03, D 9:06, E 9:07",
            "A 9:00, B 9:01, C 9:03-9:04, D 9:10, E 9:11",
        ),
        ("A 9:00, B 9:01, C 9:02", "A 9:00, B 9:01, C 9:04"),
        ("C 9:00, D 9:03, E 9:04", "C 9:00, D 9:05, E 9:06"),
        ("A 9:00, B 9:01, D 9:05, E 9:06", "A 9:00, B 9:01, D 9:09, E 9:10"),
    ],
)
def test_a_train_loses_the_time_section_by_section_on_the_part_that_it_runs(calls, slowed):
    full = "A 7:00, B 7:01, C 7:02, D 7:05, E 7:06"
    project = written({"a P 0": full, "b P 0": calls}, rules=loose())
    slow = Alteration("slow", "P", "B", "D", "8:00", "10:00", 240)
    assert spelt(altered(project, slow).project, "b") == slowed


@pytest.mark.parametrize(("end", "left"), [("8:04:30", "ABCDE"), ("8:04:31", "ABDE")])
def test_a_train_that_arrives_as_the_span_ends_stops(end, left):
    skip = Alteration("skip", "P", "C", start="8:00", end=end)
    assert served(altered(regular(), skip).project, "t113") == left


def test_a_train_that_has_one_stop_left_does_not_run():
    project = written({"a P 0": "A 8:00, B 8:05, C 8:10", "b P 0": "A 9:00, B 9:05"}, rules=loose())
    assert list(altered(project, Alteration("skip", "P", "B")).project.timetable.index) == ["a"]


def on_single_track(enters, shift):
    """The trains that find no room from B to C, which takes four minutes and one more to clear.

    `enters` has the minute at which each enters it. Those whose ids begin with d run from B.
    """
    trains = {}
    days_ends = {"d0": -120, "u0": -100, "d9": 180, "u9": 200}  # which may not move
    for name, minute in (enters | days_ends).items():
        stations = "ABCD" if name[0] == "d" else "DCBA"
        times = (format_time(28_800 + 60 * (minute + after)) for after in (-1, 0, 4, 5))
        trains[f"{name} P {int(name[0] == 'u')}"] = ", ".join(
            map(" ".join, zip(stations, times, strict=True))
        )
    project = written(trains, rules=loose(shift=shift, headway_min=60))
    changed, notes = altered(project, Alteration("single", "P", "B", "C", "7:00", "10:00", 60))
    turned = [name for name in enters if f"{name}.2" in changed.timetable.index]
    assert new_conflicts(changed) == []
    assert any("no room" in note for note in notes) == bool(turned)
    return turned


@pytest.mark.parametrize(
    ("enters", "shift", "turned"),
    [
        ({"d1": 0, "u1": 5}, 0, []),
        ({"d1": 0, "u1": 4}, 0, ["u1"]),
        ({"d1": 0, "u1": 3}, 60, []),  # each gives way by a minute
        ({"d1": 0, "u1": 2}, 60, ["u1"]),
        ({"d1": 0, "d2": 2, "u1": 7}, 0, []),  # trains of one direction follow each other in
        ({"d1": 0, "u1": 1, "d2": 6, "u2": 7, "d3": 12, "u3": 13}, 60, ["u1", "d2", "u3"]),
        ({"d1": 0, "u1": 3, "u2": 4, "d2": 8}, 60, ["d2"]),  # u2 keeps its headway behind u1
        ({"u1": 0, "d1": 2, "u2": 4, "d2": 5}, 60, ["d1", "u2"]),  # d2 is owed its turn
        ({"u1": 0, "d1": 1, "u2": 7, "d2": 9}, 60, ["d1", "u2"]),
        ({"u1": 0, "d1": 1, "u2": 7, "d2": 10}, 60, ["d1"]),  # it can just wait for u2
        ({"u1": 0, "d1": 2, "u2": 3}, 60, ["d1"]),  # no train comes to take the turn
    ],
)
def test_the_directions_take_turns_at_being_turned(enters, shift, turned):
    assert on_single_track(enters, shift) == turned


@pytest.mark.parametrize(("leaves", "is_turned"), [(3, False), (2, True)])
def test_a_train_that_gives_way_may_not_be_a_first_or_last_one(leaves, is_turned):
    running = {
        "d P 0": "A 7:59, B 8:00, C 8:04, D 8:05",
        "u0 P 1": "D 5:59, C 6:00, B 6:04, A 6:05",
        "u P 1": f"D 8:0{leaves - 1}, C 8:0{leaves}, B 8:0{leaves + 4}, A 8:0{leaves + 5}",
        "u9 P 1": "D 10:59, C 11:00, B 11:04, A 11:05",
    }
    project = written(running, rules=loose(shift=120, first_train=None, last_train=None))
    changed = altered(project, Alteration("single", "P", "B", "C", "7:00", "10:00", 60)).project
    assert departures(changed, "B") == departures(project, "B")
    assert ("u.2" in changed.timetable.index) == is_turned


def test_a_train_that_its_neighbours_leave_no_room_to_give_way_is_turned():
    running = {
        "d P 0": "A 7:59, B 8:00, C 8:04, D 8:05",
        "u P 1": "D 8:03, C 8:04, B 8:08, A 8:09",
        "behind P 1": "D 8:04, C 8:05",
        "first P 1": "D 5:59, C 6:00, B 6:04, A 6:05",
        "last P 1": "D 10:59, C 11:00, B 11:04, A 11:05",
    }
    project = written(running, rules=loose(shift=120, headway_min=60))
    table = project.timetable
    project = trains.lock(table, [table.index["d"], table.index["behind"]], True).apply(project)
    changed = altered(project, Alteration("single", "P", "B", "C", "7:00", "10:00", 60)).project
    assert new_conflicts(changed) == []
    assert spelt(changed, "d") == spelt(project, "d")
    assert spelt(changed, "behind") == spelt(project, "behind")
    assert "u.2" in changed.timetable.index
