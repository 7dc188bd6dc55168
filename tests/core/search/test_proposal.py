import numpy as np
from support.editing import leaves, shuttle

from core.api import retimed
from core.examples import example
from core.model.editing import trains
from core.model.values import days
from core.search.proposal import Proposal


def test_a_run_s_result_spares_trains_edited_meanwhile(line):
    edited = trains.delete(line.timetable, [3]).apply(
        trains.shift(line.timetable, np.arange(6), 7).apply(line)
    )
    edit, passed_over = Proposal.of_times(line, line.timetable.times + 20).merged(edited)
    assert (passed_over, [t - 28_800 for t in leaves(edit.apply(edited))]) == (2, [7, 140, 200])


def test_a_proposal_finds_its_plan_by_id_and_keeps_later_edits():
    start = days.keep_plan(shuttle(), "Approved")
    proposal = Proposal.of_times(start, retimed(start, {"t1": 30, "t2": 30}).timetable.times)
    later = days.on_plan(retimed(days.rename_plan(start, "Draft"), {"t2": -10}), "Approved")
    edit, passed_over, conflicts = proposal.checked(home := proposal.home(later))
    assert (home.plan, passed_over, len(edit.events)) == ("Draft", 1, 6) and "t1" in "".join(
        conflicts
    )
    assert proposal.home(days.delete_plan(start)) is None


def test_a_train_that_is_locked_during_the_run_is_not_moved():
    project = example()
    proposal = Proposal.of_times(project, project.timetable.times + 10)
    locked = trains.lock(project.timetable, [4], True).apply(project)
    edit, passed_over = proposal.merged(locked)
    moved = edit.apply(locked).timetable.retimed(project.timetable.times)
    assert passed_over == 1
    assert np.flatnonzero(~moved).tolist() == [4]
