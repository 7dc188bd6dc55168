from contextlib import nullcontext

import pytest
from support.service import regular

from core.api import Alteration, InputError, altered

CLOSE = Alteration("close", "P", "B", "D", "8:00", "9:00")
HEADWAY = Alteration("headway", "P", start="8:00", end="9:00", value=300)
SKIP = Alteration("skip", "P", "B", start="8:00", end="9:00")


@pytest.mark.parametrize(
    ("one", "other", "contradict"),
    [
        (HEADWAY, Alteration("headway", "P", start="8:59", end="10:00", value=400), True),
        (HEADWAY, Alteration("headway", "P", start="9:00", end="10:00", value=400), False),
        (HEADWAY, CLOSE, False),
        (CLOSE, Alteration("extra", "P", "B", "D", "8:15"), True),
        (CLOSE, Alteration("extra", "P", "A", "E", "8:15"), False),
        (SKIP, Alteration("extra", "P", "B", "E", "8:15"), True),
        (SKIP, Alteration("extra", "P", "A", "E", "8:15"), False),
        (CLOSE, Alteration("single", "P", "C", "E", "8:30", "9:30"), True),
        (CLOSE, Alteration("single", "P", "D", "E", "8:30", "9:30"), False),
    ],
)
def test_alterations_that_contradict_each_other_are_refused(one, other, contradict):
    with pytest.raises(InputError, match="contradict") if contradict else nullcontext():
        assert len(altered(regular(), [one, other]).project.alterations) == 2
