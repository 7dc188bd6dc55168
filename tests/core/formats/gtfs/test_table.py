import csv
import io

import pytest
from support.feeds import tiny_feed

from core.api import InputError, open_file
from core.formats.gtfs.table import read_table


def test_codes_written_as_decimals_are_read_and_a_file_with_no_known_column_is_refused(tmp_path):
    rows = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nX1,X2,2.0,75.0\nX2,X1,3.0,"
    transfers = open_file(tiny_feed(tmp_path, transfers=rows)).project.network.transfers
    assert [transfer.walk for transfer in transfers if transfer.enabled] == [75]
    with pytest.raises(InputError, match=r"transfers\.txt, row 1: the column \w+ is missing"):
        open_file(tiny_feed(tmp_path, transfers="Transfers of 2026\n" + rows))


@pytest.mark.parametrize(
    "odd", ['7,"a,\nb",c', "7,a", "7,a,b,c\n8,a", "7,a,b\r8,a,b", "", "7, a ,b\r"]
)
@pytest.mark.parametrize("place", [0, 4000, 9000])
def test_plain_and_awkward_rows_read_as_a_csv_parser_reads_them(odd, place):
    lines = [f"{number},x{number % 7},y" for number in range(9000)]
    text = "\n".join(["one,two,three", *lines[:place], odd, *lines[place:]])
    table = read_table(
        io.StringIO(text, newline=""), "t.txt", ["one", "two", "three"], [], lambda: None
    )
    rows = enumerate(csv.reader(io.StringIO(text, newline="")), 1)
    expected = [
        (number, tuple(cell.strip() for cell in [*row, "", ""][:3])) for number, row in rows if row
    ]
    assert list(table.rows("one", "two", "three")) == expected[1:]
