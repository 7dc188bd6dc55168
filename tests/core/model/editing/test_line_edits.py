from dataclasses import replace

import pytest
from support.editing import done, from_nothing, moved
from support.feeds import listing
from support.networks import spelt, written
from support.service import served

from core.model.editing import building
from core.model.editing.baseline import restore, set_baseline
from core.model.values.network import Itinerary, Station
from core.model.values.timetable import DROP_OFF_BITS, PICKUP_BITS


def test_changing_a_plan_changes_the_trains_and_not_the_baseline():
    project = from_nothing()
    project = done(
        project,
        building.put_line(
            project,
            replace(
                project.network.line("P"),
                itinerary=Itinerary(("A", "X", "D"), (50, 60), (0, 10, 0)),
            ),
        ),
    )
    assert listing(project)["P-0-0800"][2:] == (
        ["A", "X", "D"],
        [28_800, 28_800, 28_850, 28_860, 28_920, 28_920],
    )
    assert listing(project)["P-1-0800"][2:] == (
        ["D", "X", "A"],
        [28_960, 28_960, 29_020, 29_030, 29_080, 29_080],
    )
    assert project.baseline == from_nothing().baseline
    project = done(project, set_baseline(project))
    assert "B" not in done(project, building.delete_station(project, "B")).network.station_index
    assert listing(done(project, building.delete_station(project, "B"))) == listing(project)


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
    assert after.baseline is project.baseline and after.network.line("P").itinerary is None
    was = listing(project)
    return after, {
        train: ("".join(row[2]), [(time - 28_800) // 60 for time in row[3][1:-1]])
        for train, row in listing(after).items()
        if row != was[train]
    }


A = ("A", "A", 0, 120)
B = ("B", "B", 60, 120)
C = ("C", "C", 60, 120)
D = ("D", "D", 0, 0)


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


FULL = "A 8:00, B 8:02-8:03, C 8:05-8:06, D 8:08"
SHORT = "B 9:02-9:03, C 9:05"
EXPRESS = "A 10:00, B 10:02 pass, C 10:04-10:05, D 10:07"


def with_stations(project, stations, runs, dwells):
    for name in set(stations) - project.network.station_index.keys():
        project = building.put_station(project, Station(name, name)).apply(project)
    itinerary = Itinerary(tuple(stations), runs, dwells)
    return done(project, building.put_line(project, project.network.line("P"), itinerary))


@pytest.mark.parametrize(
    ("stations", "runs", "dwells", "full", "short", "express"),
    [
        pytest.param(
            "XABCD",
            (60, 120, 120, 120),
            (0, 0, 60, 60, 0),
            "X 7:59, " + FULL,
            SHORT,
            "X 9:59, " + EXPRESS,
            id="a new origin",
        ),
        pytest.param(
            "ABCDY",
            (120, 120, 120, 60),
            (0, 60, 60, 0, 0),
            FULL + ", Y 8:09",
            SHORT,
            EXPRESS + ", Y 10:08",
            id="a new end",
        ),
        pytest.param(
            "BCD",
            (120, 120),
            (0, 60, 0),
            "B 8:03, C 8:05-8:06, D 8:08",
            SHORT,
            "B 10:02, C 10:04-10:05, D 10:07",
            id="the origin is gone",
        ),
        pytest.param(
            "ABC",
            (120, 120),
            (0, 60, 0),
            "A 8:00, B 8:02-8:03, C 8:05",
            SHORT,
            "A 10:00, B 10:02 pass, C 10:04",
            id="the end is gone",
        ),
        pytest.param(
            "ABCD",
            (120, 120, 120),
            (0, 120, 60, 0),
            "A 8:00, B 8:02-8:04, C 8:06-8:07, D 8:09",
            SHORT,
            EXPRESS,
            id="a longer dwell",
        ),
        pytest.param(
            "XY",
            (300,),
            (0, 0),
            "X 8:00, Y 8:05",
            None,
            "X 10:00, Y 10:05",
            id="all other stations",
        ),
    ],
)
def test_each_kind_of_train_follows_an_edit_as_far_as_it_runs(
    stations, runs, dwells, full, short, express
):
    later = FULL.replace("8:", "11:")
    project = written({"f P 0": FULL, "g P 0": later, "s P 0": SHORT, "x P 0": EXPRESS})
    edited = with_stations(project, stations, runs, dwells)
    assert [spelt(edited, "f"), spelt(edited, "x")] == [full, express]
    assert spelt(edited, "s") == (short or SHORT)


def test_a_new_call_is_as_late_as_the_train_is():
    project = moved(written({"f P 0": FULL}), "f", 60)
    edited = with_stations(project, "ABXCD", (120, 60, 60, 120), (0, 60, 0, 60, 0))
    assert spelt(edited, "f") == "A 8:01, B 8:03-8:04, X 8:05, C 8:06-8:07, D 8:09"
    as_planned = "A 8:00, B 8:02-8:03, X 8:04, C 8:05-8:06, D 8:08"
    assert spelt(edited, "f", "base") == spelt(edited, "f", "standard") == as_planned


def test_a_train_on_a_branch_passes_a_station_that_is_gone_in_the_same_time():
    project = written({"f P 0": FULL, "b P 0": "A 9:00, B 9:02-9:03, Z 9:09"})
    edited = with_stations(project, "ACD", (240, 120), (0, 60, 0))
    assert spelt(edited, "b") == "A 9:00, Z 9:09"


@pytest.mark.parametrize("stations", ["BCD", "ABC"])
def test_riders_can_board_and_alight_at_a_lines_new_ends(stations):
    project = written(
        {
            "all P 0": "A 8:00, B 8:02, C 8:04, D 8:06",
            "fast P 0": "A 8:10, B 8:12 pass, C 8:14 pass, D 8:16",
        }
    )
    rows = [building.LineRow(name, name, 0, 120) for name in stations]
    after, itinerary = building.with_rows(project, rows, loop=False)
    after = building.put_line(after, project.network.line("P"), itinerary).apply(after)
    table = after.timetable
    flags = table.flags[table.calls([table.index["fast"]])]
    assert not flags[0] & PICKUP_BITS
    assert not flags[-1] & DROP_OFF_BITS
    assert served(after, "all") == stations


def test_a_train_that_starts_in_mid_line_runs_on_to_a_new_end():
    project = written({"f P 0": FULL, "s P 0": "C 9:00, D 9:02"})
    edited = with_stations(project, "ABCDY", (120, 120, 120, 60), (0, 60, 60, 0, 0))
    assert spelt(edited, "s") == "C 9:00, D 9:02, Y 9:03"


def test_a_train_that_stands_at_its_end_still_does_when_it_gets_a_station_on_its_way():
    project = written({"f P 0": FULL, "s P 0": "A 9:00, B 9:02-9:04"})
    edited = with_stations(project, "AXBCD", (60, 60, 120, 120), (0, 0, 60, 60, 0))
    assert spelt(edited, "s") == "A 9:00, X 9:01, B 9:02-9:04"


def test_the_last_call_that_is_left_loses_its_dwell_and_no_other_does():
    edited = with_stations(written({"f P 0": FULL}), "AB", (120,), (0, 60))
    assert spelt(edited, "f") == "A 8:00, B 8:02"


def test_a_train_that_keeps_no_station_still_leaves_at_its_time():
    edited = with_stations(written({"f P 0": FULL}), "XY", (300,), (30, 0))
    assert spelt(edited, "f") == "X 8:00, Y 8:05"
