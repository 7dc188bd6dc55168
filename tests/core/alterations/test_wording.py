import pytest
from support.networks import written
from support.service import regular

from core.alterations.wording import sentence
from core.api import Alteration


@pytest.mark.parametrize(
    ("alteration", "words"),
    [
        (Alteration("headway", "P", value=300), "P, all day: trains run every 300 s"),
        (
            Alteration("headway", "P", "B", start="8:00", value=300),
            "P, from 08:00: trains leave B every 300 s",
        ),
        (Alteration("extra", "P", "B", "D", "8:00"), "P, 08:00: one extra train runs from B to D"),
        (
            Alteration("extra", "P", "B", "D", "8:00", "9:00", 600),
            "P, 08:00–09:00: extra trains run from B to D every 600 s",
        ),
        (Alteration("skip", "P", "B", end="9:00"), "P, until 09:00: trains do not stop at B"),
        (
            Alteration("skip", "P", "B", "C", direction=0),
            "P to E, all day: trains do not stop from B to C",
        ),
        (
            Alteration("close", "P", "B", "C", direction=1),
            "P to A, all day: no trains run between B and C",
        ),
    ],
)
def test_an_alteration_is_one_sentence(alteration, words):
    assert sentence(regular(), alteration) == words


def test_the_way_round_a_loop_is_told_by_its_second_station():
    loop = written({"a P 0": "A 8:00, B 8:01, C 8:02, A 8:03"})
    assert sentence(loop, Alteration("skip", "P", "C", direction=0)).startswith("P via B, ")
