"""Made-up networks: small ones written out, and random ones with every awkward feature."""

import random
from dataclasses import replace
from itertools import product

from core.model.lookups.interchanges import find_transfers
from core.model.values.clock import format_time, parse_time
from core.model.values.network import Line, Network, Platform, Station, Stop, Transfer
from core.model.values.project import Project
from core.model.values.settings import ANY_TIME, Rules, Settings
from core.model.values.timetable import NO_DROP_OFF, NO_PICKUP, PASS, Timetable, Train
from core.model.values.tree import Demand


def build(runs, **settings):
    """From {Train: [(station, stop, arrival, departure, flags), …]}."""
    calls = [call for run in runs.values() for call in run]
    stops = list(dict.fromkeys(Stop(stop, station) for station, stop, *_ in calls))
    network = Network(
        tuple(Station(name, name) for name in sorted({stop.station for stop in stops})),
        tuple(stops),
        tuple(Line(name, name, "#d62728") for name in sorted({train.line for train in runs})),
    )
    table = Timetable.of(
        list(runs),
        [len(run) for run in runs.values()],
        [stops.index(Stop(stop, station)) for station, stop, *_ in calls],
        [time for call in calls for time in call[2:4]],
        [call[4] for call in calls],
    )
    return Project(
        name="Test", network=network, timetable=table, baseline=table, settings=Settings(**settings)
    )


def written(trains, walk=0, shared=False, **settings):
    """From {"id line direction [block]": "A 8:00, B 8:05-8:06, C 8:09 pass, …"}.

    Its transfers are found. Lines that call at one station have the same stop there if `shared`.
    """
    runs = {}
    for head, text in trains.items():
        name, line, direction, *block = head.split()
        calls = [call.split() for call in text.split(",")]
        runs[Train(name, line, int(direction), *block)] = [
            (
                station,
                station if shared else f"{station}{line}",
                parse_time(times.split("-")[0]),
                parse_time(times.split("-")[-1]),
                PASS if passes else 0,
            )
            for station, times, *passes in calls
        ]
    return find_transfers(build(runs, walk=walk, **settings))


def spelt(project, train, column="times"):
    """A train's calls as `written` takes them, or with another `column` of its times."""
    table = project.timetable
    number = table.index[train]
    times = getattr(table, column)[table.span(number)].reshape(-1, 2).tolist()
    calls = []
    for call, pair in zip(table.calls([number]), times, strict=True):
        clocks = (format_time(time).removeprefix("0").removesuffix(":00") for time in pair)
        station = project.network.stops[table.stop[call]].station
        passes = " pass" if table.flags[call] == PASS else ""
        calls.append(f"{station} {'-'.join(dict.fromkeys(clocks))}{passes}")
    return ", ".join(calls)


def loose(**rules):
    """Rules that leave ample room, but for those that are given."""
    roomy = Rules(
        run_slack=1000,
        dwell_slack=1000,
        net_run=3000,
        net_dwell=3000,
        shift=3000,
        first_train=ANY_TIME,
        last_train=ANY_TIME,
        headway_min=1,
        headway_max=90_000,
        shared_headway=0,
        turnaround=None,
        regularity=False,
    )
    return replace(roomy, **rules)


def random_rules(dice):
    return Rules(
        run_slack=dice.choice([0, 5, 5, 30]),
        dwell_slack=dice.choice([0, 5, 5, 20]),
        net_run=dice.choice([8, 500]),
        net_dwell=dice.choice([8, 500]),
        shift=dice.choice([40, 300, 900]),
        first_train=dice.choice([None, ANY_TIME]),
        last_train=dice.choice([None, ANY_TIME]),
        headway_min=dice.choice([0, 60, 120, 200]),
        headway_max=dice.choice([300, 600, 3000]),
        shared_headway=dice.choice([0, 60, 120]),
        turnaround=dice.choice([None, 120, 240]),
        regularity=dice.random() < 0.5,
        trend=dice.choice(["none", "none", "widening", "narrowing"]),
        efficiency_floor=dice.choice([None, None, 0.5, 0.95]),
        one_profile=dice.random() < 0.25,
        step=dice.choice([1, 1, 1, 5, 30]),
        # It has its own dice, so that the other rules stay those that the seeds were chosen for.
        headway_change=random.Random(dice.getstate()[1][-1]).choice([None, None, 0.1, 0.5]),
    )


