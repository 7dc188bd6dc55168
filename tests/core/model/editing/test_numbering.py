from contextlib import nullcontext

import pytest
from support.networks import written

from core.errors import InputError
from core.model.editing import numbering
from core.model.values.timetable import Timetable, Train

CALLS = "A 8:00, B 8:05"


@pytest.mark.parametrize(
    ("ids", "following"),
    [("t1 t3 t5", "t7"), ("t1 t3", "t4"), ("t1 t2 t4", "t5"), ("t01 t07 t09", "t11")],
)
@pytest.mark.parametrize("in_baseline", [True, False])
def test_a_new_train_goes_on_with_its_services_scheme(ids, following, in_baseline):
    project = written({f"{name} P 0": CALLS for name in ids.split()} | {"u8 Q 0": CALLS})
    if not in_baseline:
        project = project.changed(baseline=Timetable())
    assert numbering.named(project, [Train("", "P", 0)], [0])[0].id == following


@pytest.mark.parametrize(("first", "numbers"), [(1, ["1", "2"]), (4, ["5", "4"])])
def test_numbers_are_odd_one_way_and_even_the_other_from_the_first_on(first, numbers):
    table = written({"a P 0": CALLS, "b P 1": CALLS}).timetable
    assert [train.number for train in numbering.renumber(table, "P", first).add.trains] == numbers


@pytest.mark.parametrize(
    ("train", "number", "is_free"),
    [(0, "7", True), (1, "7", False), (2, "7", True), (1, "8", True), (0, "", True)],
)
def test_a_number_is_given_once_on_a_line(train, number, is_free):
    project = written({"a P 0": CALLS, "b P 1": CALLS, "c Q 0": CALLS})
    table = numbering.set_number(project.timetable, 0, "7").apply(project).timetable
    with nullcontext() if is_free else pytest.raises(InputError):
        assert numbering.set_number(table, train, number).add.trains[0].number == number
