"""An exported workbook comes back whole, with what was changed in it."""

import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from support.feeds import in_words

from core.api import evaluate, example, open_file, retimed, write_file
from core.model.editing import building, trains
from core.model.values.timetable import PASS


@pytest.fixture
def project():
    sample = example("sample")
    return retimed(
        replace(sample, settings=replace(sample.settings, walk=47)),
        {sample.timetable.trains[3].id: 30},
    )


def awkward(project):
    names = ["A_x0041_b_x5_", "Bell\x07 \uffff", "L" * 40_000, "=1+1"]
    for station, name in zip(project.network.stations, names, strict=False):
        project = building.put_station(project, replace(station, name=name)).apply(project)
    return trains.copy(project, [0], range(7200, 7200 + 300 * 120, 120)).apply(project)


def same(back, project):
    return (back.timetable, back.baseline, back.settings, back.network) == (
        project.timetable,
        project.baseline,
        project.settings,
        project.network,
    )


def test_awkward_names_and_many_trains_come_back(project, tmp_path):
    write_file(project := awkward(project), path := tmp_path / "plan.xlsx")
    assert same(open_file(path).project, project)
    assert max(sheet.max_column for sheet in openpyxl.load_workbook(path)) <= 256


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_it_survives_libreoffice(project, tmp_path, kind):
    write_file(project := awkward(project), path := tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        kind,
        "--outdir",
        tmp_path / "saved",
        path,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    back, notes = open_file(tmp_path / "saved" / f"plan.{kind}")
    assert notes == [] and same(back, project) and evaluate(back) == evaluate(project)


def test_every_change_in_a_sheet_is_applied_and_noted(project, tmp_path):
    write_file(project, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[0]
    gone, passing, short, renamed = (sheet.cell(3, column).value for column in (4, 5, 6, 7))
    sheet["B1"] = "Ruby"
    sheet["G3"] = "extra"
    sheet["A4"] = sheet["A5"] = "Harbour"
    sheet["E6"].number_format = sheet["E7"].number_format = '[h]:mm:ss" pass"'
    sheet["F4"] = sheet["F5"] = None
    sheet.insert_rows(4)
    sheet["A4"] = "block"
    sheet["E4"] = "V9"
    sheet.delete_cols(4)
    book.save(path)
    back, notes = open_file(path)
    table = back.timetable
    words = in_words(back)
    assert (back.baseline, back.settings) == (project.baseline, project.settings)
    assert (
        not words.keys() & {gone, renamed}
        and words["extra"].startswith("Harbour")
        and "Harbour" not in words[short]
    )
    assert (
        table.trains[table.index[passing]].block == "V9"
        and PASS in table.flags[table.calls([table.index[passing]])]
    )
    assert back.network.lines[0].name == "Ruby" and len(notes) == 7
