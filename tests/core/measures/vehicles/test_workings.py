"""Vehicles and their workings."""

from dataclasses import replace

import pytest
from support.networks import random_project, written

from core.errors import InputError
from core.measures.figures.evaluation import Evaluation
from core.measures.vehicles.workings import link, link_afresh, named_workings, unlink
from core.model.editing import building
from core.model.editing.schedule import retimed
from core.model.values.settings import Rules

SHUTTLE = {
    "a P 0": "A 8:00, B 8:10",
    "b P 1": "B 8:13, A 8:23",
    "c P 0": "A 8:26, B 8:36",
    "d P 0": "A 8:08, B 8:18",
    "e P 1": "B 8:21, A 8:31",
}


def workings(project):
    evaluation = Evaluation(project)
    found = named_workings(evaluation.fleet, evaluation.times).values()
    return [
        "".join(project.timetable.trains[train].id for train in chain) for chain in found
    ], evaluation.figures().vehicles


def edited(project, edit, argument):
    evaluation = Evaluation(project)
    return edit(evaluation.fleet, evaluation.times, argument).apply(project)


def test_linking_and_unlinking():
    project = written(SHUTTLE)
    assert workings(project) == (["abc", "de"], 2)
    assert workings(edited(project, unlink, [0]))[0] == ["a", "de", "bc"]
    assert workings(crossed := edited(project, link, [0, 4])) == (["ae", "d", "bc"], 3)
    assert workings(edited(crossed, link_afresh, [0])) == (["abc", "de"], 2)
    with pytest.raises(InputError, match="does not start where"):
        edited(project, link, [0, 2])


def test_a_late_train_or_a_slow_terminus_takes_another_vehicle():
    project = written(SHUTTLE)
    assert workings(retimed(project, {"a": 120}))[1] == 3
    slow = building.put_station(
        project, replace(project.network.station("B"), turnaround=240)
    ).apply(project)
    assert workings(slow)[1] == 3


@pytest.mark.parametrize("seed", range(20))
def test_linking_afresh_needs_no_more_vehicles(seed):
    project = random_project(seed, edited=False)
    project = replace(project, settings=replace(project.settings, rules=Rules(), line_rules={}))
    assert (
        workings(edited(project, link_afresh, range(len(project.network.lines))))[1]
        <= workings(project)[1]
    )
