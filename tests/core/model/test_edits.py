import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.feeds import listing
from support.networks import random_project, written

from core.errors import InputError
from core.examples import example
from core.model import building, services, trains
from core.model.baseline import restore, set_baseline
from core.model.network import Itinerary, Line, Station
from core.model.places import station_places
from core.model.project import Project
from core.model.services import Band
from core.model.trains import Reach
from core.riders.figures import evaluate
from core.search.params import Params
from core.search.proposal import Proposal


def done(project, edit):
    """The project after the edit, whose inverse is checked on the way."""
    after = edit.apply(project)
    assert edit.inverse(project).apply(after) == project
    return after


def leaves(project):
    return sorted(project.timetable.times[project.timetable.origins].tolist())


@pytest.fixture
def line():
    return written(
        {
            f"t{n} P 0": f"A 8:{m:02d}, B 8:{m + 5:02d}-8:{m + 6:02d}, C 8:{m + 9:02d}"
            for n, m in enumerate([0, 2, 3, 12])
        }
    )


@pytest.mark.parametrize(
    ("event", "reach", "events"),
    [
        (3, Reach.LATER, [3, 4, 5]),
        (3, Reach.EARLIER, [0, 1, 2, 3]),
        (2, Reach.ALONE, [2]),
        (1, Reach.ALONE, [0, 1]),
        (4, Reach.ALONE, [4, 5]),
    ],
)
def test_handles_reach(line, event, reach, events):
    assert trains.reached_events(line.timetable, event, reach).tolist() == events


def test_no_edit_makes_a_train_run_backwards(line):
    assert trains.possible_shifts(line.timetable, np.array([3])) == (-60, 180)
    with pytest.raises(InputError, match="t0 would run backwards"):
        trains.shift(line.timetable, np.array([3]), 181)
    with pytest.raises(InputError, match="outside"):
        trains.shift(line.timetable, np.arange(6), -30_000)


def test_copies_are_their_own_baseline(line):
    after = done(line, trains.copy(line, [3], [300, 600]))
    assert leaves(after)[-2:] == [29_820, 30_120]
    assert len(after.timetable.index) == 6 and len(after.baseline) == 4
    assert (after.timetable.times == after.timetable.base).all()


def test_fresh_ids_avoid_deleted_trains_numbered_ones_and_each_other(line):
    name = line.timetable.trains[0].id
    project = done(line, trains.copy(line, [0], [300, 600]))
    project = done(project, trains.delete(project.timetable, [0]))
    fresh = trains.fresh_ids(project, [name, f"{name}+", f"{name}+", "new"])
    assert fresh == [f"{name}-2", f"{name}+-3", f"{name}+-4", "new"]


def test_space_evenly_holds_locked_trains(line):
    assert np.diff(leaves(done(line, trains.space_evenly(line.timetable, range(4))))).tolist() == [240] * 3
    locked = done(line, trains.lock(line.timetable, [1], True))
    assert np.diff(leaves(done(locked, trains.space_evenly(locked.timetable, range(4))))).tolist() == [120, 300, 300]
    with pytest.raises(InputError, match="locked"):
        trains.delete(locked.timetable, [1])


def test_restore_brings_back_moved_shortened_and_deleted_trains(line):
    after = done(line, trains.shift(line.timetable, np.arange(6), 30))
    after = done(after, trains.turn_short(after.timetable, 1, 1, 2))
    after = done(after, trains.delete(after.timetable, [2]))
    assert listing(after)["t1"][2] == ["B", "C"] and "t2" not in listing(after)
    assert done(after, restore(after, ["t0", "t1", "t2"])) == line


def test_set_as_baseline(line):
    after = done(line, trains.shift(line.timetable, np.arange(6), 30))
    rebased = done(after, set_baseline(after))
    assert listing(rebased.as_baseline()) == listing(after)
    assert (rebased.timetable.base == after.timetable.times).all()


def test_a_run_s_result_spares_trains_edited_meanwhile(line):
    edited = trains.delete(line.timetable, [3]).apply(trains.shift(line.timetable, np.arange(6), 7).apply(line))
    edit, passed_over = Proposal(line, Params(), line.timetable.times + 20).merged(edited)
    assert (passed_over, [t - 28_800 for t in leaves(edit.apply(edited))]) == (2, [7, 140, 200])


def test_abrupt_and_smooth_services():
    bands = [Band(7 * 3600, 180), Band(9 * 3600, 600)]
    assert set(np.diff(services.departures(bands, 12 * 3600))) == {180, 600}
    smooth = services.departures(bands, 12 * 3600, 3600)
    gaps = np.diff(smooth)[:-2]
    assert (smooth[0], smooth[-1], gaps[0], gaps[-1]) == (7 * 3600, 12 * 3600, 180, 600)
    assert all(0 <= b - a < 100 for a, b in pairwise(gaps))
    with pytest.raises(InputError):
        services.departures(bands[::-1], 12 * 3600)


def from_nothing():
    project = Project()
    for name in "ABCDX":
        project = done(project, building.put_station(project, Station(name, name)))
    for name, plan in (
        ("P", Itinerary(("A", "X", "B"), (100, 200), (0, 30, 0))),
        ("Q", Itinerary(("C", "X", "D"), (90, 90, 150), (20, 20, 20), loop=True)),
    ):
        project = done(project, building.put_line(project, Line(name, name, "#123456", plan)))
        project = done(project, services.generate(project, name, (0, 1), [28_800, 29_100]))
    return project


