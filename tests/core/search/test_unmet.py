from dataclasses import replace

from support.networks import written

from core.api import Params, Rules, example, optimize
from core.model.editing import trains
from core.search.unmet import check_settings


def test_the_efficiency_floor_is_met_or_reported():
    project = example("beijing-2014")
    free = optimize(project, Params(iterations=40)).after.transfer_efficiency
    floor = free + 0.01
    met = optimize(
        replace(project, settings=project.settings.with_rules(efficiency_floor=floor)),
        Params(iterations=40),
    )
    assert met.after.transfer_efficiency >= floor and not any("floor" in note for note in met.unmet)
    missed = optimize(
        replace(project, settings=project.settings.with_rules(efficiency_floor=1)),
        Params(iterations=10),
    )
    assert (
        f"floor of 100.0% was not reached; the best was {missed.after.transfer_efficiency:.1%}"
        in missed.unmet[-1]
    )


def test_the_trend_comes_first_and_what_is_left_is_named():
    runs = {f"t{n} P 0": f"A 8:{m:02d}, B 9:{m:02d}" for n, m in enumerate([0, 6, 9, 14, 18])}
    project = written(runs, rules=Rules(trend="widening"))
    result = optimize(project, Params(iterations=30))
    assert (result.before.trend_breach, result.after.trend_breach) == (240, 0)
    stuck = optimize(
        trains.lock(project.timetable, [1], True).apply(project), Params(iterations=30)
    )
    assert (
        f"from 240 s to {stuck.after.trend_breach} s, and is left on 1 service, P to B. The rules "
        "keep" in stuck.unmet[-1]
    )


def test_settings_that_cannot_be_met_are_explained_by_line_and_rule():
    rules = Rules(one_profile=True, step=60, first_train=(0, 60), headway_min=300)
    text = "\n".join(
        check_settings(
            written({"a P 0": "A 8:00, B 8:05", "b P 0": "A 8:03, B 8:08:30"}, rules=rules)
        )
    )
    for words in (
        "P to B, first train",
        "P to B, same running times for all",
        "P to B, time step",
        "P: 1 pair of trains runs closer than 300 s",
    ):
        assert words in text
