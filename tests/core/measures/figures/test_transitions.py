from support.feeds import real
from support.networks import written

from core.measures.figures.transitions import find_transitions
from core.model.lookups.index import Index


def test_beijing_transitions_are_found():
    found = find_transitions(Index(real("beijing")))
    assert [transition.trend for transition in found] == ["narrowing", "widening"] * 2
    assert found[1].label.startswith("Morning peak to off-peak, 09:00")


def test_an_even_timetable_has_no_transition():
    trains = {
        f"t{n} P 0": f"A {6 + n // 12}:{n % 12 * 5:02d}, B {7 + n // 12}:{n % 12 * 5:02d}"
        for n in range(100)
    }
    assert find_transitions(Index(written(trains))) == []
