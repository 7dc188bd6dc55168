from support.ridership import TRIPS

from core.api import load_trips, open_file, write_file


def test_no_card_number_is_kept(network, tmp_path):
    project, notes = load_trips(network, TRIPS / "taps_row_per_gate.csv")
    write_file(project, tmp_path / "kept.metrosync")
    assert "C000X" not in repr((open_file(tmp_path / "kept.metrosync").project, notes))
