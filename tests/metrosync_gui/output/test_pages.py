from xml.etree import ElementTree

from PySide6.QtGui import QImage
from PySide6.QtPrintSupport import QPrinter
from support.networks import written
from support.windows import page_count, pdf_text

from core.api import example
from metrosync_gui.network_map.picture import Emphasis
from metrosync_gui.output.drawings import diagram_pages, map_page
from metrosync_gui.output.pages import print_pages, set_up_paper, write_pages


def long_day():
    return diagram_pages(
        written({"a P&Q 0": "A 6:00, B 6:30", "b P&Q 0": "A 13:00, B 13:30"}),
        "P&Q",
        (0, 1),
        (21_600, 48_600),
        10_800,
    )


def test_a_long_day_is_split_over_pages(qapp, tmp_path):
    assert page_count(write_pages(tmp_path / "day.pdf", long_day())[0]) == 3
    (tmp_path / "day-2.svg").write_text("mine")
    files = write_pages(tmp_path / "day.svg", long_day())
    assert [file.name for file in files] == ["day.svg", "day-3.svg", "day-4.svg"]
    text = " ".join(ElementTree.parse(files[2]).getroot().itertext())
    assert all(words in text for words in ("P&Q", "13:00"))
    assert "Baseline" not in text


def test_the_printer_gets_the_same_pages(qapp, tmp_path):
    printer = QPrinter(QPrinter.HighResolution)
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    set_up_paper(printer)
    print_pages(printer, [*long_day(), map_page(example(), Emphasis())])
    assert page_count(tmp_path / "printed.pdf") == 4
    assert "Line 3" in pdf_text(tmp_path / "printed.pdf")


def test_a_picture_from_the_menu_shows_the_line(window, user, tmp_path):
    user.path = tmp_path / "line.png"
    window.act("picture")
    user.dialog().accept()
    window.idle()
    image = QImage(str(user.path))
    assert (
        sum(
            image.pixelColor(x, image.height() // 2).hsvSaturation() > 100
            for x in range(image.width())
        )
        >= 10
    )
