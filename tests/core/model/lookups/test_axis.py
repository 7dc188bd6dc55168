import numpy as np
import pytest
from support.feeds import FEEDS, real
from support.networks import random_project, written

from core.model.lookups.axis import line_axis
from core.model.lookups.index import Index
from core.model.lookups.service_grid import service_grid


def check_rows(project):
    """Every time is drawn, and listed, in a row of its own station, and the grid reads
    downwards.
    """
    index = Index(project)
    for line in range(len(project.network.lines)):
        axis = line_axis(index, line)
        assert axis.seen[
            index.train_service[project.timetable.train_of(axis.events)] // 2 == line
        ].all()
        rows = np.searchsorted(axis.positions, axis.event_positions[axis.seen])
        assert (
            np.array(axis.stations)[rows] == index.call_station[axis.events[axis.seen] >> 1]
        ).all()
        for service in (2 * line, 2 * line + 1):
            sheet = service_grid(index, service, project.timetable.times)
            for train, calls in zip(sheet.trains, sheet.calls.T, strict=True):
                assert calls[calls >= 0].tolist() == project.timetable.calls([train]).tolist()
                assert (
                    np.array(sheet.stations)[calls >= 0] == index.call_station[calls[calls >= 0]]
                ).all()


@pytest.mark.parametrize("seed", range(40))
def test_random_lines(seed):
    check_rows(random_project(seed))


@pytest.mark.parametrize("name", FEEDS)
def test_real_lines(name):
    check_rows(real(name))


def drawn(trains):
    project = written(trains)
    axis = line_axis(Index(project), 0)
    check_rows(project)
    return "".join(project.network.stations[station].id for station in axis.stations), axis


def test_a_train_that_starts_midway_round_a_loop():
    names, axis = drawn(
        {"a P 0": "A 8:00, B 8:02, C 8:04, A 8:06", "b P 0": "C 9:00, A 9:02, B 9:04"}
    )
    assert names == "ABCA"
    assert np.searchsorted(axis.positions, axis.event_positions[8:]).tolist() == [2, 2, 3, 0, 1, 1]


def test_branches_expresses_and_tails():
    assert (
        drawn({"a P 0": "A 8:00, B 8:02, C 8:04, D 8:06", "b P 1": "E 9:00, B 9:02, A 9:04"})[0]
        == "ABCDBE"
    )
    assert (
        drawn({"a P 0": "A 8:00, C 8:04, D 8:06, E 8:08", "b P 0": "A 9:00, B 9:02, C 9:04"})[0]
        == "ABCDE"
    )
    assert (
        drawn(
            {
                "a P 0": "T 8:00, A 8:02, B 8:04, C 8:06, A 8:08",
                "b P 1": "A 9:00, C 9:02, B 9:04, A 9:06, T 9:08",
            }
        )[0]
        == "TABCA"
    )
    assert drawn({"a P 0": "A 8:00, B 8:02, B 8:04, C 8:06"})[0] == "ABC"


def test_a_one_way_line_is_drawn_forwards():
    names, axis = drawn({"a P 1": "A 8:00, B 8:02, C 8:04"})
    assert names == "ABC"
    assert (np.diff(axis.event_positions) >= 0).all()
