import pytest
from support.editing import shuttle
from support.networks import spelt

from core.api import InputError, retimed, schedules


def test_a_train_takes_the_times_of_the_calls_that_a_script_gives_it():
    project = shuttle()
    calls = list(schedules(project)["t0"].calls)
    calls[1] = calls[1]._replace(departure=calls[1].departure + 60)
    changed = retimed(project, {"t0": calls})
    assert spelt(changed, "t0") == "A 8:00, B 8:03-8:05, C 8:07"
    assert list(schedules(changed)["t0"].calls) == calls
    assert schedules(changed, baseline=True) == schedules(project)


def test_calls_at_other_stations_are_refused():
    project = shuttle()
    with pytest.raises(InputError, match="at its own stations"):
        retimed(project, {"t0": schedules(project)["t0"].calls[::-1]})
