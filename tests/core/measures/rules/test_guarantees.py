from dataclasses import replace

import pytest
from support.editing import conflicts, moved
from support.feed_cases import case
from support.networks import loose, written

from core.measures.live.conflict_texts import new_conflicts
from core.measures.rules.guarantees import guaranteed_connections, toggle_guarantee
from core.measures.vehicles.fleet import formations_of
from core.model.editing.schedule import retimed, schedules
from core.model.lookups.index import Index
from core.model.values.clock import parse_time
from core.model.values.network import Match, Special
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


def meeting(leaves="8:07:30", more=()):
    """Train a reaches X at 8:05, and the walk to b takes a minute. A sync waits 30 to 120 s."""
    trains = {
        "_ P 0": "A 7:50, X 7:55, B 8:00",
        "a P 0": "A 8:00, X 8:05, B 8:10",
        "a2 P 0": "A 8:10, X 8:15, B 8:20",
        "b Q 0": f"C 8:00, X {leaves}, D 8:20",
        "c Q 0": "C 8:15, X 8:25, D 8:30",
    }
    return written(trains | dict(more), walk=60, wait_window=(30, 120), rules=loose())


@pytest.mark.parametrize(
    ("leaves", "earliest", "latest"),
    [
        ("8:07:30", -60, 30),
        ("8:10", -210, 0),  # a longer wait may get no longer
        ("8:06", 0, 120),  # and a shorter one no shorter
    ],
)
def test_a_guaranteed_connection_stays_a_sync_or_as_near_one_as_it_was(leaves, earliest, latest):
    project = meeting(leaves).changed(links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    shifts = (earliest - 1, earliest, latest, latest + 1)
    found = [[rule for rule, _, _ in conflicts(moved(project, "b", each))] for each in shifts]
    assert found == [["guaranteed_short"], [], [], ["guaranteed_long"]]


@pytest.mark.parametrize("other", ["_", "a2", "c"])
def test_a_guarantee_binds_no_other_train(other):
    project = meeting().changed(links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    assert conflicts(moved(project, other, 100)) == conflicts(moved(project, other, -100)) == []


def test_a_mark_is_set_and_taken_off_and_leaves_the_others():
    other = Link(Tie.GUARANTEED, "a2", "c", "X")
    project = meeting().changed(links=(other,))
    table = project.timetable
    events = table.span(table.index["a"]).start + 2, table.span(table.index["b"]).start + 3
    marked = toggle_guarantee(Index(project), *events).apply(project)
    assert marked.links == (other, Link(Tie.GUARANTEED, "a", "b", "X"))
    assert toggle_guarantee(Index(marked), *events).apply(marked).links == (other,)


@pytest.mark.parametrize(
    ("leaves", "named", "enabled", "waits"),
    [
        ("8:07:30", ["b"], True, "b"),
        ("8:06", ["b"], True, "b"),
        ("8:05:59", ["b"], True, None),  # it has left
        ("8:07:30", ["b"], False, None),
        ("8:07:30", ["c"], True, "c"),  # one train that is named waits, however much later it is
        ("8:08", ["b", "c"], True, "b"),  # of several, only the first, and only if it is a sync
        ("8:08:01", ["b", "c"], True, None),
    ],
)
@pytest.mark.parametrize("unnamed", [{}, {"d Q 0": "C 8:25, X 8:35, D 8:40"}])
def test_a_timed_transfer_that_names_trains_promises_those(leaves, named, enabled, waits, unnamed):
    project = meeting(leaves, unnamed)
    specials = tuple(
        Special(Match("a"), Match(name), enabled=enabled, timed=True) for name in named
    )
    transfers = tuple(
        replace(transfer, specials=specials) if transfer.source.line == "P" else transfer
        for transfer in project.network.transfers
    )
    index = Index(project.changed(network=replace(project.network, transfers=transfers)))
    _, departures, _ = guaranteed_connections(index, formations_of(index))
    assert [index.table.trains[train].id for train in index.train_at(departures)] == [waits] * bool(
        waits
    )


@pytest.mark.parametrize(("leaves", "is_kept"), [(29, False), (30, True)])
def test_a_guarantee_that_the_baseline_misses_asks_for_the_walk_and_the_least_wait(leaves, is_kept):
    project = meeting("8:05:30").changed(links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    assert (conflicts(moved(project, "b", 30 + leaves)) == []) == is_kept


@pytest.mark.parametrize("rule", ["headway_change", "keep_pattern"])
def test_a_rule_that_lifts_the_longest_headway_leaves_the_longest_guaranteed_wait(rule):
    project = meeting().changed(links=(Link(Tie.GUARANTEED, "a", "b", "X"),))
    lifting = {
        "headway_change": project.settings.with_rules(headway_change=1.0),
        "keep_pattern": replace(project.settings.with_rules(first_train=None), keep_pattern=True),
    }
    late = moved(project.changed(settings=lifting[rule]), "b", 31)
    assert ("guaranteed_long", 181, 180) in conflicts(late)


@pytest.mark.parametrize(("arrives", "leaves"), [("8:03", "8:05"), ("8:23", "8:25")])
def test_a_train_that_calls_twice_is_guaranteed_at_the_nearer_call(arrives, leaves):
    trains = {"a P 0": f"A 8:00, X {arrives}", "b Q 0": "X 8:05, C 8:15, X 8:25, D 8:30"}
    index = Index(written(trains).changed(links=(Link(Tie.GUARANTEED, "a", "b", "X"),)))
    _, (departure,), _ = guaranteed_connections(index, formations_of(index))
    assert index.table.times[departure] == parse_time(leaves)
