import pytest

from core.formats.tables.cells.bands import band_in, bands_across
from core.model.values.clock import format_span


@pytest.mark.parametrize(
    ("labels", "band"),
    [
        (
            "07:00-08:00|0700-0800|7-8|7h-8h|7h00 à 8h00|de 7h à 8h|7 bis 8 Uhr|kl. "
            "7–8|07.00–07.59|07시-08시",
            "07:00–08:00",
        ),
        (
            "7-8am|7 AM to 8 AM|7:00 a.m. - 7:59 a.m.|dalle 7 alle 8|7 tot 8 uur|od 7 do 8",
            "07:00–08:00",
        ),
        ("11-12pm|11am-12pm|11am-noon", "11:00–12:00"),
        ("12-1pm|12pm-1pm", "12:00–13:00"),
        ("11pm-12am|11-12am|23-00|23:00-24:00", "23:00–24:00"),
    ],
)
def test_bands_are_read_as_people_label_them(labels, band):
    assert {label: format_span(band_in(label)) for label in labels.split("|")} == dict.fromkeys(
        labels.split("|"), band
    )


@pytest.mark.parametrize("label", ["12th St - 19th St", "2024-03", "7", "9-8"])
def test_other_labels_are_no_bands(label):
    assert band_in(label) is None


def test_a_start_that_heads_a_column_lasts_until_the_next():
    assert list(bands_across(["Station", "H07:00", "H07:30"]).items()) == [
        (1, (25_200, 27_000)),
        (2, (27_000, 28_800)),
    ]
