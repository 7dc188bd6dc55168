"""Lateness on a railway of a given punctuality."""

from dataclasses import replace

import numpy as np
import pytest

from core.api import InputError, Settings, example, open_file, write_file
from core.measures.lateness import LateDays


@pytest.mark.parametrize("punctuality", [30, 60, 74, 100])
def test_that_share_of_departures_is_within_a_minute(punctuality):
    table = example().timetable
    days = LateDays(table, table.times, punctuality)
    late = np.concatenate([(days.draw(seed) - table.times)[table.origins] for seed in range(60)])
    assert 100 * np.mean(np.abs(late) <= 60) == pytest.approx(punctuality, abs=2)


def test_no_train_runs_backwards():
    table = example().timetable
    actual = LateDays(table, table.times, 20).draw(1)
    assert all((np.diff(actual[table.span(train)]) >= 0).all() for train in range(len(table)))


@pytest.mark.parametrize("punctuality", [0, 0.9, 101])
def test_a_punctuality_outside_1_to_100_is_refused(punctuality):
    with pytest.raises(InputError, match="punctuality"):
        Settings(punctuality=punctuality)


def test_it_is_saved(tmp_path):
    project = example()
    write_file(
        replace(project, settings=replace(project.settings, punctuality=74)),
        tmp_path / "a.metrosync",
    )
    assert open_file(tmp_path / "a.metrosync").project.settings.punctuality == 74
