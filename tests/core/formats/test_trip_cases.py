"""Ridership as operators have it: counts at stations, taps, bands across, and many dates."""

import datetime as dt

import numpy as np
import pytest
from support.feeds import CASES, data_path, real

from core.api import InputError, evaluate, load_trips, open_file, write_file
from core.errors import Question

TRIPS, HOUR = CASES / "trips", 3600
SIX = dict(
    zip(
        ("early", "morning", "midday", "afternoon", "evening", "night"),
        ((h * HOUR, (h + 3) * HOUR) for h in range(5, 23, 3)),
        strict=True,
    )
)


@pytest.fixture(scope="module")
def network():
    return open_file(TRIPS / "network.csv").project


@pytest.mark.parametrize(
    ("name", "options", "riders", "bands"),
    [
        ("station_counts_across.csv", {}, 9332, 4),
        ("station_counts_long.csv", {}, 3197, 2),
        ("taps_row_per_gate.csv", {}, 20, 2),
        ("od_hours_across.csv", {}, 17_445, 3),
        ("od_two_periods_across.csv", {"periods": {"am peak": SIX["morning"], "PM peak": SIX["evening"]}}, 4730, 2),
        ("od_periods_across.csv", {"periods": SIX}, 16_804, 6),
        ("od_day_type_and_hour.csv", {}, 4000, 2),
        ("od_many_columns.csv", {"date": dt.date(2024, 3, 4)}, 400, 2),
        ("od_many_columns.csv", {"date": "mean"}, 400, 2),
    ],
)
def test_each_case_gives_its_riders(network, name, options, riders, bands):
    trips = load_trips(network, TRIPS / name, **options).project.trips
    assert (trips.passengers.sum(), len(set(trips.start.tolist()))) == (pytest.approx(riders), bands)
    assert trips.estimated == name.startswith("station")


def test_periods_that_are_only_named_are_asked_about(network):
    with pytest.raises(Question, match="AM peak, PM peak"):
        load_trips(network, TRIPS / "od_two_periods_across.csv")


def test_no_card_number_is_kept(network, tmp_path):
    project, notes = load_trips(network, TRIPS / "taps_row_per_gate.csv")
    write_file(project, tmp_path / "kept.metrosync")
    assert "C000X" not in repr((open_file(tmp_path / "kept.metrosync").project, notes))


def test_entries_alone_say_what_was_assumed_and_exits_alone_are_refused(network, tmp_path):
    (path := tmp_path / "counts.csv").write_text("station,hour,entries\nAlder,7,100\nCedar,7,50\nElm,8,10\n")
    project, notes = load_trips(network, path)
    assert project.trips.passengers.sum() == pytest.approx(160) and "has no exits" in "".join(notes)
    path.write_text(path.read_text().replace("entries", "exits"))
    with pytest.raises(InputError, match="only exits"):
        load_trips(network, path)


def test_bengalurus_estimate_is_near_its_true_trips():
    true, estimated = (
        load_trips(real("bengaluru"), data_path(f"trips/bengaluru{name}.csv")).project
        for name in ("", "_station_counts")
    )
    assert evaluate(estimated).journey_time == pytest.approx(evaluate(true).journey_time, rel=0.05)
    arriving = [np.bincount(own.trips.destination, own.trips.passengers) for own in (true, estimated)]
    assert arriving[1] == pytest.approx(arriving[0], rel=0.03)
