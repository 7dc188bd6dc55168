import pytest
from support.editing import moved
from support.networks import written

from core.alterations.remarks import remarks
from core.api import Alteration
from core.model.values.tree import Link, Tie

TRAINS = {f"{name} P 0": f"A 8:{n}0, B 8:{n}3, C 8:{n}6" for n, name in enumerate("abc")}
BEFORE = written(TRAINS | {"q Q 0": "D 8:00, B 8:04, E 8:08"})
ALTERED = BEFORE.changed(alterations=(Alteration("headway", "P", value=300),))


def test_an_unchanged_service_needs_no_remark():
    assert remarks(BEFORE, ALTERED, set()) == []


@pytest.mark.parametrize(
    ("pushed", "notes"),
    [
        ({"b", "gone"}, ["1 train was moved to keep its distance"]),
        (
            {"q"},
            [
                "Trains of Q change too, as they share the track",
                "1 train was moved to keep its distance",
            ],
        ),
    ],
)
def test_trains_that_were_pushed_are_counted_and_other_lines_named(pushed, notes):
    assert remarks(BEFORE, ALTERED, pushed) == notes


def test_lost_links_are_counted():
    links = tuple(Link(Tie.GUARANTEED, name, "q", "B") for name in "abc")
    found = remarks(BEFORE.changed(links=links), ALTERED.changed(links=links[:1]), set())
    assert found == ["2 stated links between two trains no longer hold"]


def test_a_later_last_train_is_named_where_it_is_latest():
    table = moved(moved(ALTERED, "c", 60), "c", 60, slice(3, None)).timetable
    assert remarks(BEFORE, ALTERED.changed(timetable=table.rebased()), set()) == [
        "The last train of P to C now leaves B at 08:25:00; it was 08:23:00"
    ]


def test_a_new_terminus_is_asked_about():
    short = written(TRAINS | {"b P 0": "A 8:10, B 8:13", "q Q 0": "D 8:00, B 8:04, E 8:08"})
    (note,) = remarks(BEFORE, ALTERED.changed(timetable=short.timetable), set())
    assert note.startswith("No train of the baseline starts or ends at B.")


def test_a_new_origin_is_asked_about():
    short = written(TRAINS | {"b P 0": "B 8:13, C 8:16", "q Q 0": "D 8:00, B 8:04, E 8:08"})
    (note,) = remarks(BEFORE, ALTERED.changed(timetable=short.timetable), set())
    assert note.startswith("No train of the baseline starts or ends at B.")


def test_a_train_may_end_where_the_last_train_of_the_table_ends():
    others = {"q Q 0": "D 8:00, E 8:04, B 8:08"}
    before = written(TRAINS | others)
    short = written(TRAINS | others | {"b P 0": "A 8:10, B 8:13"})
    assert remarks(before, short.changed(alterations=ALTERED.alterations), set()) == []
