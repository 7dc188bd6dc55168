import numpy as np
import pytest
from support.editing import moved
from support.networks import random_project
from support.searching import with_random_trips
from support.service import regular

from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.ridership import Ridership
from core.riders.totals import JourneyTotals, Sampling

FEW_DAYS = Sampling(days=4)


def totals_of(project, trips):
    index = Index(project)
    return JourneyTotals(index, formations_of(index), trips)


def all_day_trips(project):
    """One rider a minute between every two stations, from 07:00 to 19:00."""
    count = len(project.network.stations)
    origin, destination = np.nonzero(~np.eye(count, dtype=bool))
    ones = np.ones(len(origin), np.int32)
    places = tuple((station.id,) for station in project.network.stations)
    return Ridership(places, origin, destination, 25_200 * ones, 68_400 * ones, 720.0 * ones)


@pytest.mark.parametrize("train", ["t101", "t180", "q140", "t257"])
def test_a_difference_needs_only_the_hours_that_differ(train):
    project = regular(last="21:00", walk=60)
    before = project.timetable.times
    after = moved(project, train, 130).timetable.times
    totals = totals_of(project, all_day_trips(project))
    whole_days = totals.expected(after, FEW_DAYS) - totals.expected(before, FEW_DAYS)
    assert totals.expected(after, FEW_DAYS, less=before) == pytest.approx(whole_days, abs=1e-3)
    assert whole_days.any() == (train != "t257")  # which leaves after the last rider has arrived


def test_equal_times_differ_by_nothing():
    project = regular()
    times = project.timetable.times
    totals = totals_of(project, all_day_trips(project))
    assert not totals.expected(times, FEW_DAYS, less=times.copy()).any()


@pytest.mark.parametrize("seed", range(5))
def test_riders_who_are_left_out_count_for_nothing(seed):
    project = with_random_trips(random_project(seed), seed)
    trips = project.trips
    times = project.timetable.times
    left_out = trips.parts(np.arange(2), trips.start[:2], trips.end[:2])
    others = trips.parts(np.arange(2, 6), trips.start[2:], trips.end[2:])
    everyone = totals_of(project, trips)
    seconds = everyone.expected(times, FEW_DAYS)
    without = everyone.without(trips, left_out).expected(times, FEW_DAYS)
    assert without == pytest.approx(totals_of(project, others).expected(times, FEW_DAYS), abs=1e-3)
    assert everyone.expected(times, FEW_DAYS) == pytest.approx(seconds)
