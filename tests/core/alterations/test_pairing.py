"""Vehicles after an alteration. Each case gives the trains before it and after it."""

from dataclasses import replace

import pytest
from support.networks import loose, written

from core.alterations.pairing import paired_afresh
from core.model.values.tree import Link, Tie

OUT = {"a P 0 v": "A 8:00, B 8:10"}
BACK = {"b P 1 v": "B 8:15, A 8:25"}


def paired(before, after, links=(), taken=(), turnaround=120):
    both = written(
        {f"old-{head}": calls for head, calls in before.items()} | after,
        rules=loose(turnaround=turnaround),
    )
    old = both.timetable.named(f"old-{head.split()[0]}" for head in before)
    old = replace(old, trains=tuple(train._replace(id=train.id[4:]) for train in old.trains))
    new = both.timetable.named(head.split()[0] for head in after)
    project = both.changed(timetable=old, baseline=old, links=tuple(links))
    return paired_afresh(project, project.changed(timetable=new), set(taken))


def workings(project):
    """The trains of each block, as a text such as "a b, c"."""
    blocks = {}
    for train in project.timetable.trains:
        blocks.setdefault(train.block or train.id, []).append(train.id)
    return ", ".join(map(" ".join, blocks.values()))


@pytest.mark.parametrize(
    ("back", "found"),
    [
        ("B 8:12, A 8:22", "a b"),
        ("B 8:11:59, A 8:22", "a, b"),
        ("B 9:30, A 9:40", "a b"),
        ("C 8:15, A 8:25", "a, b"),
    ],
)
def test_a_vehicle_keeps_its_next_train_while_it_can_make_it(back, found):
    assert workings(paired(OUT | BACK, OUT | {"b P 1 v": back})) == found


@pytest.mark.parametrize(
    ("new", "calls", "follows"),
    [
        ("n P 1", "B 8:12, A 8:22", True),
        ("n P 1", "B 8:11:59, A 8:22", False),
        ("n P 1", "B 8:40, A 8:50", True),
        ("n P 1", "B 8:40:01, A 8:50", False),
        ("n P 1", "B 8:10-8:12, A 8:22", True),
        ("n P 1", "B 8:09:59-8:12, A 8:22", False),  # two trips of a block may not overlap
        ("n P 1", "C 8:15, A 8:25", False),
        ("n Q 1", "B 8:15, A 8:25", False),
        ("n P 0", "B 8:10, C 8:20", True),  # it runs on from the same platform
    ],
)
def test_a_vehicle_that_has_lost_its_next_train_takes_a_new_one_that_it_can_make(
    new, calls, follows
):
    assert workings(paired(OUT | BACK, OUT | {new: calls})) == ("a n" if follows else "a, n")


def test_a_train_that_has_lost_its_vehicle_gets_that_of_a_new_one():
    assert workings(paired(OUT | BACK, BACK | {"n P 0": "A 8:01, B 8:11"})) == "b n"


ARRIVES_SOONER = {"m P 0": "A 7:59, B 8:09"}
LEAVES_SOONER = {"n P 1": "B 8:13, A 8:23"}


@pytest.mark.parametrize(
    ("new", "found"),
    [
        (ARRIVES_SOONER, "a b, m"),
        (LEAVES_SOONER, "a b, n"),
        # New trains get no block between them: the measures pair those at their termini.
        (ARRIVES_SOONER | LEAVES_SOONER, "a b, m, n"),
    ],
)
def test_a_pair_that_holds_is_not_broken_for_a_new_train(new, found):
    project = paired(OUT | BACK, OUT | BACK | new)
    assert workings(project) == found
    assert [train.block for train in project.timetable.trains] == ["v", "v", *[""] * len(new)]


def test_a_vehicle_whose_day_had_ended_takes_no_new_train():
    assert workings(paired(OUT | BACK, OUT | BACK | {"n P 0": "A 8:30, B 8:40"})) == "a b, n"


def test_the_parts_of_cut_trains_turn_on_their_own_sides_of_a_closure():
    before = {
        "a P 0 v": "A 8:00, B 8:03, C 8:06, D 8:09",
        "b P 1 v": "D 8:12, C 8:15, B 8:18, A 8:21",
    }
    after = {
        "a P 0 v": "A 8:00, B 8:03",
        "a.2 P 0 v": "C 8:06, D 8:09",
        "b P 1 v": "D 8:12, C 8:15",
        "b.2 P 1 v": "B 8:18, A 8:21",
    }
    assert workings(paired(before, after)) == "a b.2, a.2 b"


def test_a_block_gives_up_a_name_that_another_line_has():
    project = paired(OUT | BACK, OUT | BACK, taken=["v"])
    assert workings(project) == "a b"
    assert project.timetable.trains[0].block not in ("", "v")


def test_blocks_stay_as_they_are_where_vehicles_are_not_followed():
    assert (
        workings(paired(OUT | BACK, OUT | {"b P 1 v": "C 8:15, A 8:25"}, turnaround=None)) == "a b"
    )


