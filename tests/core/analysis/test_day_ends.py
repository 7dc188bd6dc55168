from support.networks import written

from core.analysis import day_ends
from core.analysis.comparison import Comparison
from core.measures.live.holds import hold


def test_a_missed_last_connection_offers_the_least_hold_and_its_rules():
    project = written(
        {"p P 0": "A 23:00, X 23:10", "q Q 0": "B 23:00, X 23:08-23:09, C 23:20"}, walk=60
    )
    (offered,) = day_ends.holds(Comparison(project))
    assert offered.seconds == 120
    for seconds, strands in ((119, True), (120, False)):
        held = hold(project.timetable, offered.departure, seconds).apply(project)
        assert bool(day_ends.holds(Comparison(held))) == strands
    assert "last train" in day_ends.possible_holds(Comparison(project)).rows[0][-1]
