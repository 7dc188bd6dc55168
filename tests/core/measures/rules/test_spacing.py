"""The rules between two trains on shared track, at a passed platform, and on one vehicle."""

import pytest
from support.editing import conflicts, moved
from support.networks import loose, written

FIRST = {"a P 0": "A 8:00, B 8:03, C 8:06, D 8:09"}


@pytest.mark.parametrize(
    ("calls", "shared", "bound"),
    [
        ("X 8:05, B 8:08, C 8:11, Y 8:14", True, True),
        ("B 8:08, C 8:11", True, True),
        ("X 8:05, B 8:08, C 8:11, Y 8:14", False, False),
        ("X 8:05, B 8:08, Y 8:11", True, False),  # it only crosses
        ("X 8:05, B 8:08, D 8:14", True, False),  # by a track of its own
        ("X 8:08, C 8:11, B 8:14", True, False),  # the other way
    ],
)
def test_two_lines_keep_their_distance_on_the_sections_that_they_share(calls, shared, bound):
    project = written(FIRST | {"b Q 0": calls}, shared=shared, rules=loose(shared_headway=200))
    assert conflicts(moved(project, "b", -100)) == []
    assert conflicts(moved(project, "b", -101)) == [("shared_short", 199, 200)] * bound


@pytest.mark.parametrize("events", [slice(None, 2), slice(2, None)], ids=["entering", "leaving"])
def test_the_distance_holds_at_both_ends_of_a_shared_section(events):
    trains = FIRST | {"b Q 0": "B 8:08, C 8:11"}
    project = written(trains, shared=True, rules=loose(shared_headway=200))
    assert conflicts(moved(project, "b", -101, events)) == [("shared_short", 199, 200)]


def test_the_longer_of_two_lines_distances_holds():
    project = written(
        FIRST | {"b Q 0": "B 8:08, C 8:11"},
        shared=True,
        rules=loose(shared_headway=100),
        line_rules={"P": {"shared_headway": 250}},
    )
    assert conflicts(moved(project, "b", -51)) == [("shared_short", 249, 250)]


@pytest.mark.parametrize(("seconds", "found"), [(-60, []), (-61, [("headway_short", 239, 240)])])
def test_a_train_that_passes_a_platform_keeps_its_headway_there(seconds, found):
    trains = {"a P 0": "A 8:00, B 8:03-8:08, C 8:11", "b P 0": "A 8:10, B 8:13 pass, C 8:20"}
    assert conflicts(moved(written(trains, rules=loose(headway_min=240)), "b", seconds)) == found


@pytest.mark.parametrize(
    ("seconds", "found"),
    [(-1, [("seated_short", 19, 20)]), (5, []), (6, [("seated_long", 26, 25)])],
)
def test_a_vehicle_that_runs_on_with_its_riders_stands_as_long_as_a_dwell_may(seconds, found):
    laps = {"a P 0 v": "A 8:00, B 8:03, A 8:06", "b P 0 v": "A 8:06:20, B 8:09, A 8:12"}
    project = written(laps, rules=loose(dwell_slack=5, turnaround=120))
    assert conflicts(moved(project, "b", seconds)) == found


@pytest.mark.parametrize(("seconds", "found"), [(0, []), (-1, [("turnaround_short", 59, 60)])])
def test_a_short_turnaround_of_the_baseline_may_stay_but_not_shrink(seconds, found):
    shuttle = {"a P 0 v": "A 8:00, B 8:05", "b P 1 v": "B 8:06, A 8:11"}
    assert conflicts(moved(written(shuttle, rules=loose(turnaround=120)), "b", seconds)) == found


def test_trains_that_have_changed_order_are_measured_against_their_new_neighbours():
    trains = {f"{name} P 0": f"A 8:{n}0, B 8:{n}5" for n, name in enumerate("abcd")}
    project = written(trains, rules=loose(headway_min=120))
    found = conflicts(moved(project, "b", 1140))
    assert ("headway_short", 60, 120) in found
    assert {rule for rule, _, _ in found} == {"order", "headway_short"}


def test_a_gap_that_an_overtaking_has_opened_is_not_widened_to_admit_the_baseline():
    trains = {f"{name} P 0": f"A 8:{n}0, B 8:{n}5" for n, name in enumerate("abcd")}
    project = written(trains, rules=loose(headway_max=900))
    assert ("headway_long", 1200, 900) in conflicts(moved(project, "b", 900))


def test_trains_that_a_change_of_order_makes_neighbours_have_no_baseline_gap_to_excuse_them():
    running = {"a P 0": "A 8:00, B 8:03", "b P 0": "A 8:10, B 8:13", "c P 0": "A 8:20, B 8:23"}
    project = written(running, rules=loose(headway_max=600))
    assert ("headway_long", 1200, 600) in conflicts(moved(project, "b", 900))
