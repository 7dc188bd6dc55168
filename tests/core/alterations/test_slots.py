import numpy as np
import pytest
from support.networks import written

from core.alterations.slots import Slot, first_times, kept_trains, kinds_for, timing_station
from core.model.editing.runs import runs_of
from core.model.values.clock import parse_time

FULL = b"full"
SHORT = b"short"


def timed_at(trains, start, end):
    project = written(trains)
    runs = list(runs_of(project.timetable).values())
    span = (parse_time(start), parse_time(end))
    return project.network.stations[timing_station(project.network, runs, span)].id


@pytest.mark.parametrize(
    ("start", "end", "station"),
    [
        ("8:00", "9:00", "A"),  # the short train leaves as the span ends
        ("8:00", "9:00:01", "C"),
        ("8:09", "9:00", "A"),  # the full one arrives as it begins
        ("8:09:01", "9:00", "C"),  # no train runs in it, so both count
    ],
)
def test_a_headway_is_timed_where_most_trains_of_its_span_leave(start, end, station):
    trains = {"full P 0": "A 8:00, B 8:03, C 8:06, D 8:09", "short P 0": "C 9:00, D 9:03"}
    assert timed_at(trains, start, end) == station


def test_of_stations_that_as_many_trains_leave_the_fullest_trains_first_is_taken():
    trains = {"short P 0": "X 8:00, Y 8:03", "full P 0": "A 8:00, B 8:03, C 8:06"}
    assert timed_at(trains, "7:00", "9:00") == "A"


@pytest.mark.parametrize(
    ("old", "tried"),
    [
        ([], {1000}),
        ([1299, 5000], {1299}),  # the day's first train keeps its time
        ([1300, 5000], {1000}),
        ([0, 1700], {1100}),  # the day's last train does
        ([0, 1999], {1099}),
        ([0, 1699], {1000, 1100, 1200}),
        ([0, 2000], {1000, 1100, 1200}),
        ([999, 1050, 1299, 1300, 5000], {1000, 1050, 1100, 1200, 1299}),
    ],
)
def test_the_times_that_are_tried_for_the_first_train(old, tried):
    assert first_times(np.array(old, int), (1000, 2000), headway=300, step=100) == tried


def test_kinds_of_train_keep_their_shares_spread_evenly():
    old = [Slot(600 * number, SHORT if number % 3 == 2 else FULL) for number in range(30)]
    kinds = kinds_for(range(6000, 9600, 300), old, 300)
    assert [kinds[first : first + 3].count(SHORT) for first in range(0, 12, 3)] == [1] * 4


@pytest.mark.parametrize(("time", "kind"), [(949, SHORT), (950, FULL), (1450, FULL), (1451, SHORT)])
def test_a_kind_of_train_runs_at_most_half_a_headway_beyond_its_old_hours(time, kind):
    full = [Slot(1000 + 100 * number, FULL) for number in range(5)]
    old = [Slot(900, SHORT), *full, Slot(1500, SHORT)]
    assert kinds_for([time], old, 100) == [kind]


@pytest.mark.parametrize(
    ("old", "kept"),
    [
        ([Slot(1300, FULL)], {0: 0}),
        ([Slot(1301, FULL)], {}),
        ([Slot(1000, SHORT)], {}),
        ([Slot(900, FULL), Slot(1050, FULL)], {0: 1}),
    ],
)
def test_the_nearest_old_train_of_its_kind_takes_a_slot_within_reach(old, kept):
    assert kept_trains([Slot(1000, FULL)], old, reach=300) == kept


def test_an_old_train_takes_one_slot_only():
    assert kept_trains([Slot(900, FULL), Slot(1050, FULL)], [Slot(1000, FULL)], 300) == {1: 0}
