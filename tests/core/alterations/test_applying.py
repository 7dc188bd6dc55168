import datetime as dt

import numpy as np
import pytest
from support.editing import from_nothing, turn_short
from support.exports import errors
from support.feeds import real
from support.networks import loose, written
from support.service import regular, served

from core.alterations.applying import with_alterations
from core.api import (
    Alteration,
    InputError,
    Params,
    altered,
    new_conflicts,
    open_file,
    optimize,
    retimed,
    write_file,
)
from core.model.editing import baseline, building, trains
from core.model.values import days
from core.model.values.network import Itinerary, Line
from core.model.values.tree import Link, Tie

EACH_KIND = [
    Alteration("headway", "P", "A", start="8:00", end="9:00", value=300),
    Alteration("extra", "P", "B", "E", "10:02", "10:30", 600),
    Alteration("close", "P", "B", "C", "9:40", "10:00"),
    Alteration("skip", "P", "D", start="8:00", end="9:00"),
    Alteration("slow", "P", "A", "C", "7:30", "8:30", 45),
    Alteration("single", "P", "C", "E", "10:20", "10:50"),
]
EXAMPLE = """kind,line,from,to,start,end,value
headway,Green,Chickpete,,12:30,15:00,360
extra,Purple,Cubbon Park,Whitefield (Kadugodi),22:00,23:00,300
close,Purple,Baiyappanahalli,Indiranagar,10:00,16:00,
skip,Green,Lalbagh,,10:00,16:00,
slow,Green,Jayanagar,Banashankari,,,45
single,Green,Jalahalli,Dasarahalli,11:30,15:00,60
"""


@pytest.mark.parametrize(
    "chosen", [*([each] for each in EACH_KIND), EACH_KIND], ids=lambda own: own[-1].kind
)
def test_alterations_leave_no_conflict_and_are_saved_and_taken_off_whole(chosen, tmp_path):
    project = regular()
    changed = altered(project, chosen).project
    assert changed.timetable != project.timetable
    assert changed.baseline == project.baseline
    assert new_conflicts(changed) == []
    write_file(changed, tmp_path / "p.metrosync")
    reopened = open_file(tmp_path / "p.metrosync").project
    assert reopened == changed
    assert altered(reopened, [], replace=True).project == project


def test_the_order_of_the_list_does_not_matter():
    forwards, backwards = (
        altered(regular(), own).project.timetable for own in (EACH_KIND, EACH_KIND[::-1])
    )
    assert forwards == backwards


@pytest.mark.parametrize("seed", range(2))
def test_a_search_keeps_the_alterations_and_they_can_be_changed_after_it(seed):
    changed = altered(regular(), EACH_KIND).project
    found = optimize(changed, Params(iterations=3, seed=seed)).project
    assert found.timetable != changed.timetable
    assert new_conflicts(found) == []
    for dropped in EACH_KIND:
        assert new_conflicts(altered(found, set(EACH_KIND) - {dropped}, replace=True).project) == []


def test_edits_made_since_are_kept_or_named():
    project = regular()
    changed = altered(project, EACH_KIND[1:4]).project
    extra = "t151"
    edited = retimed(changed, {"t115": 20, "t105": 10, extra: 15})
    back, notes = altered(edited, [], replace=True)
    assert back.timetable == retimed(project, {"t115": 20, "t105": 10}).timetable
    assert extra in notes[0]


def test_a_locked_train_is_never_changed():
    project = regular()
    project = trains.lock(project.timetable, [project.timetable.index["t115"]], True).apply(project)
    with pytest.raises(InputError, match="t115 is locked"):
        altered(project, EACH_KIND[3])


def test_figures_and_restoring_know_the_altered_service():
    project = regular()
    changed = altered(project, EACH_KIND[3]).project
    assert baseline.trains_changed(changed) == len(changed.reworking.made) > 0
    assert baseline.restore(retimed(changed, {"t115": 20}), ["t115"]).apply(changed) == changed
    slowed = altered(project, EACH_KIND[4]).project
    assert np.array_equal(slowed.baseline_times, project.timetable.times)
    rebased = baseline.set_baseline(slowed).apply(slowed)
    assert rebased.is_baseline
    assert rebased.alterations == ()


def test_deleting_a_line_takes_its_alterations_along():
    changed = altered(regular(), EACH_KIND).project
    assert building.delete_line(changed, "P").apply(changed).alterations == ()


def test_each_plan_has_alterations_of_its_own():
    changed = altered(days.keep_plan(regular(), "Usual"), EACH_KIND[2]).project
    assert days.on_plan(changed, "Usual").is_baseline


def test_the_example_survives_a_search_and_the_export_on_bengaluru(tmp_path):
    (tmp_path / "works.csv").write_text(EXAMPLE)
    changed, notes = altered(real("bengaluru"), tmp_path / "works.csv")
    assert "Cubbon Park" in notes[0]
    found = optimize(changed, Params(iterations=2)).project
    assert new_conflicts(changed) == new_conflicts(found) == []
    write_file(found, tmp_path / "out.zip", layout="whole-feed")
    assert not errors(tmp_path / "out.zip")
    written = open_file(
        tmp_path / "out.zip", date=dt.date.fromisoformat(found.date)
    ).project.timetable
    assert sorted(written.times.tolist()) == sorted(found.timetable.times.tolist())


