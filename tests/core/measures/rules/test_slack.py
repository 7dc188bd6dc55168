import numpy as np
from support.editing import done, slowed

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
