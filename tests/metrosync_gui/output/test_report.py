import re

from support.networks import written
from support.windows import page_count, pdf_text

from core.api import example
from core.model.editing import trains
from core.search.params import Params
from core.search.solve import optimize
from metrosync_gui.entry import main
from metrosync_gui.output.report import write_report


def test_the_report(qapp, tmp_path):
    project = written({"<b>a P 0": "A 8:00, X 8:05", "b Q 0": "X 8:06, B 8:09"})
    write_report(
        trains.shift(project.timetable, project.timetable.events([0]), 90).apply(project),
        tmp_path / "report.pdf",
    )
    text = pdf_text(tmp_path / "report.pdf")
    assert all(
        words in text
        for words in (
            "Settings",
            "worse",
            "<b>a is the first train",
            "Largest changes",
            "On ordinary days",
        )
    )


def test_the_report_from_the_command_line(qapp, tmp_path):
    assert main(["report", "example:beijing-2014", str(tmp_path / "report.pdf")]) == 0
    assert 2 <= page_count(tmp_path / "report.pdf") <= 6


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


def test_the_report_leaves_out_what_has_nothing_to_say(qapp, tmp_path):
    write_report(
        written({"a P 0": "A 8:00, X 8:05", "b Q 0": "X 8:06, B 8:09"}), tmp_path / "report.pdf"
    )
    text = pdf_text(tmp_path / "report.pdf")
    assert not any(
        words in text
        for words in ("kind of station", "Largest changes", "Winners and losers", "Overfull")
    )
    assert re.search(r"Journey time expected +\d+:\d\d", text)
