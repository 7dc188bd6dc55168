"""The hours that come from shorter running times."""

from core.api import example, load_trips
from core.riders.cuts import hours_from_cuts


def test_quicker_runs_count_and_whole_shifts_do_not():
    project = load_trips(example(), "even").project
    table = project.timetable
    quicker = table.times.copy()
    quicker[table.ends] -= 30
    assert hours_from_cuts(project.with_times(quicker)) > 0
    assert hours_from_cuts(project.with_times(quicker), reference=quicker) == 0
    assert hours_from_cuts(project.with_times(table.times - 30)) == 0


def test_taking_back_added_time_is_no_cut():
    project = example()
    table = project.timetable
    slower = table.times.copy()
    for train in range(len(table)):
        slower[table.span(train).start + 2 : table.span(train).stop] += 5
    assert hours_from_cuts(project, reference=slower) == 0
