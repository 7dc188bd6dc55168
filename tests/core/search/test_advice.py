from support.networks import written

from core.model.values.clock import format_time
from core.model.values.settings import Rules
from core.search.advice import advise, held_back
from core.search.params import Params
from core.search.solve import optimize


def test_the_rule_that_holds_a_clock_face_timetable_back_is_named():
    runs = {}
    for n in range(8):
        for line, route, late in (("P", "AXB", 0), ("Q", "CXD", 240)):
            times = [8 * 3600 + 900 * n + late + 300 * place for place in range(3)]
            runs[f"{line}{n} {line} 0"] = ", ".join(
                f"{s} {format_time(t)}" for s, t in zip(route, times, strict=True)
            )
    project = written(runs, rules=Rules(regularity=False, turnaround=None))
    result = optimize(project, Params(iterations=10))
    assert held_back(result)
    assert any(
        each.sentence.startswith("Longest headway 1,800 s: about ")
        for each in advise(project, Params())
    )
