"""What a search reports, while it runs and at its end."""

from dataclasses import dataclass, field
from typing import NamedTuple

from core.arrays import Ints
from core.measures.evaluation import Figures
from core.model.project import Project


class Step(NamedTuple):
    """The state of a search. Gains are in the objective's units, over the start, for the whole day."""

    iteration: int
    seconds: float
    share: float  # of the run that is done
    best_gain: float
    trend_breach: int
    times: Ints  # of the best timetable so far


@dataclass(frozen=True, kw_only=True)
class Result:
    project: Project  # with the best times found
    before: Figures
    after: Figures
    gain: float  # in the objective's units, for the whole day
    seconds: float
    iterations: int
    unmet: list[str] = field(default_factory=list)  # settings that were not or cannot be met, by line and rule
    bound: float | None = None  # from the exact method: no timetable gains more
    optimal: bool = False  # proven by the exact method
