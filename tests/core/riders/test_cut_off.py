import numpy as np
import pytest
from support.service import regular

from core.api import Alteration, altered
from core.model.values.ridership import Ridership
from core.riders.savings import Yardstick

# One rider a minute from 7:00 to 11:00, from A to B and from A to E.
TRIPS = Ridership(
    (("A",), ("B",), ("E",)),
    *map(np.array, ([0, 0], [1, 2], [25_200] * 2, [39_600] * 2, [240.0] * 2)),
)


@pytest.mark.parametrize(
    ("alteration", "cut_off"),
    [
        (Alteration("close", "P", "C", "D", "8:00", "9:00"), 60),
        (Alteration("skip", "P", "B", start="8:00", end="9:00"), 60),
        (Alteration("close", "P", "C", "D", "10:00"), 70),
        (Alteration("skip", "P", "C", start="8:00", end="9:00"), 0),
    ],
)
def test_riders_who_are_cut_off_are_counted_and_not_in_the_hours(alteration, cut_off):
    project = altered(regular().changed(trips=TRIPS), alteration).project
    saving = Yardstick(project).saving(project)
    assert saving.cut_off == pytest.approx(cut_off, abs=0.1)
    assert saving.hours_planned == pytest.approx(0, abs=0.01)
    assert saving.riders.sum() == pytest.approx(480 - cut_off, abs=0.1)
