import pytest
from support.service import regular

from core.api import load_trips
from core.measures.vehicles.fleet import formations_of
from core.model.editing import trains
from core.model.lookups.index import Index
from core.riders.conditions import Conditions
from core.riders.reach import NO_ENTRIES, entries_reached
from core.riders.savings import Yardstick


@pytest.fixture(scope="module")
def long_day():
    return load_trips(regular(1200, "4:00", "26:00"), "even").project


def test_the_same_times_reach_nobody(long_day):
    assert entries_reached(long_day.timetable, long_day.timetable.times) == NO_ENTRIES


@pytest.mark.parametrize("train", [7, 30, 54, 100])
def test_the_hours_by_punctuality_are_those_of_the_whole_day(long_day, train):
    table = long_day.timetable
    plan = trains.shift(table, table.events([train]), 400).apply(long_day)
    yardstick = Yardstick(plan)
    index = Index(plan)
    totals = yardstick.totals(index, formations_of(index))
    for punctuality, hours in yardstick.hours_by_punctuality(plan).items():
        conditions = Conditions(punctuality=punctuality)
        seconds = yardstick.expected(totals, plan.timetable.times, conditions=conditions)
        assert hours == pytest.approx(seconds.sum() / 3600, abs=1e-6)
        assert hours
