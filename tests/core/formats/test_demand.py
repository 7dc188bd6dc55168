from dataclasses import replace

import pytest
from support.feeds import CASES

from core.api import InputError, evaluate, example, open_file
from core.formats.demand import read_demand, write_demand


def test_demand_goes_round_through_its_table(tmp_path):
    project = example("beijing-2014")
    write_demand(project, tmp_path / "demand.csv")
    bare = replace(project, demand=())
    assert evaluate(read_demand(tmp_path / "demand.csv", bare)[0].apply(bare)) == evaluate(project)
    write_demand(bare, tmp_path / "template.csv")
    assert len((tmp_path / "template.csv").read_text("utf-8").splitlines()) == 1 + len(
        project.network.transfers
    )


@pytest.mark.parametrize(
    ("cell", "passengers"),
    [
        ("1200", 1200),
        ("1,200", 1200),
        ("1 200", 1200),
        ("1.200,5", 1200.5),
        ("12,5", 12.5),
        ("0.125", 0.125),
    ],
)
def test_demand_numbers_and_wildcards(tmp_path, cell, passengers):
    (path := tmp_path / "demand.csv").write_text(
        f"Station;From line;Start;End;Passengers;Weight\ns1;line 1;8:00;9:00;{cell};2\n"
    )
    project = read_demand(path, example())[0].apply(example())
    assert [band.passengers for band in project.demand] == [passengers / 4] * 4
    assert sum(transfer.weight == 2 for transfer in project.network.transfers) == 4


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("S9,,5", "no station “S9”"),
        ("S1,Line 3,5", "no such transfer"),
        ("S1,,-5", "from 0"),
        ("S1,,1.200", "decimal or thousands"),
    ],
)
def test_bad_demand(tmp_path, row, cause):
    (path := tmp_path / "demand.csv").write_text(f"station,from_line,passengers\n{row}\n")
    with pytest.raises(InputError, match=f"demand.csv, row 2: .*{cause}"):
        read_demand(path, example())


def test_a_total_under_the_demand_is_left_out_with_a_note(tmp_path):
    (path := tmp_path / "d.csv").write_text("station,passengers\nS1,80\nTotal,80\n")
    edit, notes = read_demand(path, example())
    assert sum(band.passengers for band in edit.apply(example()).demand) == 80
    assert "d.csv, row 3: it is a total, and was left out" in notes


TABLES = CASES / "tables"


def test_a_merged_cell_holds_for_each_row_of_demand():
    project = open_file(TABLES / "merged_demand_network.csv").project
    demand = read_demand(TABLES / "merged_demand.xlsx", project)[0].apply(project).demand
    assert [(band.source.line, band.start, band.end) for band in demand] == [
        ("A", 8 * 3600, 10 * 3600)
    ] * 2
