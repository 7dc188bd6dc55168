from support.ridership import CLEAN

from core.formats.files import open_file, write_file


def test_names_are_matched_tolerantly_and_the_rest_is_counted_and_can_be_paired(
    read_ridership, tmp_path
):
    text = CLEAN + "Birchinton,Cedar,8:00,9:00,7\nAL,Cedar,8:00,9:00,5\nCedar,Cedar,8:00,9:00,2"
    assert sum(read_ridership(text).values()) == 157
    assert (
        "5 at stations that are not known, and 2 who leave" in read_ridership.notes[0]
        and "“Birchinton”" in read_ridership.notes[1]
    )
    assert sum(read_ridership(text, pairing={"AL": "Alder"}).values()) == 162
    write_file(read_ridership.project, tmp_path / "saved.metrosync")
    saved = open_file(tmp_path / "saved.metrosync").project
    assert (
        saved.trips == read_ridership.project.trips
        and sum(read_ridership(text, saved).values()) == 162
    )
