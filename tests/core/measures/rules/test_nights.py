from dataclasses import replace

import pytest
from support.editing import conflicts, moved, other_days
from support.exports import case
from support.feeds import night_feed
from support.networks import loose, written

from core.api import (
    Params,
    new_conflicts,
    open_file,
    optimize,
    retimed,
)
from core.measures.live.shifts import shift_profile
from core.measures.live.state import Live
from core.model.editing import trains
from core.model.values.days import on_day, with_days
from core.model.values.settings import ANY_TIME, Rules
from core.model.values.tree import new_day


def test_a_train_keeps_its_headway_to_the_next_days():
    project = case("overnight")
    assert new_conflicts(retimed(project, {"r3": 30})) == []
    assert any(
        "r3 is only 0 s from the next day's r0" in text
        for text in new_conflicts(retimed(project, {"r3": 180}))
    )
    copied = trains.copy(project, [project.timetable.index["r3"]], [200]).apply(project)
    assert any("next day's r0" in text for text in new_conflicts(copied))


@pytest.mark.parametrize("seed", range(6))
def test_the_search_keeps_clear_of_the_days_before_and_after(tmp_path, seed):
    project = open_file(night_feed(tmp_path, seed)).project
    settings = replace(project.settings, rules=Rules(regularity=False), keep_pattern=seed == 5)
    result = optimize(replace(project, settings=settings), Params(iterations=6, seed=seed))
    assert (result.gain > 0 or seed == 5) and new_conflicts(result.project) == []
    table = result.project.timetable
    other = other_days(project)[0].plans[0].timetable
    for theirs, late, early in (
        (t, a, b) for t in (table, other) for a in range(len(table)) for b in range(len(t))
    ):
        if table.trains[late].line == theirs.trains[early].line:
            now = abs(
                table.times[table.origins[late]] - 86_400 - theirs.times[theirs.origins[early]]
            )
            was = abs(table.base[table.origins[late]] - 86_400 - theirs.base[theirs.origins[early]])
            assert now >= min(was, settings.rules.headway_min)


def test_the_drag_strip_stops_at_the_next_days_train():
    project = case("overnight")
    project = project.changed(
        settings=project.settings.with_rules(
            last_train=ANY_TIME, regularity=False, headway_max=9000
        )
    )
    events = project.timetable.events([project.timetable.index["r3"]])
    profile = shift_profile(Live(project), events, 300)
    assert profile.shifts[profile.legal].max() == 60


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(60, None), (61, "is only 119 s from"), (299, "is only 119 s from"), (300, "changed order")],
)
def test_the_headway_to_the_next_day_holds_to_the_second(seconds, words):
    found = [
        text
        for text in new_conflicts(retimed(case("overnight"), {"r3": seconds}))
        if "day's" in text
    ]
    assert all(words in text for text in found)
    assert bool(found) == bool(words)


EARLY = {"early P 0": "A 0:10, B 0:13-0:14, C 0:17"}


def night_conflicts(project):
    return [each for each in conflicts(project) if each[0].startswith("night")]


@pytest.mark.parametrize(
    ("late", "calls", "events", "bound"),
    [
        ("late P 0", "A 24:00, B 24:03-24:04, C 24:07", slice(None), True),
        ("late P 0", "A 24:00, B 24:02, C 24:04", slice(None), True),  # only where it starts
        ("late P 0", "A 23:50, B 23:55, C 24:07", slice(4, None), True),  # only where it ends
        ("late P 0", "X 23:55, A 24:00", slice(None), False),  # it ends where the other starts
        ("late P 0", "C 24:07, Y 24:10", slice(None), False),  # and the other way round
        ("late P 1", "A 24:00, B 24:03-24:04, C 24:07", slice(None), False),
        ("late Q 0", "X 23:58, A 24:00, B 24:03, Y 24:09", slice(None), True),
        ("late Q 0", "X 23:58, A 24:00, Y 24:09", slice(None), False),
    ],
)
def test_a_train_meets_the_next_days_at_its_platforms_and_on_shared_sections(
    late, calls, events, bound
):
    rules = loose(headway_min=500, shared_headway=500)
    project = written(EARLY | {late: calls}, shared=True, rules=rules)
    assert night_conflicts(moved(project, "late", 100, events)) == []
    assert (
        night_conflicts(moved(project, "late", 101, events)) == [("night_short", 499, 500)] * bound
    )


@pytest.mark.parametrize(
    ("day", "train", "way", "words"),
    [
        ("Sat", "late", 1, "late is only 499 s from the next day's early (Sun)"),
        ("Sun", "early", -1, "early is only 499 s from the previous day's late (Sat)"),
    ],
)
def test_each_of_two_days_keeps_clear_of_the_other(day, train, way, words):
    both = written(
        EARLY | {"late P 0": "A 24:00, B 24:03-24:04, C 24:07"}, rules=loose(headway_min=500)
    )
    days = [
        replace(new_day(name, both.timetable.named([own])), date=date, dates=(date,))
        for name, own, date in (("Sat", "late", "2027-01-02"), ("Sun", "early", "2027-01-03"))
    ]
    project = on_day(with_days(both, days), day)
    assert new_conflicts(moved(project, train, 100 * way)) == []
    (text,) = new_conflicts(moved(project, train, 101 * way))
    assert text.startswith(words)


def test_a_train_that_is_moved_by_hours_still_meets_the_next_days():
    project = written(
        EARLY | {"late P 0": "A 19:00, B 19:03-19:04, C 19:07"}, rules=loose(headway_min=500)
    )
    assert night_conflicts(moved(project, "late", 5 * 3600 + 101)) == [("night_short", 499, 500)]


def test_a_train_that_stands_at_its_terminus_meets_the_next_days_as_it_arrives():
    late = {"late P 0": "A 23:50, B 23:55, C 24:07-24:08"}
    project = written(EARLY | late, rules=loose(headway_min=500))
    assert night_conflicts(moved(project, "late", 100, slice(4, None))) == []


def test_a_train_of_one_section_meets_the_next_days_as_it_arrives():
    trains = {"early P 0": "A 0:10, B 0:13", "late P 0": "A 23:50, B 24:03"}
    project = written(trains, rules=loose(headway_min=500))
    assert night_conflicts(moved(project, "late", 101, slice(2, None))) == [
        ("night_short", 499, 500)
    ]


def test_two_trains_that_are_too_close_all_along_have_one_conflict_where_they_are_closest():
    late = {"late P 0": "A 24:00, B 24:03:30-24:04, C 24:07"}
    project = written(EARLY | late, rules=loose(headway_min=500))
    assert night_conflicts(moved(project, "late", 150)) == [("night_short", 420, 500)]


def test_trains_meet_the_next_days_at_the_networks_first_platform_too():
    running = {
        "noon P 1": "A 12:00, B 12:03",
        "early P 0": "B 0:10, A 0:13",
        "late P 0": "B 23:50, A 24:03",
    }
    project = written(running, rules=loose(headway_min=500))
    later = moved(project, "late", 101, slice(2, None))
    assert night_conflicts(later) == [("night_short", 499, 500)]
