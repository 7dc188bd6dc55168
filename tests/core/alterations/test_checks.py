from contextlib import nullcontext
from dataclasses import replace

import pytest
from support.service import regular

from core.alterations.checks import checked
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
        (CLOSE, Alteration("extra", "P", "B", "D", "8:00", "9:00", 600), True),
        (CLOSE, Alteration("extra", "P", "B", "D", "7:59", "9:00", 600), False),
        (CLOSE, Alteration("extra", "P", "B", "D", "8:00", "9:01", 600), False),
        (SKIP, Alteration("extra", "P", "B", "E", "8:15"), True),
        (SKIP, Alteration("extra", "P", "A", "E", "8:15"), False),
        (CLOSE, Alteration("single", "P", "C", "E", "8:30", "9:30"), True),
        (CLOSE, Alteration("single", "P", "D", "E", "8:30", "9:30"), False),
    ],
)
def test_alterations_that_contradict_each_other_are_refused(one, other, contradict):
    with pytest.raises(InputError, match="contradict") if contradict else nullcontext():
        assert len(altered(regular(), [one, other]).project.alterations) == 2


@pytest.mark.parametrize(("seconds", "is_allowed"), [(120, True), (119, False)])
def test_a_headway_may_be_the_least_that_the_rules_allow(seconds, is_allowed):
    with nullcontext() if is_allowed else pytest.raises(InputError, match="below the least"):
        assert checked(regular(), Alteration("headway", "P", value=seconds)).value == seconds


def test_a_line_and_its_stations_may_be_given_by_their_names():
    project = regular()
    network = project.network
    lines = tuple(replace(line, name=f"Line {line.id}") for line in network.lines)
    stations = tuple(
        replace(each, name={"X": "Cross", "B": "Cross"}.get(each.id, each.id))
        for each in network.stations
    )
    project = project.changed(network=replace(network, lines=lines, stations=stations))
    found = checked(project, Alteration("skip", "Line Q", "Cross"))
    assert (found.line, found.from_station) == ("Q", "X")
