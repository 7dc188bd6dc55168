from dataclasses import replace

import pytest
from support.editing import other_days
from support.exports import case
from support.feeds import night_feed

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
from core.model.values.settings import ANY_TIME, Rules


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
