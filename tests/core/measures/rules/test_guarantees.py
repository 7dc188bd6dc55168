from dataclasses import replace

import pytest
from support.feed_cases import case
from support.networks import written

from core.measures.live.conflict_texts import new_conflicts
from core.model.editing.schedule import retimed, schedules
from core.model.values.settings import ANY_TIME, Rules
from core.model.values.tree import Link, Tie
from core.search.params import Params
from core.search.solve import optimize


@pytest.mark.parametrize(
    "name", ["in_seat_optimised", "in_seat_block_optimised", "timed_optimised"]
)
@pytest.mark.parametrize("objective", ["syncs", "wait", "journey"])
def test_the_optimiser_keeps_tied_trains_together(name, objective):
    project = case(name).project
    result = optimize(project, Params(objective=objective, iterations=6))
    trains = schedules(result.project)
    for number in range(8):
        feeder, onward = (
            [t for t in trains.values() if t.id[0] == letter][number] for letter in "ab"
        )
        arrives = next(call.arrival for call in feeder.calls if call.station == "Cross")
        leaves = next(call.departure for call in onward.calls if call.station == "Cross")
        assert 0 <= leaves - arrives <= (120 if name == "timed_optimised" else 35)
    assert result.after.syncs == 8 and new_conflicts(result.project) == []


@pytest.mark.parametrize(
    ("name", "words"), [("in_seat_optimised", "its vehicle"), ("timed_optimised", "guaranteed")]
)
def test_an_edit_that_parts_tied_trains_is_flagged(name, words):
    assert any(words in text for text in new_conflicts(retimed(case(name).project, {"b1": -100})))


def test_a_connection_marked_as_guaranteed_is_a_rule():
    project = written(
        {"a P 0": "A 8:00, X 8:05, B 8:10", "b Q 0": "C 8:00, X 8:06, D 8:10"},
        rules=Rules(first_train=ANY_TIME, last_train=ANY_TIME),
    )
    assert new_conflicts(retimed(project, {"a": 90})) == []
    marked = replace(project, links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    assert "guaranteed connection from a to b" in new_conflicts(retimed(marked, {"a": 90}))[0]