def test_an_altered_train_that_was_deleted_or_locked_since_stays_so_when_another_is_added():
    changed = altered(regular(), EACH_KIND[3]).project
    index = changed.timetable.index
    changed = trains.lock(changed.timetable, [index["t117"]], True).apply(changed)
    changed = trains.delete(changed.timetable, [index["t115"]]).apply(changed)
    again, notes = altered(changed, EACH_KIND[1])
    table = again.timetable
    assert "t115" not in table.index
    assert table.trains[table.index["t117"]].locked
    assert not any("dropped" in note for note in notes)


def test_an_altered_train_that_was_turned_short_since_is_named_when_it_runs_otherwise():
    changed = altered(regular(), EACH_KIND[3]).project
    changed = turn_short(changed.timetable, changed.timetable.index["t115"], 0, 2).apply(changed)
    back, notes = altered(changed, [], replace=True)
    assert served(back, "t115") == "ABCDE"
    assert notes[0].endswith("no longer runs as it did: t115")


def test_a_train_that_is_switched_off_does_not_come_back_with_an_alteration_taken_off():
    changed = altered(regular(), EACH_KIND[3]).project
    changed = trains.switch_off(changed, [changed.timetable.index["t115"]]).apply(changed)
    assert "t115" not in altered(changed, [], replace=True).project.timetable.index


def test_links_that_alterations_changed_come_back_line_by_line():
    links = Link(Tie.GUARANTEED, "t113", "q107", "C"), Link(Tie.GUARANTEED, "q100", "t101", "C")
    project = regular().changed(links=links, baseline_links=links)
    changed = altered(
        project, Alteration("close", "P", "A", "B", "8:00", "8:01", direction=0)
    ).project
    cut = altered(project, Alteration("close", "P", "B", "C", "8:03", "8:04", direction=0)).project
    assert changed.links == links
    assert cut.links == links[1:]
    assert altered(cut, [], replace=True).project.links == links


def with_an_empty_line():
    project = from_nothing()
    line = Line("N", "N", "#000000", Itinerary(("A", "D"), (200,), (0, 0)))
    return building.put_line(project, line).apply(project)


@pytest.mark.parametrize(("has_other_plan", "in_baseline"), [(False, True), (True, False)])
def test_a_lines_first_service_is_its_baseline_unless_other_plans_rest_on_that(
    has_other_plan, in_baseline
):
    project = with_an_empty_line()
    if has_other_plan:
        project = days.keep_plan(project, "Other")
    served_line = altered(project, Alteration("headway", "N", start="8:00", end="9:00", value=900))
    assert "N" in served_line.project.timetable.lines
    assert ("N" in served_line.project.baseline.lines) == in_baseline
    assert with_alterations(served_line.project, []).project.baseline == project.baseline


def test_taking_one_lines_alteration_off_leaves_the_links_of_another_as_they_are():
    two_lines = {
        "a P 0": "A 8:00, B 8:03, C 8:06, D 8:09",
        "b P 1": "D 8:12, C 8:15, B 8:18, A 8:21",
        "x Q 0": "W 8:00, X 8:03, Y 8:06, Z 8:09",
        "y Q 1": "Z 8:12, Y 8:15, X 8:18, W 8:21",
    }
    links = (Link(Tie.SEATED, "a", "b"), Link(Tie.SEATED, "x", "y"))
    project = written(two_lines, rules=loose()).changed(links=links, baseline_links=links)
    closures = [Alteration("close", "P", "B", "C"), Alteration("close", "Q", "X", "Y")]

    def pairs(project):
        return {(link.before, link.after) for link in project.links}

    both = altered(project, closures).project
    assert pairs(both) == {("a.2", "b"), ("x.2", "y")}
    one = with_alterations(both, both.alterations[1:]).project
    assert pairs(one) == {("a", "b"), ("x.2", "y")}
    assert pairs(with_alterations(one, []).project) == {("a", "b"), ("x", "y")}


def test_a_train_that_an_alteration_only_gave_another_vehicle_stays_deleted_without_it():
    workings = {
        "a P 0 v": "A 8:00, B 8:03, C 8:06, D 8:09",
        "b P 1 v": "D 9:00, C 9:03, B 9:06, A 9:09",
        "c P 0 v": "A 9:20, B 9:23, C 9:26, D 9:29",
    }
    project = written(workings, rules=loose(turnaround=120))
    closed = altered(project, Alteration("close", "P", "B", "C", "8:00", "8:30")).project
    assert "c" in closed.reworking.made.index
    without = trains.delete(closed.timetable, [closed.timetable.index["c"]]).apply(closed)
    assert list(with_alterations(without, []).project.timetable.index) == ["a", "b"]


def test_an_alteration_that_does_not_fit_the_network_is_refused_among_others():
    with pytest.raises(InputError):
        with_alterations(regular(), [Alteration("close", "P", "B", "X")])


def test_a_first_train_that_an_alteration_has_cut_is_no_conflict():
    closed = altered(regular(), Alteration("close", "P", "B", "D", "6:00", "7:15")).project
    assert new_conflicts(closed) == []


def test_a_conflict_that_locked_trains_keep_an_alteration_from_clearing_is_named():
    running = {"a P 0": "A 8:00, B 8:05", "b P 0": "A 8:02, B 8:07", "c P 0": "A 8:04, B 8:09"}
    project = written(running, rules=loose(headway_min=120))
    table = project.timetable
    project = trains.lock(table, [table.index["a"], table.index["c"]], True).apply(project)
    changed, notes = altered(project, Alteration("slow", "P", "A", "B", "8:01", "8:03", 60))
    (conflict,) = new_conflicts(changed)
    assert any(note.startswith(f"Not cleared: {conflict}") for note in notes)
