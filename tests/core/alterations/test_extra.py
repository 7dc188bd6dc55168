from support.service import departures, regular, served

from core.api import Alteration, altered, new_conflicts
from core.model.values.clock import parse_time


def added(project):
    return [name for name in project.timetable.index if name not in project.baseline.index]


def test_extra_trains_start_in_mid_line_and_move_no_other():
    project = regular()
    changed = altered(project, Alteration("extra", "P", "D", "A", "8:00", "8:30", 600)).project
    assert [served(changed, name) for name in added(changed)] == ["DCBA"] * 3
    assert set(departures(changed, "D", 1)) - set(departures(project, "D", 1)) == {
        28_800,
        29_400,
        30_000,
    }
    assert set(project.timetable.times) <= set(changed.timetable.times)


def test_a_path_that_is_taken_gives_way_to_the_nearest_free_one():
    project = regular()
    changed = altered(project, Alteration("extra", "P", "A", "E", "8:00:10")).project
    (leaves,) = set(departures(changed, "A")) - set(departures(project, "A"))
    assert leaves == parse_time("8:00") + project.settings.rules.headway_min
    assert new_conflicts(changed) == []


def test_a_train_that_fits_nowhere_is_left_out_and_named():
    changed, notes = altered(regular(120), Alteration("extra", "P", "A", "E", "8:30"))
    assert added(changed) == []
    assert "08:30" in notes[0]
