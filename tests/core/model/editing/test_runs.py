from dataclasses import replace

import numpy as np
import pytest
from support.service import regular

from core.model.editing.runs import Run
from core.model.values.timetable import NO_DROP_OFF, NO_PICKUP, PASS


@pytest.mark.parametrize(
    ("first", "last", "flags"),
    [
        (0, 4, [PASS] * 5),
        (1, 4, [NO_DROP_OFF, PASS, PASS, PASS]),
        (0, 3, [PASS, PASS, PASS, NO_PICKUP]),
        (1, 2, [NO_DROP_OFF, NO_PICKUP]),
    ],
)
def test_riders_board_at_a_new_origin_and_alight_at_a_new_end(first, last, flags):
    run = replace(Run.of(regular().timetable, 30), flags=np.full(5, PASS, np.uint8))
    part = run.with_train(headsign="E").part(first, last)
    assert part.flags.tolist() == flags
    assert part.train.headsign == ("E" if last == 4 else "")
    assert part.times.tolist() == run.times[2 * first : 2 * last + 2].tolist()
