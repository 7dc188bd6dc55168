import datetime as dt
import subprocess
import sys

import pytest
from PySide6.QtWidgets import QFileDialog
from support.feeds import ROOT
from support.networks import written
from support.service import regular
from support.windows import page_count, pdf_text

from core.api import Alteration, InputError, Rules, altered
from core.model.editing import trains
from core.model.values.days import rename_plan
from metrosync_gui.output.pages import stamped, write_pages
from metrosync_gui.output.papers import paper_names, paper_pages, write_pack


@pytest.fixture(scope="module")
def works():
    closure = Alteration(
        "close", "P", from_station="C", to_station="D", start=8 * 3600, end=9 * 3600
    )
    skipped = Alteration("skip", "P", from_station="B", start=10 * 3600, end=10 * 3600 + 600)
    project = altered(regular(), [closure, skipped]).project.changed(
        date="2027-01-09", dates=("2027-01-09",)
    )
    table = project.timetable
    project = trains.shift(table, table.events([table.index["t101"]]), 45).apply(project)
    return rename_plan(
        trains.delete(table, [table.index["q103"]]).apply(project), "<b>Works</b> {0}"
    )


def printed(project, paper, path, lines=None):
    write_pages(path, stamped(project, paper_pages(project, paper, lines)))
    return [" ".join(page.split()) for page in pdf_text(path).split("\f")[:-1]]


@pytest.mark.parametrize("paper", paper_names())
def test_every_page_names_the_plan_its_dates_the_printing_and_its_number(
    qapp, works, tmp_path, paper
):
    pages = printed(works, paper, tmp_path / "out.pdf")
    for number, page in enumerate(pages, 1):
        assert "<b>Works</b> {0}" in page
        assert "Holds on 2027-01-09" in page
        assert f"Printed {dt.date.today()}" in page
        assert f"page {number} of {len(pages)}" in page


def test_the_notice_has_the_alterations_and_a_line_for_each_changed_train(qapp, works, tmp_path):
    text = " ".join(printed(works, "notice", tmp_path / "out.pdf"))
    assert "P, 08:00–09:00: no trains run between C and D" in text
    assert "P t101 07:00:45 A E runs 0:45 later throughout" in text
    assert "t113 08:00:00 A C ends at C, not E" in text
    assert "t113.2 08:07:30 D E the rest of t113" in text
    assert "t137 10:00:00 A E does not stop at B" in text
    assert "Q q103 07:34:00 X Y does not run" in text
    assert "t103 " not in text


def test_the_working_timetable_has_times_passes_vehicles_and_what_is_formed(qapp, works, tmp_path):
    first, *others = printed(works, "timetable", tmp_path / "out.pdf", ["P"])
    assert "Train t101 t103" in first
    assert "Vehicle P-w01" in first
    assert "Change changed" in first
    assert "A dep 07:00:45 07:10:00" in first
    assert "Forms next t102 t104" in first
    assert "(10:02:30)" in " ".join(others)
    assert "q100" not in " ".join(others)


def test_a_card_has_a_vehicles_trains_and_turnarounds(qapp, works, tmp_path):
    card = printed(works, "cards", tmp_path / "out.pdf", ["P"])[0]
    assert "Enters service at A at 07:00:45" in card
    assert "t101 A 07:00:45 E 07:10:15 2:45 runs 0:45 later throughout t102 E 07:13:00 A" in card


def test_no_card_is_printed_where_no_vehicle_is_followed(qapp):
    with pytest.raises(InputError, match="No vehicle is followed"):
        paper_pages(regular(rules=Rules(turnaround=None)), "cards")


def test_a_line_with_more_stations_than_a_page_holds_runs_on(qapp, tmp_path):
    calls = ", ".join(f"S{number}x {8 + number // 60}:{number % 60:02d}" for number in range(90))
    pages = printed(written({"long P 0": calls}), "timetable", tmp_path / "out.pdf")
    assert len(pages) > 1
    assert all("Train long" in page for page in pages)
    assert all(f"S{number}x " in " ".join(pages) for number in range(90))


def test_lines_whose_names_no_file_can_have_get_a_file_each(qapp, tmp_path):
    project = written({"a a/b 0": "A 8:00, B 8:05", "b A:B 0": "C 8:00, D 8:05"})
    paths = write_pack(project, tmp_path / "new" / "pack")
    assert len({path.name.casefold() for path in paths}) == 9
    assert sorted(paths) == sorted((tmp_path / "new" / "pack").iterdir())


def test_the_command_writes_the_pack_in_either_language(tmp_path):
    words = [
        sys.executable,
        ROOT / "main.py",
        "pack",
        "example:sample",
        tmp_path,
        "--lines",
        "Line 1",
    ]
    subprocess.run([*words, "--language", "zh_CN"], check=True, capture_output=True)
    assert len(list(tmp_path.glob("*.pdf"))) == 4  # the sample follows no vehicles
    assert page_count(tmp_path / "变更通知.pdf") == 1


def test_the_window_hands_over_and_asks_before_it_replaces(window, user, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    for _ in range(2):
        window.act("pack")
        window.idle()
    assert len(list(tmp_path.glob("*.pdf"))) == 10
    assert len(user.asked) == 1
    assert "has PDF files already" in user.asked[0]
