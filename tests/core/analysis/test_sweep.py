import pytest

from core.analysis.sweep import floor_sweep
from core.api import Params, example
from core.progress import Cancelled


def test_the_floor_sweep_runs_and_can_be_cancelled():
    rows = floor_sweep(example(), Params(iterations=10), (0.3, 1.0)).rows
    assert [(row[0], row[2]) for row in rows] == [(30, "yes"), (100, "no")]

    def cancel(_share):
        raise Cancelled

    with pytest.raises(Cancelled):
        floor_sweep(example(), Params(time_limit=600), progress=cancel)
