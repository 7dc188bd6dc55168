import random
from dataclasses import asdict, replace

import numpy as np
import pytest
from support.service import regular

from core.analysis.comparison import Comparison
from core.api import Period, load_trips
from core.model.editing import trains
from core.riders.assignment import Assigner, assign_project
from core.riders.tally import RunningTally


@pytest.fixture(scope="module")
def long_day():
    periods = Period(6 * 3600, 9 * 3600), Period(12 * 3600, 20 * 3600)
    return load_trips(regular(1200, "4:00", "26:00", periods=periods), "even").project


def moved(project, train, seconds):
    return trains.shift(project.timetable, project.timetable.events([train]), seconds).apply(
        project
    )


def started(project):
    return RunningTally(project, assign_project(project))


@pytest.mark.parametrize("seed", range(4))
def test_the_figures_after_each_retiming_are_those_of_a_whole_assignment(long_day, seed):
    dice = random.Random(seed)
    project = long_day
    running = started(project)
    ends = np.argsort(project.timetable.times[project.timetable.origins])[[0, -1]].tolist()
    for train in (*ends, *dice.sample(range(len(project.timetable)), 5)):
        for _ in range(2):
            project = moved(project, train, dice.randint(-900, 900))
            whole = assign_project(project)
            tally = running.update(project)
            assert tally.sums.rows.view(float) == pytest.approx(
                whole.flows.slots.view(float), abs=1e-5
            )
            assert tally.loads == pytest.approx(whole.loads, abs=1e-5)


@pytest.fixture
def hops_assigned(monkeypatch):
    """The number of hops in each assignment that is made."""
    hops = []
    assign = Assigner.assign

    def counting(*arguments):
        found = assign(*arguments)
        hops.append(len(found.graph.hops))
        return found

    monkeypatch.setattr(Assigner, "assign", counting)
    return hops


def test_a_second_nudge_assigns_its_hours_once(long_day, hops_assigned):
    running = started(long_day)
    running.update(project := moved(long_day, 30, 10))
    hops_assigned.clear()
    running.update(moved(project, 30, 10))
    assert len(hops_assigned) == 1
    assert hops_assigned[0] < len(long_day.timetable.stop) / 3


def test_the_sums_need_one_assignment_and_the_loads_one_more(long_day, hops_assigned):
    running = started(long_day)
    project = moved(long_day, 30, 10)
    hops_assigned.clear()
    running.sums(project)
    assert len(hops_assigned) == 1
    running.update(project)
    assert len(hops_assigned) == 2


def test_an_edit_whose_loads_were_never_asked_for_is_not_lost(long_day):
    running = started(long_day)
    first = moved(long_day, 30, 300)
    running.sums(first)
    second = moved(first, 31, -200)
    assert running.update(second).loads == pytest.approx(assign_project(second).loads, abs=1e-5)


def test_anything_but_a_retiming_needs_the_whole_day(long_day):
    running = started(long_day)
    assert running.update(trains.delete(long_day.timetable, [3]).apply(long_day)) is None
    assert running.update(long_day.changed(settings=replace(long_day.settings, walk=400))) is None
    assert running.update(long_day.with_times(long_day.timetable.times + 5)) is None


def test_a_comparison_that_follows_an_edit_has_the_same_figures(long_day):
    earlier = Comparison(long_day)
    earlier.figures()
    project = moved(long_day, 30, 200)
    quick, whole = (
        asdict(replace(Comparison(project, each).figures()[1], periods=()))
        for each in (earlier, None)
    )
    assert quick.pop("periods") == whole.pop("periods")
    assert quick == pytest.approx(whole)
