import pytest
from support.feeds import real
from support.networks import written

from core.model.editing import trains
from core.model.values.clock import format_time
from core.riders.figures import evaluate


def test_a_break_in_service_is_no_headway_but_a_hole_from_deleting_is():
    minutes = [0, 10, 20, 30, 200, 210, 220, 260, 300, 310]
    project = written(
        {f"t{m:03d} P 0": f"A {format_time(60 * m)}, B {format_time(60 * m + 90)}" for m in minutes}
    )
    assert evaluate(project).platform_wait == pytest.approx(60 * (6 * 100 + 2 * 1600) / (2 * 140))
    holed = trains.delete(project.timetable, [7]).apply(project)
    assert evaluate(holed).platform_wait == pytest.approx(60 * (6 * 100 + 6400) / (2 * 140))


def test_new_yorks_platform_wait_leaves_out_its_breaks():
    assert evaluate(real("nyc")).platform_wait == pytest.approx(314, abs=2)
