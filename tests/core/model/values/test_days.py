from dataclasses import replace

import numpy as np
from support.editing import done, shuttle, slowed
from support.feeds import in_words

from core.api import example, new_conflicts, open_file, write_file
from core.model.editing import building, services, trains
from core.model.editing.baseline import restore, set_baseline, trains_changed
from core.model.values import days
from core.model.values.tree import Link, Tie


def test_standard_times_and_routes_are_saved(tmp_path):
    project = days.publish(slowed(days.keep_plan(example(), "B")))
    write_file(project, tmp_path / "a.metrosync")
    back = open_file(tmp_path / "a.metrosync").project
    assert back == project and days.on_plan(back, "B").network.line("L1") == example().network.line(
        "L1"
    )


def test_a_typed_lines_route_belongs_to_its_plan():
    start = days.keep_plan(example(), "B")
    other = days.on_plan(slowed(start), "B")
    assert (
        other.network.line("L1").itinerary == start.network.line("L1").itinerary
        and other.timetable == start.timetable
    )
    assert (
        days.on_plan(other, "").network.line("L1").itinerary.runs[0]
        == start.network.line("L1").itinerary.runs[0] + 60
    )


def test_a_new_baseline_leaves_another_plans_standard_alone():
    project = slowed(days.keep_plan(shuttle(), "B"), "P")
    other = days.on_plan(done(project, set_baseline(project)), "B")
    assert np.array_equal(
        other.timetable.standard, shuttle().timetable.times
    ) and not new_conflicts(other)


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
            replace(
                building.itinerary_of(project, line),
                stations=("A", "C"),
                runs=(360,),
                dwells=(0, 0),
            ),
        ),
    )
    project = done(project, trains.switch_on(project, ["t1"]))
    runs = in_words(done(project, restore(project, ["t2"])))
    assert (runs["t1"], runs["t2"]) == ("A 08:10, C 08:16", "A 08:20, C 08:26")


def test_a_kept_copy_of_the_plan_to_publish_is_not_published():
    project = days.publish(days.keep_plan(example(), "First"))
    plans = days.keep_plan(project, "Copy").day_in_view.plans
    assert [plan.published for plan in plans] == [True, False, False]
