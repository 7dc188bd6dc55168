import random
from dataclasses import replace

import numpy as np
import pytest
from support import reference
from support.networks import loose, random_project, written

from core.api import Alteration, altered
from core.measures.live.conflict_texts import new_conflicts
from core.measures.live.state import Live
from core.measures.rules.conflicts import watch_of
from core.model.editing import trains
from core.model.values.settings import ANY_TIME, Rules

LOOSE = {"regularity": False, "first_train": ANY_TIME, "last_train": ANY_TIME}


LINE = {
    "a P 0": "A 8:00, B 8:05, C 8:10",
    "b P 0": "A 8:01:45, B 8:06:45, C 8:11:45",
    "c P 0": "A 8:07, B 8:12, C 8:17",
}


def moved(project, train, seconds, first_event=0):
    table = project.timetable
    return trains.shift(table, table.events([table.index[train]])[first_event:], seconds).apply(
        project
    )


def rules_broken(project):
    return sorted({conflict.rule for conflict in Live(project).conflicts})


def test_a_short_gap_of_the_baseline_may_stay_but_not_shrink():
    project = written(LINE, rules=Rules(**LOOSE))
    live = Live(project)
    assert live.conflicts == []
    assert [(c.rule, c.value, c.limit) for c in live.inherited()] == [("headway_short", 105, 120)]
    assert rules_broken(moved(project, "b", 5)) == []
    assert new_conflicts(moved(project, "b", -1)) == [
        "b is only 104 s behind a at B; the least is 105 s (4 places)"
    ]


@pytest.mark.parametrize(
    ("rules", "train", "seconds", "first_event", "expected"),
    [
        ({}, "c", 290, 0, ["headway_long"]),
        ({"shift": 30}, "c", 31, 0, ["shift"]),
        ({}, "c", 6, 2, ["running"]),
        ({}, "c", 6, 3, ["dwell"]),
        ({"net_run": 3}, "c", 4, 2, ["net_run"]),
        ({"net_dwell": 3}, "c", 4, 3, ["net_dwell"]),
        ({"first_train": None}, "a", -1, 0, ["first_train"]),
        ({"last_train": None}, "c", 1, 0, ["last_train"]),
        ({"regularity": True}, "c", 1, 0, ["regularity"]),
        ({"one_profile": True}, "c", 2, 2, ["profile"]),
        ({"headway_min": 0}, "b", -120, 0, ["order"]),
    ],
)
def test_each_rule_is_flagged_in_words(rules, train, seconds, first_event, expected):
    project = moved(written(LINE, rules=Rules(**LOOSE | rules)), train, seconds, first_event)
    assert rules_broken(project) == expected
    assert all("{" not in text and text for text in new_conflicts(project))


def test_turnarounds_and_laps():
    shuttle = written({"a P 0": "A 8:00, B 8:05", "b P 1": "B 8:08, A 8:13"}, rules=Rules(**LOOSE))
    assert (rules_broken(moved(shuttle, "a", 60)), rules_broken(moved(shuttle, "a", 61))) == (
        [],
        ["turnaround_short"],
    )
    loop = written(
        {"a P 0 v": "A 8:00, B 8:03, A 8:06", "b P 0 v": "A 8:06:20, B 8:09, A 8:12"},
        rules=Rules(**LOOSE),
    )
    assert [rules_broken(moved(loop, "b", by)) for by in (-1, 5, 6)] == [
        ["seated_short"],
        [],
        ["seated_long"],
    ]


def test_gaps_made_by_adding_or_deleting_are_new():
    project = written(LINE, rules=Rules(**LOOSE, headway_max=400))
    assert rules_broken(trains.copy(project, [2], [30]).apply(project)) == ["headway_short"]
    assert rules_broken(trains.delete(project.timetable, [1]).apply(project)) == ["headway_long"]


@pytest.mark.parametrize("seed", range(120))
def test_conflicts_agree_with_the_slow_reading(seed):
    project = random_project(seed, edited=False)
    dice = random.Random(seed)
    project = replace(
        project, settings=replace(project.settings.with_rules(step=1), period=None, line_rules={})
    )
    # Passes add headways, and ties add end trains, beyond the slow reading.
    if project.timetable.flags.any():
        table = replace(project.timetable, flags=0 * project.timetable.flags)
        project = replace(project, timetable=table, baseline=table)
    edited = moved(
        project,
        dice.choice(project.timetable.trains).id,
        dice.choice([2, 5, 30, 100]),
        dice.choice([0, 0, 2]),
    )
    found = set(rules_broken(edited))
    assert bool(found) == bool(reference.broken_rules(project, edited)) or found <= {
        "first_train",
        "last_train",
    }


@pytest.mark.parametrize(
    ("rules", "inherited"),
    [
        ({"headway_min": 105, "headway_max": 315}, []),
        ({"headway_min": 106, "headway_max": 315}, [("headway_short", 105, 106)]),
        ({"headway_min": 105, "headway_max": 314}, [("headway_long", 315, 314)]),
    ],
)
def test_a_gap_at_its_limit_is_no_conflict_of_the_baseline(rules, inherited):
    live = Live(written(LINE, rules=Rules(**LOOSE | rules)))
    assert [(each.rule, each.value, each.limit) for each in live.inherited()] == inherited


def test_two_trains_conflict_once_where_they_are_closest():
    project = written(LINE, rules=Rules(**LOOSE, run_slack=60))
    closer = moved(moved(project, "b", -5), "b", -20, first_event=4)
    assert new_conflicts(closer) == ["b is only 80 s behind a at C; the least is 105 s (4 places)"]


def test_trains_at_one_time_are_too_close_and_have_not_changed_order():
    assert rules_broken(moved(written(LINE, rules=Rules(**LOOSE)), "b", -105)) == ["headway_short"]


def test_an_uneven_service_is_shown_at_the_train_that_has_moved_most():
    project = written(LINE, rules=Rules(**LOOSE | {"regularity": True}))
    live = Live(moved(moved(project, "c", 2), "a", -30))
    (conflict,) = live.conflicts
    assert conflict.event == live.index.table.origins[live.index.table.index["a"]]


@pytest.mark.parametrize(
    ("works", "seconds", "still_fit"),
    [
        ([], 599, True),
        ([], 601, False),  # it has overtaken the next train
        ([Alteration("close", "P", "A", "B", "9:00", "9:30")], 1, False),
    ],
)
def test_a_watch_tells_when_its_constraints_have_to_be_made_afresh(works, seconds, still_fit):
    project = written({"a P 0": "A 8:00, B 8:03", "b P 0": "A 8:10, B 8:13"}, rules=loose())
    watch = watch_of(altered(project, works).project)
    events = np.arange(4)
    watch.times[events] += seconds
    assert watch.moved(events) == still_fit
    assert watch.moved(events[:0])
