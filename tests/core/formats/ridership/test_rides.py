import pytest
from support.ridership import TRIPS

from core.api import load_trips, open_file, write_file


def test_no_card_number_is_kept(network, tmp_path):
    project, notes = load_trips(network, TRIPS / "taps_row_per_gate.csv")
    write_file(project, tmp_path / "kept.metrosync")
    assert "C000X" not in repr((open_file(tmp_path / "kept.metrosync").project, notes))


@pytest.mark.parametrize(
    ("old", "new", "count", "riders"),
    [
        ("entry", "ENTRY", 1, 20),
        ("entry", "ｅｎｔｒｙ", -1, 20),
        ("entry", "fault", 1, 19),
        ("2024-03-05", "5 Mar 2024", -1, 20),
    ],
)
def test_taps_are_read_as_people_write_them(network, tmp_path, old, new, count, riders):
    path = tmp_path / "taps.csv"
    path.write_text(
        (TRIPS / "taps_row_per_gate.csv").read_text("utf-8").replace(old, new, count), "utf-8"
    )
    assert load_trips(network, path).project.trips.passengers.sum() == riders
