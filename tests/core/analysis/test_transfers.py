import pytest
from support.feeds import MORNING, real
from support.networks import random_project, written

from core.analysis import day_ends, service, transfers
from core.analysis.comparison import Comparison
from core.analysis.robustness import under_delays
from core.analysis.settings import settings_table
from core.api import Project, evaluate, example
from core.model.editing import trains

EXHIBITS = (
    service.headways,
    service.largest_changes,
    transfers.wait_distribution,
    transfers.syncs_by_time,
    transfers.worst_directions,
    transfers.winners_and_losers,
    transfers.syncs_by_kind,
    day_ends.first_trains,
    day_ends.last_trains,
    settings_table,
    lambda comparison: under_delays(comparison.project, draws=2),
)


@pytest.mark.parametrize("seed", [None, *range(10)])
def test_tables_add_up_to_the_figures(seed):
    project = Project() if seed is None else random_project(seed)
    comparison = Comparison(project)
    figures = evaluate(project)
    for finding in (make(comparison) for make in EXHIBITS):
        assert all(len(row) == len(finding.columns) for row in finding.rows)
    assert sum(row[2] for row in transfers.wait_distribution(comparison).rows) == figures.feeders
    assert sum(row[2] for row in transfers.syncs_by_time(comparison).rows) == figures.syncs_day
    assert sum(row[4] for row in transfers.syncs_by_kind(comparison).rows) == figures.syncs
    assert sum(row[5] for row in transfers.worst_directions(comparison).rows) == figures.syncs


def test_kinds_of_station():
    assert [row[1:3] for row in transfers.syncs_by_kind(Comparison(example())).rows] == [(5, 40)]
    kinds = transfers.syncs_by_kind(Comparison(real("beijing", period=MORNING))).rows
    assert sum(row[2] for row in kinds) == 914 and all(row[1] for row in kinds[:4])


def test_losers_and_stranded_passengers():
    project = written({"a P 0": "A 23:00, X 23:10", "b Q 0": "X 23:11, B 23:20"})
    comparison = Comparison(
        trains.shift(project.timetable, project.timetable.events([0]), 90).apply(project)
    )
    assert day_ends.last_trains(comparison).rows == [
        ("X", "P to X", "Q to B", "23:11:30", "23:11:00", "connects", "strands", 1)
    ]
    assert day_ends.first_trains(comparison).rows[0][-2:] == (1.0, None)
    assert transfers.winners_and_losers(comparison).rows[0][4:] == (1, 0, 60.0, 1200.0, 1140.0)
    assert service.largest_changes(comparison).rows == [
        ("a", "P to X", "23:00:00", "23:01:30", 90, 0)
    ]
