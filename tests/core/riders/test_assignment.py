import numpy as np
import pytest
from support.networks import random_project, written
from support.searching import with_random_trips

from core.formats.ridership.loading import load_trips
from core.measures.journeys.planner import Planner
from core.model.editing.schedule import retimed, schedules
from core.model.values.ridership import Ridership
from core.riders.assignment import assign_project
from core.riders.demand import with_trips
from core.riders.figures import evaluate
from core.riders.savings import hours_saved


@pytest.mark.parametrize("seed", range(40))
def test_the_assignment_equals_single_journeys(seed):
    project = with_random_trips(random_project(seed), seed)
    planner = Planner(project)
    trips = project.trips
    total = 0.0
    for a, b, start, end, count in zip(
        trips.origin, trips.destination, trips.start, trips.end, trips.passengers, strict=True
    ):
        for second in range(start, end):  # whoever enters within this second is ready at its end
            journey = planner.journey(trips.places[a][0], trips.places[b][0], second + 1)
            total += (
                count
                / (end - start)
                * min(10_800, journey.arrival - second - 0.5 if journey else 10_800)
            )
    assert assign_project(project).total_seconds == pytest.approx(total)


def test_the_parts_of_a_journey_the_loads_and_the_demand():
    project = written({"a P 0": "A 8:10, X 8:15-8:16, B 8:20", "b Q 0": "X 8:18, C 8:25"}, walk=60)
    trips = Ridership(
        (("A",), ("C",)), *np.array([[0], [1], [8 * 3600], [8 * 3600 + 1200]]), np.array([200.0])
    )
    project = with_trips(project, trips)
    figures = evaluate(project)
    assert (figures.riders, figures.stranded) == pytest.approx((200, 100))
    assert (figures.origin_wait, figures.riding_time, figures.changing_time) == pytest.approx(
        ((300 + 10_800) / 2, 360, 90)
    )
    assert assign_project(project).loads.tolist() == pytest.approx([100, 0, 0, 100, 0])
    assert [band.passengers for band in project.demand] == pytest.approx(
        [100]
    ) and figures.transfer_efficiency == 1
    assert hours_saved(retimed(project, {"b": -30})) == pytest.approx(100 * 30 / 3600)


@pytest.mark.parametrize("seed", range(6))
def test_hours_saved_are_those_of_the_whole_days_riders(seed):
    project = load_trips(random_project(seed, edited=False), "even").project
    project = retimed(project, {list(schedules(project))[-1 - seed % 2]: 70})
    before, after = (assign_project(own).total_seconds for own in (project.as_baseline(), project))
    assert hours_saved(project) == pytest.approx((before - after) / 3600, abs=1e-6)
