from support.feeds import CASES

from core.api import open_file


def test_sheets_that_hold_no_timetable_are_passed_over_and_named():
    project, notes = open_file(CASES / "tables" / "other_sheets.xlsx")
    assert (len(project.network.lines), len(project.timetable)) == (1, 12)
    assert sum("holds no timetable" in note for note in notes) == 6
