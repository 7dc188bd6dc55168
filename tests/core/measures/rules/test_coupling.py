from dataclasses import replace

import pytest
from support.networks import written

from core.measures.rules.coupling import Coupling
from core.model.lookups.index import Index
from core.model.values.tree import Link, Tie


def tied(project):
    return bool(Coupling.of(Index(project)).tied[0, 1])


@pytest.mark.parametrize(
    ("other", "calls", "is_tied"),
    [
        ("b Q 0", "X 9:00, B 9:03, C 9:06", True),
        ("b Q 0", "X 9:00, B 9:03, Y 9:06", False),
        ("b Q 0", "C 9:00, B 9:03, Y 9:06", False),
        ("b Q 0", "A 9:00, B 9:03, Y 9:06", True),
        ("b Q 0 v", "X 9:00, Y 9:06", True),
        ("b Q 0 w", "X 9:00, Y 9:06", False),
    ],
)
def test_lines_are_tied_by_a_section_or_a_vehicle(other, calls, is_tied):
    project = written({"a P 0 v": "A 8:00, B 8:03, C 8:06", other: calls}, shared=True)
    assert tied(project) == is_tied


@pytest.mark.parametrize(("connection", "is_tied"), [("b", True), ("deleted", False)])
def test_lines_are_tied_by_a_guarantee(connection, is_tied):
    project = written({"a P 0": "A 8:00, X 8:03", "b Q 0": "X 8:05, B 8:09"})
    assert not tied(project)
    assert tied(project.changed(links=(Link(Tie.GUARANTEED, "a", connection, "X"),))) == is_tied


def test_lines_are_tied_by_a_timed_transfer():
    project = written({"a P 0": "A 8:00, X 8:03", "b Q 0": "X 8:05, B 8:09"})
    timed = tuple(replace(transfer, timed=True) for transfer in project.network.transfers)
    assert tied(project.changed(network=replace(project.network, transfers=timed)))
