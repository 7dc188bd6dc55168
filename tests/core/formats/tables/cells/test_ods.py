import zipfile

import pytest
from support.feeds import in_words

from core.errors import InputError
from core.formats.files import open_file


def ods(path, rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        body = f'<office:body><table:table table:name="Red">{rows}</table:table></office:body>'
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:document-content>"
        )
    return path


def test_an_ods_workbook(tmp_path):
    def row(*cells, more=""):
        kinds = [
            f'office:value-type="time" office:time-value="{c}"' * c.startswith("PT") for c in cells
        ]
        inner = "".join(
            f"<table:table-cell {k}><text:p>{c}</text:p></table:table-cell>"
            for k, c in zip(kinds, cells, strict=True)
        )
        return f"<table:table-row {more}>{inner}</table:table-row>"

    rows = (
        row("Station", "101")
        + row("West", "PT23H58M00S")
        + row("Depot", "PT24H", more='table:visibility="collapse"')
    )
    project, notes = open_file(ods(tmp_path / "new.ods", rows + row("East", "PT24H03M30S")))
    assert (
        in_words(project) == {"101": "West 23:58, East 24:03:30"}
        and "row 3: the row is hidden" in notes[0]
    )
    with pytest.raises(InputError, match="limit"):
        open_file(
            ods(
                tmp_path / "huge.ods",
                row("West", "PT1H", more='table:number-rows-repeated="900000000"'),
            )
        )
