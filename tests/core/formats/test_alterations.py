import pytest
from support.service import regular

from core.api import Alteration, InputError, altered

HEAD = "kind,line,from,to,start,end,value\n"


def read(tmp_path, text):
    (tmp_path / "works.csv").write_text(text)
    return altered(regular(), tmp_path / "works.csv").project.alterations


def test_a_table_is_read_in_any_order_of_columns(tmp_path):
    text = "Value;Direction;End;Start;To;From;Line;Kind\n45;1;;08:00;c;a;p;Slow\n"
    assert read(tmp_path, text) == (Alteration("slow", "P", "A", "C", "8:00", None, 45, 1),)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("close,Z,A,B,8:00,9:00,", "Z"),
        ("close,P,A,Nowhere,8:00,9:00,", "Nowhere"),
        ("close,P,A,X,8:00,9:00,", "does not call at X"),
        ("close,P,A,A,8:00,9:00,", "two different"),
        ("close,P,A,B,9:00,9:00,", "empty"),
        ("headway,P,A,,8:00,9:00,10", "10 s"),
        ("headway,P,A,,8:00,9:00,", "needs a value"),
        ("slow,P,A,B,8:00,9:00,4.5", "whole"),
        ("divert,P,A,B,8:00,9:00,", "divert"),
    ],
)
def test_a_faulty_row_is_refused_with_its_number_and_cause(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"works\.csv.*row 3.*{cause}"):
        read(tmp_path, f"{HEAD}skip,P,D,,7:00,8:00,\n{row}\n")


@pytest.mark.parametrize(("start", "clash"), [("8:59", True), ("9:00", False)])
def test_alterations_that_contradict_each_other_are_named_together(tmp_path, start, clash):
    text = f"{HEAD}headway,P,,,8:00,9:00,300\nheadway,P,,,{start},10:00,400\n"
    if clash:
        with pytest.raises(InputError, match=r"every 300 s.*every 400 s"):
            read(tmp_path, text)
    else:
        assert len(read(tmp_path, text)) == 2