def _random_trains(dice, line, route, shared, opens):
    runs = {}
    loop = dice.random() < 0.3
    steps = [dice.choice([0, 60, 90, 150]) for _ in range(9)]
    for direction in (0, 1)[: dice.choice([1, 2, 2])]:
        time = opens + dice.randrange(300)
        way = (route + route[:loop])[:: 1 - 2 * direction]
        free = {}
        for number in range(dice.randint(1, 8)):
            stations = way[dice.choice([0, 0, 0, 1]) :] if len(way) > 2 else way
            stations = [
                s
                for n, s in enumerate(stations)
                if n in (0, len(stations) - 1) or dice.random() > 0.08
            ]
            clock = max(time, free.get(number % 3, 0))
            calls = []
            block = f"{line}{direction}{number % 3}" * loop
            for position, station in enumerate(stations):
                flags = dice.choice([0] * 20 + [PASS, NO_PICKUP, NO_DROP_OFF])
                leaves = clock + (0 if flags == PASS else dice.choice([0, 20, 20]))
                calls.append(
                    (station, f"{station}{direction}" + line * (not shared), clock, leaves, flags)
                )
                clock = leaves + steps[position] + dice.choice([0, 0, 0, 7])
            runs[Train(f"{line}{direction}-{number}", line, direction, block)] = calls
            free[number % 3] = loop * (calls[-1][3] + dice.choice([0, 30]))
            time += dice.choice([0, 100, 180, 240, 240, 300, 700] * 3 + [4000])
    return runs


def random_project(seed, edited=True):
    """Loops with laps, short turns, skipped stops, passes, shared track, locks, demand and an
    edited start.
    """
    dice = random.Random(seed)
    opens = dice.choice([0, 8 * 3600, 86_000])
    runs = {}
    trunk = dice.sample("ABCDEFG", 4)
    for line in "PQR"[: dice.randint(2, 3)]:
        shared = dice.random() < 0.5
        runs |= _random_trains(
            dice,
            line,
            trunk[: dice.randint(3, 4)] if shared else dice.sample("ABCDEFG", dice.randint(3, 5)),
            shared,
            opens,
        )
    least = dice.choice([0, 0, 30])
    project = build(
        runs,
        period=dice.choice([None, (opens + 300, opens + 1500)]),
        count=dice.choice(["first", "pairs"]),
        wait_window=(least, least + dice.choice([0, 60, 120, 1500])),
        rules=random_rules(dice),
        line_rules={"P": vars(random_rules(dice))} if dice.random() < 0.4 else {},
    )
    platforms = sorted(
        {
            Platform(train.line, train.direction, call[0])
            for train, run in runs.items()
            for call in run
        }
    )
    transfers = tuple(
        Transfer(
            a,
            b,
            dice.choice([None, 0, 45, 200]),
            weight=dice.choice([1, 1, 2.5]),
            enabled=dice.random() < 0.9,
        )
        for a, b in product(platforms, platforms)
        if a.line != b.line and dice.random() < (0.8 if a.station == b.station else 0.02)
    )
    demand = tuple(
        Demand(t.source, t.target, opens + dice.randrange(900), opens + 3000, dice.randrange(500))
        for t in transfers * dice.randrange(2)
    )
    project = replace(project, network=replace(project.network, transfers=transfers), demand=demand)
    if not edited:
        return project
    table = project.timetable
    times = project.timetable.times.copy()
    for train in dice.sample(range(len(table)), min(len(table), dice.randrange(3))):
        span = table.span(train)
        times[span.start + dice.choice([0, 0, 2]) : span.stop] += dice.choice([4, 50, 400])
    locked = tuple(train._replace(locked=dice.random() < 0.1) for train in table.trains)
    return replace(project, timetable=replace(table, trains=locked, times=times))
