from support.networks import written

from core.alterations.surroundings import surroundings
from core.api import Alteration


def test_they_are_the_lines_that_meet_the_altered_one_and_half_an_hour_on_either_side():
    project = written(
        {
            "a P 0": "A 8:00, X 8:05, B 8:09",
            "b Q 0": "C 8:00, X 8:05, Y 8:09, D 8:12",
            "c R 0": "E 8:00, Y 8:09, F 8:12",
        }
    )
    skip = Alteration("skip", "P", "B", start="8:00", end="9:00")
    assert surroundings(project, [skip]) == (("P", "Q"), (27_000, 34_200))
