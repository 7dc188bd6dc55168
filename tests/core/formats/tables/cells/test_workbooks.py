import xlwt
from support.feeds import in_words

from core.formats.files import open_file
from core.formats.tables.choices import SheetChoices, TableChoices


def test_an_xls_workbook(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("Red")
    sheet.write_merge(0, 0, 1, 2, "T1")
    for row, (station, *times) in enumerate(
        [("West", 9.1, 9.1), ("Centre", 9.14, 9.2), ("East", 9.3, 9.3)], 1
    ):
        sheet.write(row, 0, station)
        for column, time in enumerate(times, 1):
            sheet.write(row, column, time, xlwt.easyxf(num_format_str="0.00"))
    book.save(tmp_path / "old.xls")
    project = open_file(
        tmp_path / "old.xls", choices=TableChoices(sheets={"*": SheetChoices(trains="columns")})
    ).project
    assert in_words(project) == {"T1": "West 09:10, Centre 09:14-09:20, East 09:30"}
