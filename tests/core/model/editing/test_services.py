from itertools import pairwise

import numpy as np
import pytest

from core.errors import InputError
from core.model.editing import services
from core.model.editing.services import Band


def test_abrupt_and_smooth_services():
    bands = [Band(7 * 3600, 180), Band(9 * 3600, 600)]
    assert set(np.diff(services.departures(bands, 12 * 3600))) == {180, 600}
    smooth = services.departures(bands, 12 * 3600, 3600)
    gaps = np.diff(smooth)[:-2]
    assert (smooth[0], smooth[-1], gaps[0], gaps[-1]) == (7 * 3600, 12 * 3600, 180, 600)
    assert all(0 <= b - a < 100 for a, b in pairwise(gaps))
    with pytest.raises(InputError):
        services.departures(bands[::-1], 12 * 3600)
