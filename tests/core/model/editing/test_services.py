from contextlib import nullcontext
from itertools import pairwise

import numpy as np
import pytest
from support.editing import leaves
from support.networks import spelt, written

from core.errors import InputError
from core.model.editing import services, trains
from core.model.editing.services import Band


def test_abrupt_and_smooth_services():
    bands = [Band(7 * 3600, 180), Band(9 * 3600, 600)]
    assert set(np.diff(services.departures(bands, 12 * 3600))) == {180, 600}
    smooth = services.departures(bands, 12 * 3600, 3600)
    gaps = np.diff(smooth)[:-2]
    assert (smooth[0], smooth[-1], gaps[0], gaps[-1]) == (7 * 3600, 12 * 3600, 180, 600)
    assert all(0 <= b - a < 100 for a, b in pairwise(gaps))
    with pytest.raises(InputError):
        services.departures(bands[::-1], 12 * 3600)


@pytest.mark.parametrize(
    ("last", "times"),
    [
        (0, [0]),
        (50, [0, 50]),
        (300, [0, 100, 200, 300]),
        (350, [0, 100, 200, 350]),  # two gaps would each be shorter than the headway
    ],
)
def test_the_last_train_leaves_when_it_is_asked_to(last, times):
    assert services.departures([Band(0, 100)], last) == times


@pytest.mark.parametrize(("last", "end"), [(1100, [800, 950, 1100]), (1000, [800, 900, 1000])])
def test_the_two_gaps_before_the_last_train_share_what_is_left(last, end):
    bands = [Band(600, 100), Band(800, 190)]
    assert services.departures(bands, last)[-3:] == end


@pytest.mark.parametrize(
    ("bands", "is_valid"),
    [([Band(0, 1)], True), ([Band(0, 0)], False), ([Band(0, 5), Band(0, 6)], False)],
)
def test_bands_need_a_headway_and_a_start_of_their_own(bands, is_valid):
    with nullcontext() if is_valid else pytest.raises(InputError):
        assert services.departures(bands, 10)[-1] == 10


def test_the_last_band_must_end_after_it_starts():
    with pytest.raises(InputError):
        services.headways("P", None, [Band(100, 60)], 100)


def test_a_transition_is_no_longer_than_the_bands_beside_it():
    for bands in ([Band(9000, 100), Band(9400, 200)], [Band(5400, 100), Band(13_000, 200)]):
        assert services.departures(bands, 13_400, 4000) == services.departures(bands, 13_400, 400)


def test_a_new_train_takes_the_times_of_a_middling_one():
    project = written(
        {
            "a P 0": "A 8:00, B 8:09",
            "b P 0": "A 8:59-9:00, B 9:03",
            "c P 0": "A 9:59-10:00, B 10:05",
        }
    )
    after = services.add_train(project, "P", 0, 11 * 3600).apply(project)
    (new,) = after.timetable.index.keys() - project.timetable.index.keys()
    assert spelt(after, new) == "A 10:59-11:00, B 11:05"


@pytest.mark.parametrize(("end", "is_taken"), [(28_800, False), (28_801, True)])
def test_a_band_has_to_last(end, is_taken):
    with nullcontext() if is_taken else pytest.raises(InputError, match="must end after"):
        assert len(services.headways("P", None, [Band(28_800, 300)], end)) == 1


def test_a_last_train_that_falls_on_the_headway_moves_no_other():
    bands = [Band(0, 100), Band(200, 300)]
    assert services.departures(bands, 500) == [0, 100, 200, 500]


def test_a_new_service_replaces_all_trains_but_the_locked_ones():
    project = written({"kept P 0": "A 8:00, B 8:05", "gone P 0": "A 9:00, B 9:05"})
    project = trains.lock(project.timetable, [project.timetable.index["kept"]], True).apply(project)
    generated = services.generate(project, "P", [0], [36_000]).apply(project)
    assert leaves(generated) == [28_800, 36_000]
