from core.api import example
from core.formats.fares import read_fares


def test_fare_records_note_bad_rows(tmp_path):
    (path := tmp_path / "gates.csv").write_text(
        "Origin,Destination,Entry time,Exit time\nS1,S2,2026-01-05 08:01:00,2026-01-05 08:20:00\n"
        "S1,Mars,8:00,8:10\n"
    )
    records, notes = read_fares(path, example())
    assert records == [("S1", "S2", 28_860, 30_000)]
    assert notes[0].startswith("gates.csv, row 3: There is no station “Mars”")
