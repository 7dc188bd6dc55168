import datetime as dt
import errno
import zipfile

import openpyxl
import pytest
from support.feeds import CASES, in_words, listing, real
from support.networks import random_project, written

from core.errors import InputError
from core.examples import example
from core.formats.files import open_file, write_file
from core.model.editing.schedule import retimed
from core.riders.figures import evaluate

TABLES = CASES / "tables"


@pytest.mark.parametrize("source", [*range(8), "bart"])
def test_a_workbook_opens_again_with_the_same_figures(tmp_path, source):
    project = random_project(source) if isinstance(source, int) else real(source)
    write_file(project, tmp_path / "out.xlsx")
    back = open_file(tmp_path / "out.xlsx").project
    assert listing(back) == listing(project) and evaluate(back) == evaluate(project)


def test_a_workbook_has_real_times_marks_changes_and_keeps_text_as_text(tmp_path):
    project = retimed(
        written({"=1+1 P 0": "+A 8:00, X 8:05", "b Q 0": "X 8:06, B 8:10"}), {"b": 30}
    )
    write_file(project, path := tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:4] == ["P to X", "Q to B", "Figures", "Walks"]
    kept = book.worksheets[0]["D4"]
    changed = book.worksheets[1]["D4"]
    assert (kept.value, book.worksheets[0].freeze_panes) == (dt.timedelta(hours=8), "D4")
    assert changed.fill.fgColor != kept.fill.fgColor
    assert not [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    for cell in ("D4", "D5"):
        book.worksheets[1][cell] = dt.timedelta(hours=8, minutes=7)
    book.save(path)
    assert in_words(open_file(path).project) == {
        "=1+1": "+A 08:00, X 08:05",
        "b": "X 08:07, B 08:10:30",
    }


@pytest.mark.parametrize(
    ("out", "layout"), [("out.xlsx", "calls"), ("out.csv", "grid"), ("out.csv", "calls")]
)
@pytest.mark.parametrize("names", [None, ("6:00", "6:10"), ("a@06:00:00", "a@06:10:00")])
def test_trains_that_are_named_like_times_open_again(tmp_path, out, layout, names):
    project = open_file(TABLES / "grid_no_train_numbers.csv").project
    if names:
        project = written(
            {
                f"{name} P 0": "A 6:00, B 6:05, C 6:09".replace(":0", f":{n}")
                for n, name in enumerate(names)
            }
        )
    write_file(project, tmp_path / out, layout=layout)
    assert in_words(open_file(tmp_path / out).project) == in_words(project)


def test_a_full_disk_is_a_clear_error_that_leaves_no_file(tmp_path, monkeypatch):
    def full(*_arguments, **_options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(zipfile.ZipFile, "writestr", full)
    with pytest.raises(InputError, match="could not be written: No space left"):
        write_file(example(), tmp_path / "plan.xlsx")
    assert not list(tmp_path.glob("*.xlsx"))
