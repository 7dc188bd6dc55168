from support.networks import written

from core.analysis import travel
from core.formats.fares import FareRecord


def test_travel_times_against_records():
    project = written({"a P 0": "A 8:00, B 8:10", "b P 0": "A 8:10, B 8:20"})
    curve, legs, routes = travel.journeys(project, travel.Query("A", "B", 28_860))
    assert (curve.rows[:2], len(legs.rows), routes.rows) == (
        [("08:00:00", 10, 10), ("08:01:00", 19, 19)],
        1,
        [("A → P → B", 0, 10)],
    )
    recorded = travel.recorded_times(project, [FareRecord("A", "B", 28_800, 29_700)], exit_walk=120)
    assert recorded.rows[0][4:] == (15, 12, 12, 20)
