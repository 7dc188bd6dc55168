import random

import pytest
from support import reference
from support.feeds import real
from support.networks import random_project, written

from core.errors import InputError
from core.measures.journeys.planner import Planner
from core.model.values.clock import format_time
from core.model.values.network import Platform, Transfer


def clock(minutes):
    return format_time(6 * 3600 + 60 * minutes)


def papers_example():
    def service(line, stations, minutes, run):
        return {
            f"{line}-{m} {line} 0": f"{stations[0]} {clock(m)}, {stations[1]} {clock(m + run)}"
            for m in minutes
        }

    return written(
        service("1", "OS", [0, 20, 40, 60, 70, 80, 90], 5)
        | service("2", "SD", [30, 45, *range(60, 125, 5)], 10)
    )


def test_the_papers_table_2():
    planner = Planner(papers_example())
    minutes = [planner.journey("O", "D", 21600 + 600 * n).travel_time / 60 for n in range(10)]
    assert minutes == [40, 30, 20, 25, 15, 25, 15, 15, 15, 15]


def test_walks_legs_and_dead_ends():
    planner = Planner(papers_example(), entry_walk=51, exit_walk=40)
    journey = planner.journey("o", "d", 21600)
    assert [(leg.line, leg.walk, leg.wait) for leg in journey.legs] == [
        ("1", 51, 1149),
        ("2", 0, 300),
    ]
    assert journey.travel_time == 40 * 60 + 40
    assert planner.journey("D", "O", 21600) is None
    with pytest.raises(InputError, match="no station “Q”"):
        planner.journey("Q", "D", 0)


def slow_arrival(project, origin, destination, entry):
    trains = reference.trains_of(project)
    platforms = {Platform(*call.platform) for calls in trains.values() for call in calls}
    walks = [(t.source, t.target, project.walk(t)) for t in project.network.transfers if t.enabled]
    walks += [(p, p, 0) for p in platforms] + [
        (p, q := p._replace(direction=1 - p.direction), project.walk(Transfer(p, q)))
        for p in platforms
    ]
    ready = {p: entry for p in platforms if p.station == origin}
    arrivals = []
    for _ in range(12):
        for calls in trains.values():
            aboard = False
            for call in calls:
                if aboard and call.arrives:
                    arrivals += [call.arr] * (call.platform[2] == destination)
                    for source, target, walk in walks:
                        if source == call.platform:
                            ready[target] = min(ready.get(target, 10**9), call.arr + walk)
                aboard |= call.departs and ready.get(call.platform, 10**9) <= call.dep
    return min(arrivals, default=None)


@pytest.mark.parametrize("seed", range(25))
def test_the_arrival_is_the_earliest(seed):
    project = random_project(seed)
    dice = random.Random(seed)
    planner = Planner(project)
    entry = int(project.timetable.times.min()) + dice.randrange(600)
    for _ in range(3):
        origin, destination = (station.id for station in dice.sample(project.network.stations, 2))
        journey = planner.journey(origin, destination, entry)
        assert (journey and journey.arrival) == slow_arrival(project, origin, destination, entry)


def test_beijing_has_several_sensible_routes():
    alternatives = Planner(real("beijing")).alternatives("公主坟", "崇文门", [9 * 3600])
    assert len(alternatives) > 1
    assert alternatives[0].legs[0].line == "1号线"
    assert 20 * 60 < alternatives[0].travel_time < 35 * 60
