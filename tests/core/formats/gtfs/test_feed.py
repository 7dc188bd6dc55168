import datetime as dt

import pytest
from support.feed_cases import walks
from support.feeds import FEEDS, TINY, feed_path, listing, real, tiny_feed

from core.api import InputError, evaluate, open_file


@pytest.mark.parametrize("name", FEEDS)
def test_real_feeds_open_with_their_trains(name):
    figures = evaluate(real(name))
    assert (figures.trains, figures.lines) == FEEDS[name][1:]
    assert figures.transfer_directions > 0


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("delhi_missing_stops", "stops.txt is missing"),
        ("google_reference_examples", "stop_times.txt, row 2: the stop “S1” is not in stops.txt"),
        ("transitland_example-nested-two-feeds", "several feeds: example1, example2"),
        *(
            (name, 140)
            for name in (
                "google_sample_feed_1",
                "tidytransit_sample-feed-bom",
                "tidytransit_sample-feed-calendar_dates",
            )
        ),
        *(
            (name, 140)
            for name in ("transitland_example-nested-dir", "transitland_example-nested-zip")
        ),
        *((name, 3) for name in ("tidytransit_routing", "tidytransit_routing-NA-times")),
    ],
)
def test_format_samples_open_or_say_why_not(name, outcome):
    path = feed_path(f"format/{name}")
    if isinstance(outcome, str):
        with pytest.raises(InputError, match=outcome):
            open_file(path)
    else:
        assert len(open_file(path).project.timetable) == outcome


def test_the_default_day_is_a_typical_weekday(tmp_path):
    path = tiny_feed(
        tmp_path, calendar_dates="service_id,date,exception_type\nwk,20200108,2\nwk,20200111,1"
    )
    assert open_file(path).project.date == "2020-01-15"
    assert len(open_file(path, date=dt.date(2020, 1, 11)).project.timetable) == 2
    with pytest.raises(InputError, match=r"no train on 2020-01-08.*from 2020-01-06 to 2020-01-31"):
        open_file(path, date=dt.date(2020, 1, 8))


def test_buses_are_left_out_with_a_note_unless_asked_for(tmp_path):
    path = tiny_feed(tmp_path, routes=(",401,", ",3,"))
    project, notes = open_file(path)
    assert (len(project.timetable), notes) == (
        1,
        ["1 trip was left out, on routes (bus) that are not chosen"],
    )
    assert len(open_file(path, all_modes=True).project.timetable) == 2


@pytest.mark.parametrize(
    "files",
    [
        {"stop_times": "\nr1,08:03:00,08:03:30,X1,2,,\n\n"},
        {"stop_times": (",", ", ")},
        {"stop_times": ("\n", "\r\n"), "encoding": "utf-8-sig"},
        {"stop_times": (",08:", ",8:"), "encoding": "utf-16"},
        {
            "stop_times": "\n".join(
                [TINY["stop_times"].splitlines()[0], *TINY["stop_times"].splitlines()[:0:-1]]
            )
        },
        {"trips": "\nr,wk,r1,1"},
        {"trips": "route_id,service_id,trip_id\nr,wk,r1\nb,wk,b1"},
        {"stops": ("X,Cross,48.0,2.0,1,\n", "")},
        {"calendar": None, "calendar_dates": "service_id,date,exception_type\nwk,20200108,1"},
        {"calendar": None, "agency": None},
    ],
)
def test_untidy_feeds_read_like_tidy_ones(tmp_path, files):
    tidy = open_file(tiny_feed(tmp_path)).project
    untidy = open_file(tiny_feed(tmp_path, **files)).project
    assert (listing(untidy), walks(untidy)) == (listing(tidy), walks(tidy))
