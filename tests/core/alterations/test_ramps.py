import numpy as np
import pytest

from core.alterations.ramps import LONGEST_RAMP, ramp_from, ramp_to

EVERY_TEN_MINUTES = np.arange(0, 6001, 600)


def gaps(ramp, first):
    return np.diff([ramp.anchor, *ramp.times, first]).tolist()


def test_gaps_step_evenly_from_the_old_headway_to_the_new():
    ramp = ramp_to(6000, 200, EVERY_TEN_MINUTES[:-1], 6000 - LONGEST_RAMP)
    assert gaps(ramp, 6000) == [500, 400, 300]


def test_the_way_back_is_the_mirror_image():
    ramp = ramp_from(0, 200, EVERY_TEN_MINUTES[1:], LONGEST_RAMP)
    assert (ramp.times, ramp.anchor) == ([300, 700], 1200)


def test_a_gap_too_short_to_part_is_left_whole():
    assert gaps(ramp_to(6150, 200, EVERY_TEN_MINUTES, 6100), 6150) == [150]


@pytest.mark.parametrize(("not_before", "times"), [(5300, [5300, 5700]), (5301, [])])
def test_no_train_is_laid_before_the_ramp_may_begin(not_before, times):
    ramp = ramp_to(6000, 200, EVERY_TEN_MINUTES[:-1], not_before)
    assert (ramp.times == times) if times else min(ramp.times, default=6000) >= not_before


@pytest.mark.parametrize(("beyond", "has_ramp"), [(0, True), (1, False)])
def test_there_is_no_ramp_from_a_train_that_ran_long_before(beyond, has_ramp):
    first = 6000 + LONGEST_RAMP + 600 + 2 * 200 + beyond
    assert (ramp_to(first, 200, EVERY_TEN_MINUTES, 6001) is not None) == has_ramp
