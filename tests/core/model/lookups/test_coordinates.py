import numpy as np
from support.networks import written

from core.model.lookups.coordinates import station_points


def test_two_lines_without_coordinates_run_straight_through_their_crossing():
    project = written({"a P 0": "A 8:00, X 8:02, B 8:04", "b Q 0": "C 8:00, X 8:03, D 8:05"})
    place = dict(zip(project.network.station_index, station_points(project), strict=True))
    for one, other in ("AB", "CD"):
        out = place[one] - place["X"]
        back = place[other] - place["X"]
        assert out @ back < -0.95 * np.hypot(*out) * np.hypot(*back)
