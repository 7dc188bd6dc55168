import numpy as np
from support.feeds import MORNING, real
from support.networks import written

from core.examples import example
from core.measures.bounds import steps
from core.measures.delays import Simulation
from core.model.delay_model import DelayModel
from core.riders.savings import hours_saved
from core.search.params import Params
from core.search.solve import optimize


def test_without_delays_the_plan_holds():
    outcome = Simulation(example(), DelayModel(chance=0)).run(3, seed=1)
    assert (outcome.syncs.tolist(), outcome.lateness) == ([64] * 3, 0)


def test_draws_follow_the_seed():
    simulation = Simulation(example("beijing-2014"), DelayModel())
    one, same, other = (simulation.run(5, seed).syncs.tolist() for seed in (1, 1, 2))
    assert one == same != other


def test_delays_pass_along_trains_headways_and_turnarounds():
    project = written(
        {"a P 0": "A 8:00, B 8:05, C 8:10", "b P 0": "A 8:02, B 8:07, C 8:12", "c P 1": "C 8:12, B 8:17, A 8:22"}
    )
    simulation = Simulation(project, DelayModel(chance=0.3, mean=100, recovery=0, margin=0))
    days = np.array([simulation.draw(seed) for seed in range(50)])
    late = days - project.timetable.times
    assert (late >= 0).all() and late.any()
    assert (np.diff(late[:, :6]) >= 0).all()
    assert (days[:, 7:11] - days[:, 1:5] >= 120).all()
    assert (days[:, 13] - days[:, 4] >= 120).all()


def test_allowing_for_delays_beats_the_baseline_and_the_plain_result():
    project = real("beijing", period=MORNING)
    plain, robust = (optimize(project, Params(iterations=20, robust=on)).project for on in (False, True))
    assert hours_saved(robust) > 0
    outcomes = [Simulation(each, DelayModel()).run(10, seed=99) for each in (project, plain, robust)]
    assert outcomes[0].syncs.mean() < outcomes[2].syncs.mean() > outcomes[1].syncs.mean()
    assert outcomes[2].tight_share < outcomes[1].tight_share


def test_allowing_for_delays_shortens_no_run():
    project = example()
    plain, robust = (optimize(project, Params(iterations=8, robust=on)).project.timetable for on in (False, True))
    runs = np.setdiff1d(np.arange(0, len(plain.times), 2), plain.origins - 1)
    assert steps(plain.times - plain.base)[runs].min() < 0 == steps(robust.times - robust.base)[runs].min()
