"""What a search is asked to do."""

import os
from dataclasses import dataclass, replace

from core.model.settings import check_choice, check_number
from core.text import tr

OBJECTIVES = ("syncs", "passengers", "wait")
METHODS = ("pso-sa", "pso", "sa", "ga", "exact")
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True, kw_only=True)
class Params:
    objective: str = "syncs"
    method: str = "pso-sa"
    seed: int = 0
    time_limit: float | None = None  # seconds; with no `iterations` either, DEFAULT_SECONDS
    iterations: int | None = None  # with a seed, gives the same result on every run
    lines: tuple[str, ...] | None = None  # ids of the lines that may change; None: all
    robust: bool = False  # value a connection by its chance of holding under everyday delays
    swarm: int = 12
    cognitive: float = 2.05  # the paper's c1
    social: float = 2.05  # c2
    cooling: float | None = None  # the paper's λ an iteration, from its T0; None: derived from the problem
    precision: float = 1e-14  # with `cooling`, the temperature at which the search ends
    threads: int | None = None  # None: two, where there are two cores. With `iterations`, the result is the same.

    def __post_init__(self) -> None:
        check_choice(tr("The objective"), self.objective, OBJECTIVES)
        check_choice(tr("The method"), self.method, METHODS)
        check_number(tr("The seed"), self.seed, 0, 2**63)
        check_number(tr("The size of the swarm"), self.swarm, 2, 1000)
        for name, value in (("c1", self.cognitive), ("c2", self.social), (tr("The precision"), self.precision)):
            check_number(name, value, 0, 10, whole=False)
        if self.time_limit is not None:
            check_number(tr("The time limit"), self.time_limit, 0.001, 1e6, whole=False)
        if self.iterations is not None:
            check_number(tr("The number of iterations"), self.iterations, 1, 10**9)
        if self.cooling is not None:
            check_number(tr("The cooling rate"), self.cooling, 0.01, 0.99999, whole=False)
        if self.threads is not None:
            check_number(tr("The number of threads"), self.threads, 1, 64)
        if self.robust:
            check_choice(tr("With delays counted, the objective"), self.objective, OBJECTIVES[:2])
            check_choice(tr("With delays counted, the method"), self.method, METHODS[:-1])

    @property
    def seconds(self) -> float | None:
        return self.time_limit or (None if self.iterations else DEFAULT_SECONDS)

    @property
    def thread_count(self) -> int:
        return self.threads or min(2, os.cpu_count() or 1)

    def with_paper_preset(self) -> "Params":
        """The search settings of the paper's Table 6."""
        return replace(self, swarm=40, iterations=100, cognitive=2.0, social=2.0, cooling=0.9, precision=1e-14)
