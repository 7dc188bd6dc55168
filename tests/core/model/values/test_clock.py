import pytest

from core.errors import InputError
from core.model.values.clock import format_time, parse_span, parse_time, parse_typed_time


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("9:05", "09:05:00"),
        ("0905", "09:05:00"),
        ("905", "09:05:00"),
        ("090530", "09:05:30"),
        (" 09:05:30 ", "09:05:30"),
        ("9.05", "09:05:00"),
        ("9:05 PM", "21:05:00"),
        ("12:10 a.m.", "00:10:00"),
        ("25:10", "25:10:00"),
        ("９：０５", "09:05:00"),
        ("下午1:05", "13:05:00"),
        ("9", "09:00:00"),
    ],
)
def test_times_as_people_type_them(text, expected):
    assert format_time(parse_time(text)) == expected


@pytest.mark.parametrize(
    "text", ["", "soon", "9:60", "9:05:61", "100:00", "-1:00", "1:2:3:4", "²" * 9]
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError):
        parse_time(text)


def test_typed_changes_and_midnight():
    assert [parse_typed_time(text, 1000) for text in ("+30", "-1:30", "+ 5s")] == [1030, 910, 1005]
    assert format_time(parse_typed_time("0:10", parse_time("23:58"))) == "24:10:00"
    assert format_time(parse_typed_time("5:00", parse_time("18:00"))) == "05:00:00"


def test_periods():
    assert parse_span("09:00-10:30") == (32400, 37800)
    assert parse_span("23:00 – 01:00") == (82800, 90000)
    for text in ("10:30-09:00", "09:00", "9:00-9:00"):
        with pytest.raises(InputError):
            parse_span(text)
