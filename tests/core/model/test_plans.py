"""An edit stays in its plan, and Edit line sets what the track allows."""

from dataclasses import replace

import numpy as np
import pytest
from support.feeds import in_words
from support.networks import written

from core.api import Params, example, new_conflicts, open_file, optimize, retimed, write_file
from core.formats.tables.assembly.adding import add_timetable, doubled_trains
from core.measures.bounds import steps
from core.model import building, days, services, trains
from core.model.baseline import restore, set_baseline, trains_changed
from core.model.project import Link, Tie
from core.model.ridership import Ridership
from core.search.proposal import Proposal


def done(project, edit):
    return edit.apply(project)


def slowed(project, line_id="L1", seconds=60):
    line = project.network.line(line_id)
    route = building.itinerary_of(project, line)
    return done(
        project, building.put_line(project, line, replace(route, runs=(route.runs[0] + seconds, *route.runs[1:])))
    )


def shuttle(**settings):
    return written({f"t{n} P 0": f"A 8:{n}0, B 8:{n}3-8:{n}4, C 8:{n}7" for n in range(4)}, **settings)


def test_a_speed_restriction_breaks_no_slack_and_no_search_undoes_it():
    project = slowed(example("beijing-2014"), line := example("beijing-2014").network.lines[0].id)
    assert not [text for text in new_conflicts(project) if "to reach" in text or "in all" in text]
    result = optimize(project, Params(iterations=4)).project.timetable
    restricted = np.flatnonzero(steps(result.standard) - steps(result.base) == 60)
    restricted = np.setdiff1d(restricted, result.origins - 1)
    assert (
        len(restricted)
        and steps(result.times - result.base)[restricted].min() >= 60 - project.settings.rules_for(line).run_slack
    )


def test_no_search_takes_back_a_run_that_was_lengthened_by_hand():
    table = (project := example()).timetable
    event = int(table.origins[2]) + 3
    project = done(project, trains.shift(table, trains.reached_events(table, event, trains.Reach.LATER), 40))
    assert (
        steps(optimize(project, Params(iterations=6)).project.timetable.times)[event] == steps(table.times)[event] + 40
    )


def test_standard_times_and_routes_are_saved(tmp_path):
    project = days.publish(slowed(days.keep_plan(example(), "B")))
    write_file(project, tmp_path / "a.metrosync")
    back = open_file(tmp_path / "a.metrosync").project
    assert back == project and days.on_plan(back, "B").network.line("L1") == example().network.line("L1")


def test_a_typed_lines_route_belongs_to_its_plan():
    start = days.keep_plan(example(), "B")
    other = days.on_plan(slowed(start), "B")
    assert other.network.line("L1").plan == start.network.line("L1").plan and other.timetable == start.timetable
    assert days.on_plan(other, "").network.line("L1").plan.runs[0] == start.network.line("L1").plan.runs[0] + 60


def test_a_new_baseline_leaves_another_plans_standard_alone():
    project = slowed(days.keep_plan(shuttle(), "B"), "P")
    other = days.on_plan(done(project, set_baseline(project)), "B")
    assert np.array_equal(other.timetable.standard, shuttle().timetable.times) and not new_conflicts(other)


def test_links_and_generated_services_stay_in_their_plan():
    project = replace(days.keep_plan(shuttle(), "B"), links=(Link(Tie.SEATED, "t0", "t1"),))
    project = done(
        project,
        building.put_line(
            project,
            replace(
                example().network.lines[0],
                id="N",
                name="N",
                itinerary=building.itinerary_of(project, project.network.lines[0]),
            ),
        ),
    )
    other = days.on_plan(done(project, services.generate(project, "N", [0], [30_000, 30_600])), "B")
    assert (other.links, trains_changed(other)) == ((), 0)


def test_trains_that_were_off_or_deleted_follow_a_line_edit():
    project = done(shuttle(), trains.switch_off(shuttle(), [1]))
    project = done(project, trains.delete(project.timetable, [1]))
    line = project.network.line("P")
    project = done(
        project,
        building.put_line(
            project,
            line,
            replace(building.itinerary_of(project, line), stations=("A", "C"), runs=(360,), dwells=(0, 0)),
        ),
    )
    project = done(project, trains.switch_on(project, ["t1"]))
    runs = in_words(done(project, restore(project, ["t2"])))
    assert (runs["t1"], runs["t2"]) == ("A 08:10, C 08:16", "A 08:20, C 08:26")


@pytest.mark.parametrize(
    ("gone", "words"), [([3], "last train"), ([0], "first train"), ([0, 1, 2, 3], "no train left")]
)
def test_what_is_left_out_breaks_a_rule(gone, words):
    (conflict,) = new_conflicts(done(shuttle(), trains.delete(shuttle().timetable, gone)))
    assert words in conflict


def test_a_guaranteed_train_that_is_switched_off_is_flagged():
    project = written({"a P 0": "A 8:00, X 8:05", **{f"b{n} Q 0": f"X 8:0{2 + 3 * n}, B 8:1{3 * n}" for n in range(3)}})
    project = replace(project, links=(Link(Tie.GUARANTEED, "a", "b1", "X"),))
    assert any(
        "guaranteed connection with b1" in text
        for text in new_conflicts(done(project, trains.switch_off(project, [2])))
    )


def test_a_proposal_finds_its_plan_by_id_and_keeps_later_edits():
    start = days.keep_plan(shuttle(), "Approved")
    proposal = Proposal(start, Params(), retimed(start, {"t1": 30, "t2": 30}).timetable.times)
    later = days.on_plan(retimed(days.rename_plan(start, "Draft"), {"t2": -10}), "Approved")
    edit, passed_over, conflicts = proposal.checked(home := proposal.home(later))
    assert (home.plan, passed_over, len(edit.events)) == ("Draft", 1, 6) and "t1" in "".join(conflicts)
    assert proposal.home(days.delete_plan(start)) is None


def test_an_added_table_brings_its_plan_and_walks_and_no_doubles():
    other = written({"a P 0": "A 8:00, X 8:05", "b Q 0": "X 8:08, B 8:12", "c R 0": "X 8:09, C 8:13"}, walk=77)
    a_to_b = Ridership(
        (("A",), ("B",)), *np.array([[0], [1], [28_000], [28_600]], np.int32), np.ones(1), gives_demand=True
    )
    project = replace(written({"a P 0": "A 8:00, X 8:05", "z P 1": "B 9:00, X 9:05"}), trips=a_to_b)
    assert doubled_trains(project, other) == 1
    grown = add_timetable(project, retimed(other, {"b": 30}))[0]
    assert in_words(grown)["b"] == "X 08:08:30, B 08:12:30" and len(grown.timetable) == 4
    assert 77 in {grown.walk(transfer) for transfer in grown.network.transfers} and grown.demand
