import numpy as np
import pytest
from support.editing import conflicts, done, moved, slowed
from support.networks import loose, written

from core.api import Params, example, new_conflicts, optimize
from core.measures.rules.slack import steps
from core.model.editing import trains


def test_a_speed_restriction_breaks_no_slack_and_no_search_undoes_it():
    project = slowed(example("beijing-2014"), line := example("beijing-2014").network.lines[0].id)
    assert not [text for text in new_conflicts(project) if "to reach" in text or "in all" in text]
    result = optimize(project, Params(iterations=4)).project.timetable
    restricted = np.flatnonzero(steps(result.standard) - steps(result.base) == 60)
    restricted = np.setdiff1d(restricted, result.origins - 1)
    assert (
        len(restricted)
        and steps(result.times - result.base)[restricted].min()
        >= 60 - project.settings.rules_for(line).run_slack
    )


def test_no_search_takes_back_a_run_that_was_lengthened_by_hand():
    table = (project := example()).timetable
    event = int(table.origins[2]) + 3
    project = done(
        project, trains.shift(table, trains.reached_events(table, event, trains.Reach.LATER), 40)
    )
    assert (
        steps(optimize(project, Params(iterations=6)).project.timetable.times)[event]
        == steps(table.times)[event] + 40
    )


PASSING = {
    "a P 0": "A 8:00, B 8:03-8:04, C 8:07 pass, D 8:10",
    "b P 0": "A 8:20, B 8:23-8:24, C 8:27 pass, D 8:30",
    "back P 1": "D 9:00, B 9:06-9:07, A 9:10",
}


@pytest.mark.parametrize(("departure", "may_grow"), [(1, False), (3, True), (5, False), (7, False)])
def test_only_a_stop_on_the_way_has_slack_in_its_dwell(departure, may_grow):
    project = written(PASSING, rules=loose())
    assert (conflicts(moved(project, "a", 1, slice(departure, None))) == []) == may_grow


@pytest.mark.parametrize(("seconds", "broken"), [(10, []), (11, [("net_run", 11, 10)])])
def test_a_longer_dwell_does_not_count_as_running_time(seconds, broken):
    project = moved(written(PASSING, rules=loose(net_run=10)), "a", 60, slice(3, None))
    assert conflicts(moved(project, "a", seconds, slice(4, None))) == broken


@pytest.mark.parametrize("first_event", [2, 3, 4, 6])
def test_one_profile_binds_each_run_and_dwell_of_a_service_and_of_no_other(first_event):
    project = written(PASSING, rules=loose(one_profile=True))
    one = moved(project, "a", 5, slice(first_event, None))
    both = moved(one, "b", 5, slice(first_event, None))
    assert len(conflicts(one)) == 1
    assert conflicts(moved(both, "back", 9, slice(3, None))) == []


def test_one_profile_does_not_tie_a_service_to_another_over_the_same_stations():
    other = {"q Q 0": "A 8:10, B 8:13-8:14, D 8:20", "r Q 0": "A 8:30, B 8:33-8:34, D 8:40"}
    project = written(PASSING | other, rules=loose(one_profile=True))
    uneven = moved(moved(project, "a", 5), "q", 5, slice(2, None))
    assert len(conflicts(uneven)) == 1