def test_a_network_from_nothing():
    project = from_nothing()
    assert listing(project)["P-1-0800"][2:] == (["B", "X", "A"], [28_800, 28_800, 29_000, 29_030, 29_130, 29_130])
    assert listing(project)["Q-1-0800"][2] == ["C", "D", "X", "C"]
    assert (evaluate(project).transfer_directions, len(project.baseline)) == (8, 8)
    places = station_places(project)
    assert min(np.hypot(*(a - b)) for n, a in enumerate(places) for b in places[:n]) > 0.3


def test_changing_a_plan_changes_the_trains_and_not_the_baseline():
    project = from_nothing()
    project = done(
        project,
        building.put_line(
            project, replace(project.network.line("P"), itinerary=Itinerary(("A", "X", "D"), (50, 60), (0, 10, 0)))
        ),
    )
    assert listing(project)["P-0-0800"][2:] == (["A", "X", "D"], [28_800, 28_800, 28_850, 28_860, 28_920, 28_920])
    assert listing(project)["P-1-0800"][2:] == (["D", "X", "A"], [28_960, 28_960, 29_020, 29_030, 29_080, 29_080])
    assert project.baseline == from_nothing().baseline
    project = done(project, set_baseline(project))
    assert "B" not in done(project, building.delete_station(project, "B")).network.station_index
    assert listing(done(project, building.delete_station(project, "B"))) == listing(project)


def test_deleting_lines_and_stations():
    project = from_nothing()
    with pytest.raises(InputError, match="is on P, Q"):
        building.delete_station(project, "X")
    after = done(project, building.delete_line(project, "P"))
    assert (evaluate(after).trains, after.network.transfers) == (4, ())


def test_joining_two_stations():
    project = from_nothing()
    joined = done(project, building.join_stations(project, "A", "D", 75))
    assert [t.walk for t in joined.network.transfers if t not in project.network.transfers] == [
        75
    ] * 2  # the other two would lead back


def test_demand_for_the_period_leaves_the_rest_of_the_day():
    project = example("beijing-2014")
    transfer = project.network.transfers[0]
    after = done(project, building.set_demand(project, transfer, 77))
    bands = [(b.start, b.end) for b in after.demand if (b.source, b.target) == (transfer.source, transfer.target)]
    assert bands == [(25_200, 30_600), (30_600, 36_000), (36_000, 46_800)]


@pytest.mark.parametrize("seed", range(20))
def test_a_splice_equals_sorting_the_trains_afresh(seed):
    dice, whole = random.Random(seed), random_project(seed).timetable
    old, new, gone = (sorted(dice.sample(range(len(whole)), dice.randint(0, len(whole)))) for _ in range(3))
    remove = [whole.trains[train].id for train in (*gone, *new)]
    assert whole.take(old).spliced(remove, whole.take(new)) == whole.take(sorted(set(old) - set(gone) | set(new)))


def mixed_line():
    """A stopping train, an express, a short turn, a branch train and one the other way."""
    return written(
        {
            "all P 0": "A 8:00, B 8:02-8:03, C 8:05-8:06, D 8:08",
            "express P 0": "A 8:10, C 8:13, D 8:15",
            "short P 0": "B 8:20, C 8:22",
            "branch P 0": "A 8:30, B 8:32, Z 8:36",
            "back P 1": "D 8:00, C 8:02, B 8:04, A 8:06",
        }
    )


def edited_line(*rows):
    project = mixed_line()
    after, plan = building.with_rows(project, [building.LineRow(*row) for row in rows], loop=False)
    after = building.put_line(after, project.network.line("P"), plan).apply(after)
    assert after.baseline is project.baseline and after.network.line("P").plan is None
    was = listing(project)
    return after, {
        train: ("".join(row[2]), [(time - 28_800) // 60 for time in row[3][1:-1]])
        for train, row in listing(after).items()
        if row != was[train]
    }


A, B, C, D = ("A", "A", 0, 120), ("B", "B", 60, 120), ("C", "C", 60, 120), ("D", "D", 0, 0)


def test_a_longer_run_goes_to_the_trains_that_run_that_section():
    assert edited_line(A, ("B", "B", 60, 180), C, D)[1] == {
        "all": ("ABCD", [0, 2, 3, 6, 7, 9]),
        "short": ("BC", [20, 23]),
        "back": ("DCBA", [0, 2, 2, 5, 5, 7]),
    }


def test_a_new_station_gets_the_trains_that_call_on_both_sides():
    after, changed = edited_line(A, ("B", "B", 60, 60), ("", "N", 60, 60), C, D)
    assert changed == {
        "all": ("ABNCD", [0, 2, 3, 4, 5, 6, 7, 9]),
        "short": ("BNC", [20, 21, 22, 23]),
        "back": ("DCNBA", [0, 2, 2, 3, 4, 5, 5, 7]),
    }
    assert listing(restore(after, changed).apply(after)) == listing(after)


def test_a_station_taken_off_is_passed():
    assert edited_line(A, ("B", "B", 60, 240), D)[1] == {
        "all": ("ABD", [0, 2, 3, 7]),
        "express": ("AD", [10, 15]),
        "back": ("DBA", [0, 3, 3, 5]),
    }
