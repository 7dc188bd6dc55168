import random

import pytest
from support.networks import random_project


@pytest.mark.parametrize("seed", range(20))
def test_a_splice_equals_sorting_the_trains_afresh(seed):
    dice = random.Random(seed)
    whole = random_project(seed).timetable
    old, new, gone = (
        sorted(dice.sample(range(len(whole)), dice.randint(0, len(whole)))) for _ in range(3)
    )
    remove = [whole.trains[train].id for train in (*gone, *new)]
    assert whole.take(old).spliced(remove, whole.take(new)) == whole.take(
        sorted(set(old) - set(gone) | set(new))
    )
