import re
import subprocess
import unicodedata
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage
from PySide6.QtPrintSupport import QPrinter
from support.networks import written

from core.api import example
from core.model import trains
from core.search.params import Params
from core.search.solve import optimize
from metrosync_gui.entry import main
from metrosync_gui.network_map.picture import Emphasis
from metrosync_gui.output.departure_sheets import departure_pages
from metrosync_gui.output.drawings import diagram_pages, map_page
from metrosync_gui.output.pages import print_pages, set_up_paper, write_pages
from metrosync_gui.output.report import write_report
from metrosync_gui.startup import missing_library_message


def page_count(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def pdf_text(path):
    try:
        done = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, text=True, check=True)
        return unicodedata.normalize("NFKC", done.stdout)
    except FileNotFoundError:
        pytest.skip("pdftotext is not installed")


def long_day():
    return diagram_pages(
        written({"a P&Q 0": "A 6:00, B 6:30", "b P&Q 0": "A 13:00, B 13:30"}), "P&Q", (0, 1), (21_600, 48_600), 10_800
    )


def test_a_long_day_is_split_over_pages(qapp, tmp_path):
    assert page_count(write_pages(tmp_path / "day.pdf", long_day())[0]) == 3
    (tmp_path / "day-2.svg").write_text("mine")
    files = write_pages(tmp_path / "day.svg", long_day())
    assert [file.name for file in files] == ["day.svg", "day-3.svg", "day-4.svg"]
    text = " ".join(ElementTree.parse(files[2]).getroot().itertext())
    assert all(words in text for words in ("P&Q", "page 3 of 3", "Baseline", "13:00"))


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
    assert sum(image.pixelColor(x, image.height() // 2).hsvSaturation() > 100 for x in range(image.width())) >= 10


def test_the_report(qapp, tmp_path):
    project = written({"<b>a P 0": "A 8:00, X 8:05", "b Q 0": "X 8:06, B 8:09"})
    write_report(
        trains.shift(project.timetable, project.timetable.events([0]), 90).apply(project), tmp_path / "report.pdf"
    )
    text = pdf_text(tmp_path / "report.pdf")
    assert all(
        words in text
        for words in ("Settings", "worse", "<b>a is the first train", "Largest changes", "On ordinary days")
    )


def test_the_report_from_the_command_line(qapp, tmp_path):
    assert main(["report", "example:beijing-2014", str(tmp_path / "report.pdf")]) == 0
    assert 2 <= page_count(tmp_path / "report.pdf") <= 6


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libEGL.so.1", "libegl1"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_a_missing_library_names_its_package(library, package):
    assert missing_library_message(f"{library}: cannot open shared object file").endswith(f"apt-get install {package}")


def test_the_report_opens_with_what_a_manager_asks(qapp, tmp_path):
    write_report(optimize(example(), Params(iterations=5)).project, tmp_path / "report.pdf")
    text = pdf_text(tmp_path / "report.pdf")
    order = [
        "Hours saved",
        "Connections won",
        "Trains changed",
        "Vehicles needed",
        "that lose",
        "Settings",
    ]
    assert sorted(order, key=text.index) == order and "Made-up riders" in text


def test_departure_sheets_and_train_numbers_in_print(qapp, tmp_path):
    project = written(
        {"k17 P 0": "A 8:00, B 8:05:50, C 8:09", "k19 P 0": "A 8:30, B 8:35", "k21 P 0": "A 9:02, B 9:07, C 9:11"}
    )
    write_pages(tmp_path / "sheets.pdf", departure_pages(project))
    assert page_count(tmp_path / "sheets.pdf") == 2
    assert re.search(r"08 +00 +30a\s+09 +02.*a to B.*08 +05\s", pdf_text(tmp_path / "sheets.pdf"), re.S)
    (drawing,) = write_pages(tmp_path / "line.svg", diagram_pages(project, "P", (0, 1), (8 * 3600, 10 * 3600), 7200))
    assert {"k17", "k19", "05:50"} <= {text.strip() for text in ElementTree.parse(drawing).getroot().itertext()}


def test_the_report_leaves_out_what_has_nothing_to_say(qapp, tmp_path):
    write_report(written({"a P 0": "A 8:00, X 8:05", "b Q 0": "X 8:06, B 8:09"}), tmp_path / "report.pdf")
    text = pdf_text(tmp_path / "report.pdf")
    assert not any(words in text for words in ("kind of station", "Largest changes", "Winners and losers", "Overfull"))
    assert re.search(r"Journey time expected +\d+:\d\d", text)
