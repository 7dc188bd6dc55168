from dataclasses import replace

import numpy as np
from support.editing import slowed
from support.feeds import in_words
from support.networks import written

from core.api import retimed
from core.examples import example
from core.formats.files import open_file, write_file
from core.formats.tables.assembly.adding import add_timetable, doubled_trains
from core.model.values.ridership import Ridership


def test_an_added_table_brings_its_plan_and_walks_and_no_doubles():
    other = written(
        {"a P 0": "A 8:00, X 8:05", "b Q 0": "X 8:08, B 8:12", "c R 0": "X 8:09, C 8:13"}, walk=77
    )
    a_to_b = Ridership(
        (("A",), ("B",)),
        *np.array([[0], [1], [28_000], [28_600]], np.int32),
        np.ones(1),
        gives_demand=True,
    )
    project = replace(written({"a P 0": "A 8:00, X 8:05", "z P 1": "B 9:00, X 9:05"}), trips=a_to_b)
    assert doubled_trains(project, other) == 1
    grown = add_timetable(project, retimed(other, {"b": 30}))[0]
    assert in_words(grown)["b"] == "X 08:08:30, B 08:12:30" and len(grown.timetable) == 4
    assert 77 in {grown.walk(transfer) for transfer in grown.network.transfers} and grown.demand


def test_added_trains_follow_the_plans_line_edits(tmp_path):
    project = example()
    write_file(retimed(project, {"L1-0-0803": 7000}), tmp_path / "more.csv", lines=["L1"])
    added = add_timetable(slowed(project), open_file(tmp_path / "more.csv").project, doubles=True)[
        0
    ]
    assert len(added.timetable) > len(project.timetable)
    assert slowed(added, seconds=-60).timetable == added.baseline
