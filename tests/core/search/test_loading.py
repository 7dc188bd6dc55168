from support.feeds import real
from support.networks import random_project

from core.api import Params, example, optimize
from core.search.kernels.jobs import run_annealing_jobs
from core.search.kernels.populations import run_population_jobs
from core.search.kernels.probe import roughness
from core.search.kernels.values import total_value


def test_no_problem_compiles_a_kernel_again():
    for project in (example("beijing-2014"), random_project(1), real("hyderabad")):
        optimize(project, Params(iterations=1))
    assert [
        len(kernel.signatures)
        for kernel in (run_annealing_jobs, run_population_jobs, roughness, total_value)
    ] == [1] * 4
