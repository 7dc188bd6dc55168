from dataclasses import replace

import numpy as np
from support.check import checked_syncs
from support.feeds import MORNING, real
from support.networks import written

from core.examples import example
from core.measures.delays import DelayedDays, simulate_syncs
from core.measures.figures.evaluation import Evaluation
from core.measures.rules.slack import steps
from core.model.values.delay_model import DelayModel
from core.search.params import Params
from core.search.solve import optimize


def with_settings(project, **changes):
    return replace(project, settings=replace(project.settings, **changes))


def test_without_delays_or_paces_the_plan_holds():
    calm = with_settings(example(), delays=DelayModel(chance=0), walk_spread=0)
    days = simulate_syncs(Evaluation(calm), 3, seed=1)
    assert (days.syncs.tolist(), days.lateness) == ([64] * 3, 0)


def test_draws_follow_the_seed():
    evaluation = Evaluation(example("beijing-2014"))
    one, same, other = (simulate_syncs(evaluation, 5, seed).syncs.tolist() for seed in (1, 1, 2))
    assert one == same != other


def test_delays_pass_along_trains_headways_and_turnarounds():
    project = written(
        {
            "a P 0": "A 8:00, B 8:05, C 8:10",
            "b P 0": "A 8:02, B 8:07, C 8:12",
            "c P 1": "C 8:12, B 8:17, A 8:22",
        }
    )
    start = Evaluation(
        with_settings(project, delays=DelayModel(chance=0.3, mean=100, recovery=0, margin=0))
    )
    simulation = DelayedDays(start.index, start.times, start.formations)
    days = np.array([simulation.draw(seed) for seed in range(50)])
    late = days - project.timetable.times
    assert (late >= 0).all() and late.any()
    assert (np.diff(late[:, :6]) >= 0).all()
    assert (days[:, 7:11] - days[:, 1:5] >= 120).all()
    assert (days[:, 13] - days[:, 4] >= 120).all()


def test_allowing_for_delays_beats_the_baseline_and_the_plain_result():
    project = real("beijing", period=MORNING)
    plain, robust = (
        optimize(project, Params(iterations=20, robust=on)).project for on in (False, True)
    )
    assert checked_syncs(project) < checked_syncs(plain) < checked_syncs(robust)


def test_allowing_for_delays_shortens_no_run():
    project = example()
    plain, robust = (
        optimize(project, Params(iterations=8, robust=on)).project.timetable for on in (False, True)
    )
    runs = np.setdiff1d(np.arange(0, len(plain.times), 2), plain.origins - 1)
    assert (
        steps(plain.times - plain.base)[runs].min()
        < 0
        == steps(robust.times - robust.base)[runs].min()
    )
