import datetime as dt

import pytest
from support.ridership import HOUR, TRIPS

from core.api import load_trips
from core.errors import Question

SIX = dict(
    zip(
        ("early", "morning", "midday", "afternoon", "evening", "night"),
        ((h * HOUR, (h + 3) * HOUR) for h in range(5, 23, 3)),
        strict=True,
    )
)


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
