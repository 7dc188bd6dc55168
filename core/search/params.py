"""This holds what a search is asked to do."""

import os
from dataclasses import dataclass, replace

from core.model.values.checks import check_choice, check_number
from core.text import tr

OBJECTIVES = ("syncs", "passengers", "wait", "journey")
METHODS = ("pso-sa", "paper", "pso", "sa", "ga", "exact")
_HEURISTICS = tuple(method for method in METHODS if method != "exact")
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True, kw_only=True)
class Params:
    """This tells what a search is to aim for, and how.

    Attributes:
        objective: "syncs", "passengers", "wait" or "journey".
        method: "pso-sa", "paper", "pso", "sa", "ga" or "exact".
        seed: For the random numbers.
        time_limit: In seconds. With no `iterations` either, it is 10.
        iterations: With a seed, gives the same result on every run.
        lines: The ids of the lines that may change; None for all.
        within: A start and an end in seconds. Only the trains that run between them may change;
            None for all.
        robust: Whether to value each connection by its chance of holding on an ordinary day.
        swarm: The particles in a swarm.
        cognitive: The pull to a particle's own best, the paper's c1.
        social: The pull to the swarm's best, c2.
        cooling: The paper's λ an iteration, from its T0; None takes the temperatures from the
            problem.
        precision: With `cooling`, the temperature at which the search ends.
        threads: None takes two, where there are two cores. With `iterations`, the result is the
            same on any number.
        max_changes: The most trains that the result may change; None for any number.
        whole_trains: Whether trains may only be shifted whole, with their running and dwell times
            as they are.
        allow_cuts: Whether `journey` may make a running or dwell time shorter than the baseline's.
        as_planned: Whether "journey", and the rule that riders lose no time, go by the planned
            figures.
    """

    objective: str = "syncs"
    method: str = "pso-sa"
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    lines: tuple[str, ...] | None = None
    within: tuple[int, int] | None = None
    robust: bool = False
    swarm: int = 12
    cognitive: float = 2.05
    social: float = 2.05
    cooling: float | None = None
    precision: float = 1e-14
    threads: int | None = None
    max_changes: int | None = None
    whole_trains: bool = False
    allow_cuts: bool = False
    as_planned: bool = False

    def __post_init__(self) -> None:
        check_choice(tr("The objective"), self.objective, OBJECTIVES)
        check_choice(tr("The method"), self.method, METHODS)
        check_number(tr("The seed"), self.seed, 0, 2**63)
        check_number(tr("The size of the swarm"), self.swarm, 2, 1000)
        check_number("c1", self.cognitive, 0, 10, whole=False)
        check_number("c2", self.social, 0, 10, whole=False)
        check_number(tr("The precision"), self.precision, 0, 10, whole=False)
        if self.time_limit is not None:
            check_number(tr("The time limit"), self.time_limit, 0.001, 1e6, whole=False)
        if self.iterations is not None:
            check_number(tr("The number of iterations"), self.iterations, 1, 10**9)
        if self.cooling is not None:
            check_number(tr("The cooling rate"), self.cooling, 0.01, 0.99999, whole=False)
        if self.threads is not None:
            check_number(tr("The number of threads"), self.threads, 1, 64)
        if self.max_changes is not None:
            check_number(tr("The number of trains changed"), self.max_changes, 0, 10**9)
            check_choice(
                tr("With a limit on trains changed, the method"),
                self.method,
                ("pso-sa", "sa", "exact"),
            )
        if self.robust:
            check_choice(tr("With delays counted, the method"), self.method, _HEURISTICS)
        if self.objective == "journey":
            check_choice(tr("For the shortest journeys, the method"), self.method, _HEURISTICS)

    @property
    def seconds(self) -> float | None:
        """Return the time limit in force, in seconds."""
        return self.time_limit or (None if self.iterations else DEFAULT_SECONDS)

    @property
    def weighs_chances(self) -> bool:
        """Tell whether a connection counts by its chance of holding."""
        return self.robust or (self.objective == "journey" and not self.as_planned)

    @property
    def thread_count(self) -> int:
        """Return the threads in force."""
        return self.threads or min(2, os.cpu_count() or 1)

    def with_paper_preset(self) -> "Params":
        """Return these parameters with the search settings of the paper's Table 6."""
        return replace(
            self, swarm=40, iterations=100, cognitive=2.0, social=2.0, cooling=0.9, precision=1e-14
        )
