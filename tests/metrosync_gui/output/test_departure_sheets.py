import re
from xml.etree import ElementTree

from support.networks import written
from support.windows import page_count, pdf_text

from metrosync_gui.output.departure_sheets import departure_pages
from metrosync_gui.output.drawings import diagram_pages
from metrosync_gui.output.pages import write_pages


def test_departure_sheets_and_train_numbers_in_print(qapp, tmp_path):
    project = written(
        {
            "k17 P 0": "A 8:00, B 8:05:50, C 8:09",
            "k19 P 0": "A 8:30, B 8:35",
            "k21 P 0": "A 9:02, B 9:07, C 9:11",
        }
    )
    write_pages(tmp_path / "sheets.pdf", departure_pages(project))
    assert page_count(tmp_path / "sheets.pdf") == 2
    assert re.search(
        r"08 +00 +30a\s+09 +02.*a to B.*08 +05\s", pdf_text(tmp_path / "sheets.pdf"), re.S
    )
    (drawing,) = write_pages(
        tmp_path / "line.svg", diagram_pages(project, "P", (0, 1), (8 * 3600, 10 * 3600), 7200)
    )
    assert {"k17", "k19", "05:50"} <= {
        text.strip() for text in ElementTree.parse(drawing).getroot().itertext()
    }