@pytest.mark.parametrize(
    ("leaves", "holds"), [("8:10:59", False), ("8:11", True), ("8:41", True), ("8:41:01", False)]
)
def test_riders_stay_seated_if_the_stand_is_no_shorter_and_not_much_longer(leaves, holds):
    first = {"a P 0": "A 8:00, B 8:10"}
    link = Link(Tie.SEATED, "a", "b")
    project = paired(
        first | {"b Q 0": "B 8:11, C 9:00"}, first | {"b Q 0": f"B {leaves}, C 9:00"}, [link]
    )
    assert project.links == (link,) * holds


@pytest.mark.parametrize(
    ("after", "links"),
    [
        ({"a P 0": "A 8:00, B 8:03", "a.2 P 0": "C 8:06, X 8:09"}, [("a.2", "b")]),
        ({"a P 0": "A 8:00, B 8:03"}, []),
    ],
)
def test_a_guarantee_goes_with_the_part_that_reaches_its_station(after, links):
    connection = {"b Q 0": "X 8:10, Y 8:15"}
    before = {"a P 0": "A 8:00, B 8:03, C 8:06, X 8:09"}
    elsewhere = Link(Tie.GUARANTEED, "a", "of another line", "X")
    project = paired(
        before | connection, after | connection, [Link(Tie.GUARANTEED, "a", "b", "X"), elsewhere]
    )
    assert [(link.before, link.after) for link in project.links] == [
        *links,
        ("a", "of another line"),
    ]


def test_a_guarantee_goes_with_the_part_that_leaves_its_station():
    feeder = {"a P 0": "A 8:00, X 8:09"}
    before = {"b Q 0": "V 8:00, W 8:05, X 8:10, Y 8:15"}
    after = {"b Q 0": "V 8:00, W 8:05", "b.2 Q 0": "X 8:10, Y 8:15"}
    project = paired(feeder | before, feeder | after, [Link(Tie.GUARANTEED, "a", "b", "X")])
    assert [(link.before, link.after) for link in project.links] == [("a", "b.2")]


def test_a_pair_that_stood_less_than_the_turnaround_holds_while_it_stands_no_less():
    brief = OUT | {"b P 1 v": "B 8:11, A 8:21"}
    assert workings(paired(brief, brief)) == "a b"


def test_the_last_part_of_a_cut_train_keeps_its_successor_from_a_new_train():
    before = {"a P 0 v": "A 8:00, X 8:03, Y 8:06, B 8:10"} | BACK
    after = {"a P 0 v": "A 8:00, X 8:03", "a.2 P 0 v": "Y 8:06, B 8:10"} | BACK
    new = {"m P 0": "A 7:59, B 8:09", "n P 1": "B 8:12:30, A 8:23"}
    assert "a.2 b" in workings(paired(before, after | new)).split(", ")


@pytest.mark.parametrize(
    ("cut", "leaves_from"),
    [
        ({"b Q 0": "V 8:00, W 8:05, X 8:10, Y 8:15", "b.2 Q 0": "Z 8:20, U 8:25"}, "b"),
        ({"b Q 0": "V 8:00, W 8:05, X 8:10", "b.2 Q 0": "X 8:12, Y 8:15, Z 8:20"}, "b.2"),
        ({"b Q 0": "V 8:00, W 8:04", "b.2 Q 0": "W 8:05, X 8:10, Y 8:15"}, "b.2"),
        ({"b Q 0": "V 8:00, W 8:05", "b.2 Q 0": "Y 8:15, Z 8:20"}, "b"),  # neither calls there
    ],
)
def test_a_guarantee_does_not_go_with_a_part_that_only_ends_at_its_station(cut, leaves_from):
    feeder = {"a P 0": "A 8:00, X 8:09"}
    before = {"b Q 0": "V 8:00, W 8:05, X 8:10, Y 8:15, Z 8:20, U 8:25"}
    project = paired(feeder | before, feeder | cut, [Link(Tie.GUARANTEED, "a", "b", "X")])
    assert [link.after for link in project.links] == [leaves_from]


def test_the_first_part_of_a_cut_train_keeps_its_vehicle_when_a_new_train_brings_another():
    before = OUT | {"b P 1 v": "B 8:15, X 8:18, Y 8:21, A 8:25"}
    after = OUT | {"b P 1 v": "B 8:15, X 8:18", "b.2 P 1 v": "Y 8:21, A 8:25"}
    assert workings(paired(before, after | {"m P 0": "A 7:59, B 8:09"})) == "a b, b.2, m"


def test_the_middle_part_of_a_train_that_is_cut_in_three_turns_into_a_new_train():
    before = {"a P 0 v": "A 8:00, B 8:03, C 8:06, D 8:09, E 8:12, F 8:15"}
    after = {
        "a P 0 v": "A 8:00, B 8:03",
        "a.2 P 0 v": "C 8:06, D 8:09",
        "a.3 P 0 v": "E 8:12, F 8:15",
        "n P 1": "D 8:12, C 8:15",
    }
    assert workings(paired(before, after)) == "a, a.2 n, a.3"
