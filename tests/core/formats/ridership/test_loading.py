import datetime as dt

import pytest
from support.ridership import HOUR, TRIPS

from core.api import load_trips
from core.errors import InputError, Question
from core.formats.ridership.listing import TripChoices
from core.formats.tables.choices import save_choices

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
        (
            "od_two_periods_across.csv",
            {"periods": {"am peak": SIX["morning"], "PM peak": SIX["evening"]}},
            4730,
            2,
        ),
        ("od_periods_across.csv", {"periods": SIX}, 16_804, 6),
        ("od_day_type_and_hour.csv", {}, 4000, 2),
        ("od_many_columns.csv", {"date": dt.date(2024, 3, 4)}, 400, 2),
        ("od_many_columns.csv", {"date": "mean"}, 400, 2),
        ("hour_and_day.csv", {}, 1815, 2),
        ("remarks_column.csv", {}, 6157, 2),
        ("day_column.csv", {}, 4982, 2),
        ("other_column_order.csv", {}, 3553, 2),
    ],
)
def test_each_case_gives_its_riders(network, name, options, riders, bands):
    trips = load_trips(network, TRIPS / name, **options).project.trips
    assert (trips.passengers.sum(), len(set(trips.start.tolist()))) == (
        pytest.approx(riders),
        bands,
    )
    assert trips.estimated == name.startswith("station")


def test_periods_that_are_only_named_are_asked_about(network):
    with pytest.raises(Question, match="AM peak, PM peak"):
        load_trips(network, TRIPS / "od_two_periods_across.csv")


@pytest.mark.parametrize(
    ("name", "riders", "bands"),
    [
        ("day_types_in_rows.csv", 5852, 3),
        ("district_column.csv", 4259, 4),
        ("on_and_off.csv", 5998, 4),
        ("on_and_off_es.csv", 2553, 3),
        ("one_count_per_hour.csv", 8111, 6),
        ("bands_am_pm.csv", 6423, 6),
        ("stations_across.csv", 9305, 8),
    ],
)
def test_counts_at_stations_give_estimated_trips(network, name, riders, bands):
    project, notes = load_trips(network, TRIPS / name)
    trips = project.trips
    assert (trips.passengers.sum(), len(set(trips.start.tolist()))) == (
        pytest.approx(riders, abs=0.5),
        bands,
    )
    assert trips.estimated
    assert "100.0%" in notes[0]
    assert any(f"{name}, columns: " in note for note in notes)


def test_what_is_said_of_the_columns_serves_for_next_month_s_file(read_ridership, tmp_path):
    may = "Ena,Dyo,Tria,Tessera\nAlder,Cedar,300,120\nCedar,Alder,400,30"
    june = "Tessera,Dyo,Tria,Ena\n130,Cedar,300,Alder\n40,Alder,400,Cedar"
    with pytest.raises(Question):
        read_ridership(may)
    assert sum(read_ridership(may, columns="passengers=D").values()) == pytest.approx(150)
    assert sum(
        read_ridership(may, columns={"passengers": ["Tria", "Tessera"]}).values()
    ) == pytest.approx(850)
    save_choices(
        TripChoices(columns={"Ena": "origin", "Tessera": "passengers"}), tmp_path / "choices.json"
    )
    found = read_ridership(june, choices=tmp_path / "choices.json")
    assert sum(count for key, count in found.items() if key[0] == "Alder") == pytest.approx(130)
    with pytest.raises(InputError, match=r"no column “Count”.*A “Ena”"):
        read_ridership(may, columns="passengers=Count")
