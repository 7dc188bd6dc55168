import csv

import pytest
from support.feeds import listing, real
from support.networks import random_project, written

from core.api import example, open_file, write_file
from core.model.editing import trains


@pytest.mark.parametrize("layout", ["calls", "grid"])
@pytest.mark.parametrize("source", [*range(12), "bart", "tokyo_toei"])
def test_export_then_import_gives_the_same_timetable(tmp_path, layout, source):
    project = random_project(source) if isinstance(source, int) else real(source)
    write_file(project, tmp_path / "out.csv", layout=layout)
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbfline,")
    back = open_file(tmp_path / "out.csv").project
    assert listing(back) == listing(project)
    assert layout == "grid" or (back.timetable.flags == project.timetable.flags).all()


@pytest.mark.parametrize("layout", ["calls", "grid", "departures", "transfers"])
def test_names_stay_text_in_a_spreadsheet(tmp_path, layout):
    project = written({"=1+1 @P 0": "+A 8:00, -X 8:05", "'=b '-Q 0": "-X 8:06, 'B 8:10"})
    write_file(project, tmp_path / "out.csv", layout=layout)
    cells = [
        cell
        for row in csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines(True))
        for cell in row
    ]
    assert "'=1+1" in cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    if layout in ("calls", "grid"):
        assert listing(open_file(tmp_path / "out.csv").project) == listing(project)


def test_the_other_layouts(tmp_path):
    def rows(project, layout, **options):
        write_file(project, tmp_path / "out.csv", layout=layout, **options)
        return list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines(True)))

    project = example()
    assert sum(row["synced"] == "1" for row in rows(project, "transfers")) == 64
    assert {row["line"] for row in rows(project, "departures", lines=["L2"])} == {"Line 2"}
    project = trains.shift(project.timetable, project.timetable.events([0])[-2:], -3).apply(project)
    project = trains.delete(project.timetable, [1]).apply(
        trains.copy(project, [2], [60]).apply(project)
    )
    assert [(row["change"], row["arrival_change"]) for row in rows(project, "changes")] == [
        ("retimed", "-3"),
        ("added", None),
        ("deleted", None),
    ]
