"""Each rule, on both sides of its boundary. The baseline has room to spare under all of them."""

import numpy as np
import pytest
from support.editing import conflicts, moved
from support.networks import written

from core.api import Rules
from core.measures.live.shifts import shift_profile
from core.measures.live.state import Live
from core.measures.rules.waivers import excess
from core.model.editing import trains
from core.model.values.settings import ANY_TIME

# Events of a train of three calls: 1 leaves A, 2 and 3 are at B, and 4 arrives at C.
WHOLE, FROM_FIRST_RUN, FROM_DWELL, FROM_SECOND_RUN = 0, 2, 3, 4
LOOSE = {
    "run_slack": 100,
    "dwell_slack": 100,
    "shift": 3000,
    "first_train": ANY_TIME,
    "last_train": ANY_TIME,
    "headway_min": 1,
    "headway_max": 3000,
    "turnaround": None,
    "regularity": False,
}
SERVICE = {
    "a P 0 v1": "A 8:00, B 8:03-8:05, C 8:08",
    "b P 0": "A 8:10, B 8:13-8:15, C 8:18",
    "c P 0": "A 8:20, B 8:23-8:25, C 8:28",
    "back P 1 v1": "C 8:12, B 8:15-8:17, A 8:20",
}
EIGHT = 8 * 3600


def broken(project, train, first_event, seconds):
    table = project.timetable
    events = table.events([table.index[train]])[first_event:]
    moved = trains.shift(table, events, seconds).apply(project)
    return {conflict.rule for conflict in Live(moved).conflicts}


boundaries = pytest.mark.parametrize(
    ("rules", "train", "first_event", "last_legal"),
    [
        ({"shift": 40}, "b", WHOLE, 40),
        ({"shift": 40}, "b", WHOLE, -40),
        ({"run_slack": 7}, "b", FROM_FIRST_RUN, 7),
        ({"run_slack": 7}, "b", FROM_SECOND_RUN, -7),
        ({"dwell_slack": 9}, "b", FROM_DWELL, 9),
        ({"dwell_slack": 9}, "b", FROM_DWELL, -9),
        ({"net_run": 11}, "b", FROM_FIRST_RUN, 11),
        ({"net_run": 11}, "b", FROM_FIRST_RUN, -11),
        ({"net_dwell": 13}, "b", FROM_DWELL, 13),
        ({"net_dwell": 13}, "b", FROM_DWELL, -13),
        ({"headway_min": 500}, "c", WHOLE, -100),
        ({"headway_min": 500}, "a", WHOLE, 100),
        ({"headway_max": 650}, "c", WHOLE, 50),
        ({"headway_max": 650}, "a", WHOLE, -50),
        ({"headway_change": 0.1}, "c", WHOLE, 60),
        ({"headway_change": 0.1}, "c", WHOLE, -60),
        ({"turnaround": 200}, "back", WHOLE, -40),
        ({"turnaround": 200}, "a", WHOLE, 40),
        ({"first_train": (EIGHT - 30, EIGHT + 20)}, "a", WHOLE, 20),
        ({"first_train": (EIGHT - 30, EIGHT + 20)}, "a", WHOLE, -30),
        ({"last_train": (EIGHT + 1170, EIGHT + 1220)}, "c", WHOLE, 20),
        ({"last_train": (EIGHT + 1170, EIGHT + 1220)}, "c", WHOLE, -30),
    ],
)


@boundaries
def test_the_drag_strip_ends_where_the_rule_does(rules, train, first_event, last_legal):
    project = written(SERVICE, rules=Rules(**LOOSE | rules))
    way = np.sign(last_legal)
    project = moved(project, train, 2 * way, slice(first_event, None))
    table = project.timetable
    events = table.events([table.index[train]])[first_event:]
    profile = shift_profile(Live(project), events, 150)
    assert (way * profile.shifts[profile.legal]).max() == abs(last_legal) - 2


@boundaries
def test_a_conflict_says_by_how_much_its_rule_is_broken(rules, train, first_event, last_legal):
    project = written(SERVICE, rules=Rules(**LOOSE | rules))
    beyond = last_legal + 3 * np.sign(last_legal)
    (conflict, *_) = Live(moved(project, train, beyond, slice(first_event, None))).conflicts
    assert excess(conflict) == 3


@boundaries
def test_a_rule_holds_to_the_second(rules, train, first_event, last_legal):
    project = written(SERVICE, rules=Rules(**LOOSE | rules))
    assert broken(project, train, first_event, last_legal) == set()
    assert len(broken(project, train, first_event, last_legal + np.sign(last_legal))) == 1


@pytest.mark.parametrize("seconds", [-1, 1])
@pytest.mark.parametrize(
    ("rules", "train", "first_event"),
    [
        ({"first_train": None}, "a", WHOLE),
        ({"first_train": None}, "a", FROM_DWELL),
        ({"last_train": None}, "c", WHOLE),
        ({"last_train": None}, "c", FROM_DWELL),
        ({"regularity": True}, "b", WHOLE),
        ({"one_profile": True}, "b", FROM_FIRST_RUN),
    ],
)
def test_a_rule_that_leaves_no_room_is_broken_by_one_second(rules, train, first_event, seconds):
    assert broken(written(SERVICE, rules=Rules(**LOOSE)), train, first_event, seconds) == set()
    project = written(SERVICE, rules=Rules(**LOOSE | rules))
    assert broken(project, train, first_event, 0) == set()
    assert len(broken(project, train, first_event, seconds)) == 1


@pytest.mark.parametrize(("seconds", "count"), [(120, 0), (121, 1)])
def test_the_limit_on_vehicles_counts_one_that_is_not_back_in_time(seconds, count):
    shuttle = {name: SERVICE[name] for name in ("a P 0 v1", "back P 1 v1")}
    project = written(shuttle, rules=Rules(**LOOSE | {"turnaround": 120, "max_vehicles": 1}))
    assert len(broken(project, "a", WHOLE, seconds) - {"turnaround_short"}) == count


@pytest.mark.parametrize(("first_event", "legal"), [(WHOLE, True), (FROM_DWELL, False)])
@pytest.mark.parametrize("one_profile", [True, False])
def test_with_one_profile_a_train_moves_only_as_a_whole(one_profile, first_event, legal):
    project = written(SERVICE, rules=Rules(**LOOSE, one_profile=one_profile))
    table = project.timetable
    events = table.events([table.index["b"]])[first_event:]
    profile = shift_profile(Live(project), events, 10)
    assert profile.legal.all() == (legal or not one_profile)


def test_a_broken_window_is_shown_where_it_is_worst():
    project = written(SERVICE, rules=Rules(**LOOSE | {"first_train": None}))
    project = moved(moved(project, "a", -30), "a", 25, slice(FROM_DWELL, None))
    assert conflicts(project) == [("first_train", EIGHT - 30, EIGHT)]
