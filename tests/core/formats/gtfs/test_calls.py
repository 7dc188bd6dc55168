import pytest
from support.feed_cases import walks
from support.feeds import listing, tiny_feed

from core.api import open_file


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (
            ("08:09:00,08:09:00", "08:01:00,08:01:00"),
            "stop_times.txt, row 4: the time runs backwards; trip r1 was left out",
        ),
        (
            (",E,3", ",Z,3"),
            "stop_times.txt, row 4: the stop “Z” is not in stops.txt; trip r1 was left out",
        ),
        (("08:03:30", "8h99"), "stop_times.txt, row 3: “8h99” is not a time; trip r1 was left out"),
        (
            (",E,3", ",E,2"),
            "stop_times.txt, row 4: two different rows have the stop_sequence 2; trip r1 was left "
            "out",
        ),
        (
            ("08:00:00,08:00:00", ","),
            "stop_times.txt, row 2: a trip's first and last call need a time; trip r1 was left out",
        ),
    ],
)
def test_a_faulty_trip_is_named_with_file_and_row(tmp_path, change, note):
    project, notes = open_file(tiny_feed(tmp_path, stop_times=change))
    assert (list(listing(project)), notes) == (["b1"], [note])


def test_blank_times_and_passes(tmp_path):
    project, _ = open_file(
        tiny_feed(tmp_path, stop_times=("08:03:00,08:03:30,X1,2,,", ",,X1,2,1,1"))
    )
    assert listing(project)["r1"][3][2:4] == [28_980, 28_980]  # a third of the way
    assert project.network.transfers == ()
    no_pickup = open_file(tiny_feed(tmp_path, stop_times=("X1,2,,", "X1,2,1,"))).project
    assert list(walks(no_pickup)) == [("r", "b")]


def test_a_clock_that_starts_again_at_midnight(tmp_path):
    project, _ = open_file(
        tiny_feed(
            tmp_path,
            stop_times=(
                "r1,08:00:00,08:00:00,W,1,,\nr1,08:03:00,08:03:30,X1,2,,\nr1,08:09:00,08:09:00",
                "r1,23:58:00,23:58:00,W,1,,\nr1,00:01:00,00:01:00,X1,2,,\nr1,00:09:00,00:09:00",
            ),
        )
    )
    assert listing(project)["r1"][3][::2] == [86_280, 86_460, 86_940]


def test_frequencies_leave_out_their_end(tmp_path):
    project, _ = open_file(
        tiny_feed(
            tmp_path,
            frequencies="trip_id,start_time,end_time,headway_secs\nr1,06:00:00,06:30:00,600",
        )
    )
    assert list(listing(project)) == ["b1", "r1@06:00:00", "r1@06:10:00", "r1@06:20:00"]
    assert listing(project)["r1@06:10:00"][3][:4] == [22_200, 22_200, 22_380, 22_410]
