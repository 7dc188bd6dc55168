import pytest
from support.editing import from_nothing
from support.networks import loose, spelt, written
from support.service import departures, regular, served

from core.api import Alteration, InputError, altered, new_conflicts
from core.model.editing import building
from core.model.values.clock import parse_time
from core.model.values.network import Itinerary, Line
from core.model.values.timetable import Timetable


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


def extra_trains(trains, *alteration, **settings):
    project = altered(written(trains, **settings), Alteration("extra", "P", *alteration)).project
    return sorted(spelt(project, name) for name in added(project))


@pytest.mark.parametrize(
    ("asked", "leaves"), [("7:58", "7:58"), ("7:58:01", "7:58"), ("8:00", "8:02"), ("8:02", "8:02")]
)
def test_a_path_is_free_from_the_least_headway_on_and_later_is_preferred(asked, leaves):
    (found,) = extra_trains({"a P 0": "A 8:00, B 8:05"}, "A", "B", asked)
    assert found.startswith(f"A {leaves},")


@pytest.mark.parametrize(
    ("other", "leaves"),
    [
        ("X 9:00, B 9:03, C 9:06", "9:01"),
        ("A 9:00, B 9:03, Y 9:06", "9:01"),
        ("X 9:00, B 9:03, Y 9:06", "9:00"),
        ("C 9:00, B 9:03, A 9:06", "9:00"),
    ],
)
def test_a_path_keeps_clear_of_other_lines_on_the_sections_that_they_share(other, leaves):
    trains = {"a P 0": "A 8:00, B 8:03, C 8:06", "q Q 0": other}
    (found,) = extra_trains(trains, "A", "C", "9:00", shared=True, rules=loose(shared_headway=60))
    assert found.startswith(f"A {leaves},")


def test_extra_trains_keep_clear_of_each_other():
    found = extra_trains({"a P 0": "A 8:00, B 8:05"}, "A", "B", "8:00:30", "8:04", 150)
    assert found == ["A 8:02, B 8:07", "A 8:04, B 8:09"]


def test_an_extra_train_runs_as_the_nearest_train_of_its_own_line_does():
    trains = {"a P 0": "A 6:00, B 6:05", "b P 0": "A 9:00, B 9:07", "q Q 0": "A 9:29, B 9:30"}
    assert extra_trains(trains, "A", "B", "9:30") == ["A 9:30, B 9:37"]


def test_no_extra_train_leaves_before_the_day_begins():
    assert extra_trains({"a P 0": "A 0:01, B 0:05"}, "A", "B", "0:00:30") == ["A 0:03, B 0:07"]
    assert extra_trains({"a P 0": "A 0:02, B 0:05"}, "A", "B", "0:00:30") == ["A 0:00, B 0:03"]


def test_a_line_whose_trains_are_all_deleted_takes_its_model_from_the_baseline():
    project = written({"a P 0": "A 8:00, B 8:05"}).changed(timetable=Timetable())
    changed = altered(project, Alteration("extra", "P", "A", "B", "9:00")).project
    assert [spelt(changed, name) for name in added(changed)] == ["A 9:00, B 9:05"]


@pytest.mark.parametrize(
    ("other", "leaves"),
    [
        ("A 8:00, B 8:05", "8:01"),  # over the same section
        ("A 8:00, C 8:05", "8:00"),  # from the same platform, to somewhere else
        ("C 8:00, B 8:05", "8:00"),
    ],
)
def test_another_lines_train_is_in_the_way_only_on_a_shared_section(other, leaves):
    running = {"a P 0": "A 7:00, B 7:05", "q Q 0": other}
    rules = loose(shared_headway=60)
    (found,) = extra_trains(running, "A", "B", "8:00", shared=True, rules=rules)
    assert found.startswith(f"A {leaves},")


def test_another_lines_train_is_no_model():
    running = {"a P 0": "A 8:00, B 8:05", "q Q 0": "A 9:00, B 9:02"}
    assert extra_trains(running, "A", "B", "9:00") == ["A 9:00, B 9:05"]


def test_a_line_with_no_trains_gives_an_extra_one_the_times_of_its_itinerary():
    project = from_nothing()
    line = Line("N", "N", "#000000", Itinerary(("A", "D"), (200,), (0, 0)))
    project = building.put_line(project, line).apply(project)
    changed = altered(project, Alteration("extra", "N", "A", "D", "8:00")).project
    assert departures(changed, "A", line="N") == [parse_time("8:00")]


def test_a_way_that_no_train_runs_is_refused():
    with pytest.raises(InputError, match="No train of P runs from C to B"):
        extra_trains({"a P 0": "A 8:00, B 8:05, C 8:10"}, "C", "B", "9:00")


def test_without_hours_extra_trains_run_from_the_first_train_to_the_last():
    running = {"a P 0": "A 8:00, B 8:05", "b P 0": "A 9:00, B 9:05"}
    found = extra_trains(running, "A", "B", None, None, 1800)
    assert [calls.split(",")[0] for calls in found] == ["A 8:02", "A 8:30", "A 9:02"]


def test_an_extra_train_keeps_its_distance_at_its_last_station():
    running = {"model P 0": "A 8:00, B 8:05, C 8:10", "short P 0": "B 8:30, C 8:45"}
    assert extra_trains(running, "A", "C", "8:35") == ["A 8:37, B 8:42, C 8:47"]


def test_a_train_of_the_other_direction_is_not_in_the_way():
    running = {"a P 0": "A 7:00, B 7:05", "back P 1": "A 8:00, B 8:05"}
    rules = loose(shared_headway=60)
    project = written(running, shared=True, rules=rules)
    changed = altered(project, Alteration("extra", "P", "A", "B", "8:00", direction=0)).project
    assert [spelt(changed, name) for name in added(changed)] == ["A 8:00, B 8:05"]


def test_an_extra_train_may_end_in_mid_line_one_section_from_the_origin():
    found = extra_trains({"a P 0": "A 8:00, B 8:05, C 8:09"}, "A", "B", "9:00")
    assert found == ["A 9:00, B 9:05"]


def test_an_extra_train_may_end_at_the_station_where_its_loop_began():
    (found,) = extra_trains({"a P 0": "A 8:00, B 8:05, C 8:09, A 8:12"}, "B", "A", "9:00")
    assert found == "B 9:00, C 9:04, A 9:07"


def test_extra_trains_that_start_after_the_last_train_are_one_train_without_an_end():
    found = extra_trains({"a P 0": "A 8:00, B 8:05"}, "A", "B", "9:00", None, 600)
    assert found == ["A 9:00, B 9:05"]


@pytest.mark.parametrize(
    "other",
    [
        "A 9:00, B 9:09",  # it leaves with ours, and is slower
        "A 8:56, B 9:05",  # it arrives with ours
    ],
)
def test_a_shared_section_is_kept_clear_at_both_its_ends(other):
    running = {"a P 0": "A 8:00, B 8:05, C 8:09", "q Q 0": other}
    rules = loose(shared_headway=60)
    (found,) = extra_trains(running, "A", "C", "9:00", shared="AB", rules=rules)
    assert found.startswith(("A 8:59,", "A 9:01,"))


@pytest.mark.parametrize(("headway", "found"), [(300, ["A 8:05, B 8:10"]), (301, [])])
def test_a_path_lies_at_most_five_minutes_from_its_time(headway, found):
    running = {"before P 0": "A 7:54, B 7:59", "a P 0": "A 8:00, B 8:05"}
    assert extra_trains(running, "A", "B", "8:00", rules=loose(headway_min=headway)) == found
