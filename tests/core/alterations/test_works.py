from itertools import pairwise

import pytest
from support.service import departures, regular, served

from core.api import Alteration, altered, new_conflicts, retimed
from core.model.editing.runs import runs_of
from core.model.lookups.stretch import Stretch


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
