import pytest

from core.api import load_trips


def trips_of(text, network, folder):
    (folder / "trips.csv").write_text(text, "utf-8")
    return load_trips(network, folder / "trips.csv").project.trips


def test_whole_spans_may_stand_in_any_order(network, tmp_path):
    trips = trips_of(
        "origin,destination,09:00-10:00,07:00-08:00\nAlder,Birch,5,30\n", network, tmp_path
    )
    assert dict(zip(trips.start.tolist(), trips.passengers.tolist(), strict=True)) == {
        9 * 3600: 5,
        7 * 3600: 30,
    }


def test_a_rule_of_dashes_under_the_header_is_passed_over(network, tmp_path):
    trips = trips_of(
        "station,hour,entries,exits\n,-,-,-\nAlder,7,60,40\nBirch,7,40,60\n", network, tmp_path
    )
    assert trips.estimated and trips.passengers.sum() == pytest.approx(100)
