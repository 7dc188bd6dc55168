"""The linear programme alone. Variable 0 is the clock, and each other is a train of its own."""

import numpy as np
import pytest

from core.alterations.least_movement import FIXED, Limits, least_movement


def solved(rows, weights):
    """The moves and the blocking rows. A row is (first, second, least difference of moves)."""
    limits = Limits(*np.array(rows).T)
    found = least_movement(limits, np.array([0, *weights]), np.arange(len(weights) + 1))
    return found.moves[1:].tolist(), found.blocking.tolist()


@pytest.mark.parametrize(
    ("weights", "moves"), [((1, 2), [-10, 0]), ((2, 1), [0, 10]), ((1, 1), [0, 10])]
)
def test_the_lighter_train_gives_way_and_of_equals_the_later_one(weights, moves):
    assert solved([(1, 2, 10)], weights) == (moves, [False])


@pytest.mark.parametrize(("room", "pushed"), [(10, 0), (9, 1), (0, 10)])
def test_a_train_that_moves_pushes_the_next_once_the_room_between_them_is_used(room, pushed):
    moves, _ = solved([(FIXED, 1, 10), (1, 2, -room)], (1, 1))
    assert moves == [10, pushed]


@pytest.mark.parametrize("room", [0, 3])
def test_a_limit_that_is_met_is_not_given_up_for_two_that_are_not(room):
    rows = [(1, FIXED, -room), (FIXED, 1, 10), (FIXED, 1, 10)]
    assert solved(rows, (1,)) == ([room], [True, True, True])


def test_a_limit_that_can_be_met_is_not_among_those_that_block_each_other():
    rows = [(1, FIXED, 0), (FIXED, 1, 10), (FIXED, 2, 5)]
    assert solved(rows, (1, 1)) == ([0, 5], [True, True, False])
