import pytest

from core.api import InputError, Params


@pytest.mark.parametrize(
    "wrong",
    [
        {"method": "luck"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"seed": -1},
        {"robust": True, "method": "exact"},
        {"max_changes": -1},
    ],
)
def test_parameters_check_themselves(wrong):
    with pytest.raises(InputError):
        Params(**wrong)
