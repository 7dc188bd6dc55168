"""The limit on a line's vehicles."""

import pytest
from support.editing import moved
from support.networks import loose, written

from core.measures.live.state import Live

SHUTTLE = {
    "a P 0": "A 8:00, B 8:10",
    "b P 1": "B 8:15, A 8:25",
    "c P 0": "A 8:30, B 8:40",
}


@pytest.mark.parametrize(("seconds", "at_fault"), [(-180, []), (-181, ["c"])])
def test_the_conflict_is_at_the_train_that_takes_one_vehicle_too_many(seconds, at_fault):
    project = written(SHUTTLE, rules=loose(max_vehicles=1, turnaround=120))
    live = Live(moved(project, "c", seconds))
    events = [each.event for each in live.conflicts if each.rule == "vehicles"]
    table = project.timetable
    assert [table.trains[table.train_of(event)].id for event in events] == at_fault
