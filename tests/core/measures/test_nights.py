import random
from dataclasses import replace

import pytest
from support.editing import other_days
from support.exports import case
from support.feeds import tiny_feed

from core.api import (
    Params,
    new_conflicts,
    open_file,
    optimize,
    retimed,
)
from core.model import trains
from core.model.clock import format_time
from core.model.settings import Rules


def test_a_train_keeps_its_headway_to_the_next_days():
    project = case("overnight")
    assert new_conflicts(retimed(project, {"r3": 30})) == []
    assert any("r3 is only 0 s from the next day's r0" in text for text in new_conflicts(retimed(project, {"r3": 180})))
    copied = trains.copy(project, [project.timetable.index["r3"]], [200]).apply(project)
    assert any("next day's r0" in text for text in new_conflicts(copied))


def night_feed(folder, seed, days="1,1,1,1,1,0,0"):
    """Two lines that cross, with trains around midnight on two day types."""
    dice, trips, calls = random.Random(seed), [], []
    for service, route, start in ((s, r, t) for s in ("wk", "we") for r in "rb" for t in (300, 86_400 - 1500)):
        for number in range(8):
            name, leaves = f"{service}{route}{start}-{number}", start + 420 * number + dice.randrange(60)
            trips.append(f"{route},{service},{name},0")
            for place, stop in enumerate(("W", "X1", "E") if route == "r" else ("N", "X2", "S")):
                calls.append(",".join([name, *[format_time(leaves + 200 * place)] * 2, stop, str(place)]))
    weekend = ",".join("10"[int(day)] for day in days.split(","))
    return tiny_feed(
        folder,
        calendar=("wk,1,1,1,1,1,0,0", f"we,{weekend},20200106,20200131\nwk,{days}"),
        trips="\n".join(["route_id,service_id,trip_id,direction_id", *trips]),
        stop_times="\n".join(["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls]),
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_search_keeps_clear_of_the_days_before_and_after(tmp_path, seed):
    project = open_file(night_feed(tmp_path, seed)).project
    settings = replace(project.settings, rules=Rules(regularity=False), keep_pattern=seed == 5)
    result = optimize(replace(project, settings=settings), Params(iterations=6, seed=seed))
    assert (result.gain > 0 or seed == 5) and new_conflicts(result.project) == []
    table, other = result.project.timetable, other_days(project)[0].plans[0].timetable
    for theirs, late, early in ((t, a, b) for t in (table, other) for a in range(len(table)) for b in range(len(t))):
        if table.trains[late].line == theirs.trains[early].line:
            now = abs(table.times[table.origins[late]] - 86_400 - theirs.times[theirs.origins[early]])
            was = abs(table.base[table.origins[late]] - 86_400 - theirs.base[theirs.origins[early]])
            assert now >= min(was, settings.rules.headway_min)
