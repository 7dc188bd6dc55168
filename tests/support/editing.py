"""Small edits and networks, for the tests of the model."""

from dataclasses import replace

from core.measures.live.state import Live
from core.model.editing import building, services, trains
from core.model.editing.edits import Splice
from core.model.editing.runs import Run, table_of
from core.model.values.network import Itinerary, Line, Station
from core.model.values.project import Project
from support.networks import written


def done(project, edit):
    """The project after the edit, whose inverse is checked on the way."""
    after = edit.apply(project)
    assert edit.inverse(project).apply(after) == project
    return after


def leaves(project):
    return sorted(project.timetable.times[project.timetable.origins].tolist())


def from_nothing():
    project = Project()
    for name in "ABCDX":
        project = done(project, building.put_station(project, Station(name, name)))
    for name, plan in (
        ("P", Itinerary(("A", "X", "B"), (100, 200), (0, 30, 0))),
        ("Q", Itinerary(("C", "X", "D"), (90, 90, 150), (20, 20, 20), loop=True)),
    ):
        project = done(project, building.put_line(project, Line(name, name, "#123456", plan)))
        project = done(project, services.generate(project, name, (0, 1), [28_800, 29_100]))
    return project


def slowed(project, line_id="L1", seconds=60):
    line = project.network.line(line_id)
    route = building.itinerary_of(project, line)
    return done(
        project,
        building.put_line(
            project, line, replace(route, runs=(route.runs[0] + seconds, *route.runs[1:]))
        ),
    )


def shuttle(**settings):
    return written(
        {f"t{n} P 0": f"A 8:{n}0, B 8:{n}3-8:{n}4, C 8:{n}7" for n in range(4)}, **settings
    )


def other_days(project):
    return [day for day in project.tree.days if day is not project.day_in_view]


def turn_short(table, train, first, last):
    """The edit that keeps a train's calls from position `first` to `last`."""
    run = Run.of(table, train)
    return Splice((run.id,), table_of([run.part(first, last)]))


def moved(project, train, seconds, events=slice(None)):
    """The project with some of a train's events later, or all of them."""
    table = project.timetable
    chosen = table.events([table.index[train]])[events]
    return trains.shift(table, chosen, seconds).apply(project)


def conflicts(project):
    """The rule, the value and the limit of each new conflict."""
    return [(each.rule, each.value, each.limit) for each in Live(project).conflicts]
