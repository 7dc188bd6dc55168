import pytest

from core.analysis.finding import Duration, Finding, cell_text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Duration(1618.1), "26:58"),
        (1618.1, "1,618"),
        (250.0, "250"),
        (-2.5, "−2.5"),
        (0.287, "0.287"),
        (None, "–"),
    ],
)
def test_cells_as_people_read_them(value, text):
    assert cell_text(value) == text


def test_csv_keeps_the_plain_numbers():
    finding = Finding("", ("From", "Now (min)"), [("A", 26.97), ("B", None)]).minutes_as_durations(
        {1: "Now"}
    )
    assert list(finding.csv_rows()) == [("From", "Now (min)"), ("A", 26.97), ("B", None)]
    assert [cell_text(row[1]) for row in finding.readable().rows] == ["26:58", "–"]
