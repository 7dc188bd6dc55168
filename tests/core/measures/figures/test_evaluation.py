import random
from dataclasses import asdict, replace

import numpy as np
import pytest
from support import reference
from support.feeds import MORNING, real
from support.networks import random_project, written

from core.examples import example
from core.measures.live.state import Live
from core.measures.vehicles.fleet import formations_of
from core.model.editing import trains
from core.model.lookups.index import Index
from core.model.values.settings import Rules
from core.riders.figures import evaluate


@pytest.mark.parametrize(
    (
        "period",
        "movable",
        "feeders",
        "first",
        "pairs",
        "paper",
        "wait",
        "platform_wait",
        "equilibrium",
    ),
    [
        (MORNING, 1804, 21_736, 13_155, 13_815, 109_338, 129.44, 153.32, 0.2868),
        (None, 11_168, 204_669, 108_492, 113_096, 945_496, 165.70, 187.79, 1.2516),
    ],
)
def test_beijing_table(
    period, movable, feeders, first, pairs, paper, wait, platform_wait, equilibrium
):
    figures = evaluate(real("beijing", period=period))
    assert (figures.movable, figures.feeders, figures.syncs, figures.syncs_day) == (
        movable,
        feeders,
        first,
        108_492,
    )
    assert (round(figures.transfer_wait, 2), round(figures.platform_wait, 2)) == (
        wait,
        platform_wait,
    )
    assert round(figures.equilibrium, 4) == equilibrium
    assert evaluate(real("beijing", period=period, count="pairs")).syncs == pairs
    assert (
        evaluate(real("beijing", period=period, count="pairs", wait_window=(0, 1200))).syncs
        == paper
    )


def test_beijing_breach_directions_and_vehicles():
    project = real("beijing", period=MORNING, rules=Rules(trend="widening"))
    assert evaluate(project).trend_breach == 12_360
    stations = [
        project.network.station(transfer.source.station).name
        for transfer in project.network.transfers
    ]
    assert (len(stations), stations.count("东单"), stations.count("西直门")) == (914, 8, 16)
    links = formations_of(Index(project))
    assert (len(links.seated), links.seated.sum()) == (9692, 937)


def test_sample_network():
    sample = example()
    assert evaluate(sample).syncs == 64
    assert evaluate(replace(sample, settings=sample.settings.with_paper_preset())).syncs == 400


@pytest.mark.parametrize("seed", range(80))
def test_figures_equal_the_slow_reading_through_moves(seed):
    project = random_project(seed)
    dice = random.Random(seed)
    live = Live(project)
    for _ in range(4):
        expected, _ = reference.figures(project.with_times(live.times))
        assert {name: asdict(live.figures)[name] for name in expected} == pytest.approx(expected)
        span = project.timetable.span(dice.randrange(len(project.timetable)))
        events = np.arange(span.start + dice.choice([0, 0, 3]), span.stop)
        live.move(events, live.times[events] + dice.choice([1, 60, 200, 2500]))


@pytest.mark.parametrize(
    ("leaves", "syncs", "wait"),
    [("8:05:59", 0, 1200), ("8:06", 1, 0), ("8:08", 1, 120), ("8:08:01", 0, 121)],
)
def test_the_window_includes_both_ends(leaves, syncs, wait):
    figures = evaluate(
        written({"a P 0": "A 8:00, X 8:05", "b Q 0": f"X {leaves}, B 8:20"}, walk=60)
    )
    assert (figures.feeders, figures.syncs, figures.transfer_wait, figures.equilibrium) == (
        1,
        syncs,
        wait,
        None,
    )


def test_passengers_with_no_feeder_are_not_served():
    project = replace(example("beijing-2014"), trips=None)
    project = replace(project, settings=replace(project.settings, period=None))
    figures = evaluate(project)
    assert figures.passengers_unserved == pytest.approx(441_636 - 304_341)
    assert figures.transfer_efficiency == pytest.approx(figures.passengers_synced / 441_636)
    worst = [n for n, train in enumerate(project.timetable.trains) if train.line == "L1"]
    fewer = evaluate(trains.delete(project.timetable, worst).apply(project))
    assert (
        fewer.transfer_efficiency < figures.transfer_efficiency
        and fewer.passenger_wait > figures.passenger_wait
    )
