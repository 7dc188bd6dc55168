import numpy as np
import pytest
from support.networks import loose, random_project, written
from support.service import regular

from core.alterations.resolving import _NAMED
from core.api import new_conflicts, resolved, retimed
from core.measures.live.state import Live
from core.measures.rules.waivers import waive
from core.model.editing import trains


def locked(project, *names):
    return trains.lock(
        project.timetable, [project.timetable.index[name] for name in names], True
    ).apply(project)


def too_close():
    project = regular(300)
    return retimed(project, {"t113": 300 - project.settings.rules.headway_min + 10})


def test_a_conflict_is_cleared_by_the_least_movement():
    project = too_close()
    assert new_conflicts(project)
    cleared, notes = resolved(
        project.changed(settings=project.settings.with_rules(regularity=False, turnaround=None))
    )
    moved = np.abs(cleared.timetable.times - project.timetable.times)
    assert (notes, new_conflicts(cleared)) == ([], [])
    assert moved.max() == 10
    assert moved.sum() <= 10 * 10


def test_what_cannot_be_cleared_is_named_with_what_blocks_it():
    project = locked(too_close(), "t113", "t115")
    left, notes = resolved(project)
    assert any("t113" in note and "a locked train" in note and "headways" in note for note in notes)
    both = project.timetable.events([project.timetable.index[name] for name in ("t113", "t115")])
    assert np.array_equal(left.timetable.times[both], project.timetable.times[both])


def test_a_plan_with_no_conflict_stays_as_it_is():
    project = retimed(regular(300), {"t113": 5})
    project = project.changed(settings=project.settings.with_rules(regularity=False))
    assert resolved(project) == (project, [])


@pytest.mark.parametrize("seed", range(25))
def test_every_conflict_is_cleared_or_named(seed):
    left, notes = resolved(random_project(seed))
    assert bool(notes) == bool(new_conflicts(left))
    assert all(f"Not cleared: {text}" in " ".join(notes) for text in new_conflicts(left)[:10])


@pytest.mark.parametrize(("more", "last_note"), [(0, "Not cleared"), (2, "2 more conflicts")])
def test_the_conflicts_that_are_left_are_named_up_to_a_limit_and_then_counted(more, last_note):
    project = regular(rules=loose(shift=10))
    names = [f"q{100 + number}" for number in range(_NAMED + more)]
    moved = retimed(project, dict.fromkeys(names, 20))
    numbers = [moved.timetable.index[name] for name in names]
    locked = trains.lock(moved.timetable, numbers, True).apply(moved)
    notes = [note for note in resolved(locked).notes if "conflict" in note or "cleared" in note]
    assert notes[-1].startswith(last_note)


def test_resolving_leaves_a_waived_conflict_as_it_is():
    project = retimed(regular(rules=loose(shift=10)), {"q103": 20})
    live = Live(project)
    project = waive(live.index, project, live.conflicts, "Agreed").apply(project)
    found = resolved(retimed(project, {"q106": 20})).project
    assert found.timetable == retimed(project, {"q106": 10}).timetable


def test_the_first_train_of_the_table_can_move_too():
    project = regular(rules=loose(shift=10))
    name = project.timetable.trains[0].id
    found = resolved(retimed(project, {name: 20}))
    assert found == (retimed(project, {name: 10}), [])


def test_a_waiver_excuses_only_the_two_trains_that_it_is_between():
    running = {name: f"A 8:{n}0, B 8:{n}5" for n, name in enumerate("abcd")}
    project = written(
        {f"{name} P 0": calls for name, calls in running.items()}, rules=loose(headway_min=300)
    )
    project = retimed(project, {"d": -360})
    live = Live(project)
    project = waive(live.index, project, live.conflicts, "Agreed").apply(project)
    cleared, notes = resolved(retimed(project, {"b": 360}))
    assert (notes, new_conflicts(cleared)) == ([], [])
