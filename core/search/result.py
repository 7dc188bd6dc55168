"""This holds what a search reports, while it runs and at its end."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from core.arrays import Ints
from core.measures.figures.chances import syncs_holding
from core.measures.figures.values import Figures
from core.measures.rules.headway_change import GapChanges, gap_changes
from core.model.lookups.index import Index
from core.model.values.project import Project
from core.progress import Progress, part, silent
from core.riders.gains import Gains, gains_of
from core.riders.savings import Saving, Yardstick


class Step(NamedTuple):
    """This reports how far a running search has got, and its best so far.

    Gains are in the objective's units, over the start, for the whole day.
    """

    iteration: int
    seconds: float
    share: float  # of the run that is done
    best_gain: float
    trend_breach: int  # of the best timetable so far
    times: Ints  # likewise
    current_gain: float = 0.0  # of the timetable that is being worked on
    current_breach: int = 0
    on_trend: bool = False  # only the breach is being improved just now


def unwatched(_step: Step) -> None:
    """Ignore a search's step, for a caller that does not watch."""


def reporting(progress: Progress) -> Callable[[Step], None]:
    """Return a search's `watch` for a caller that wants only the share done."""
    return lambda step: progress(step.share)


@dataclass(frozen=True, kw_only=True)
class Result:
    """This is the outcome of a search.

    Attributes:
        project: The project with the best times found.
        before: The figures at the start.
        after: The figures of `project`.
        gain: In the objective's units, for the whole day: syncs, passengers, seconds of wait, or
            for "journey" hours.
        seconds: How long the search took.
        iterations: How many it made.
        unmet: A sentence for each setting that was not or cannot be met.
        bound: From the exact method: no timetable gains more.
        optimal: Whether the exact method proved this the best.
        trains_changed: The trains whose times differ from the start.
    """

    project: Project
    before: Figures
    after: Figures
    gain: float
    seconds: float
    iterations: int
    unmet: list[str] = field(default_factory=list)
    bound: float | None = None
    optimal: bool = False
    trains_changed: int = 0
    _started: Project | None = field(default=None, repr=False)
    _yardstick: Yardstick | None = field(default=None, repr=False)
    _gains: Gains | None = field(default=None, repr=False)
    # Where the search has worked it out anyway.
    _saving: Saving | None = field(default=None, repr=False)

    def saving(self, progress: Progress = silent) -> Saving:
        """Return what `project` saves its riders against the baseline.

        With no trips, the riders are those of the made-up table `even`.
        """
        if self._saving is None:
            object.__setattr__(self, "_saving", self._baseline().saving(self.project, progress))
        assert self._saving
        return self._saving

    def _baseline(self) -> Yardstick:
        yardstick = self._yardstick or Yardstick(self.project)
        object.__setattr__(self, "_yardstick", yardstick)
        return yardstick

    def gains(self, progress: Progress = silent) -> Gains:
        """Return what this run has saved the riders, and what that rests on."""
        if self._gains is None:
            saving = self.saving(part(progress, 0, 0.3))
            start = self._started or self.project
            gains = gains_of(self._baseline(), self.project, saving, start, part(progress, 0.3, 1))
            object.__setattr__(self, "_gains", gains)
        assert self._gains
        return self._gains

    @property
    def hours_this_run(self) -> float:
        """Return the riders' hours saved on an ordinary day, against the search's start."""
        return round(self.gains().saving.hours_expected, 7)

    @property
    def hours_from_cuts(self) -> float:
        """Return the part of `hours_this_run` that comes from shorter running times and dwells."""
        return self.gains().hours_from_cuts

    @property
    def hours_by_punctuality(self) -> dict[str, float]:
        """Return what `hours_expected` would be at punctualities of "100", "75" and "60" per
        cent.
        """
        return {
            str(punctuality): hours for punctuality, hours in self.gains().by_punctuality.items()
        }

    @cached_property
    def gap_changes(self) -> GapChanges:
        """Return how much this run has changed the gaps between departures."""
        before = (self._started or self.project).timetable.times
        return gap_changes(Index(self.project), before, self.project.timetable.times)

    @property
    def hours_expected(self) -> float:
        """Return the riders' hours that `project` saves against its baseline on an ordinary day."""
        return self.saving().hours_expected

    @property
    def hours_saved(self) -> float:
        """Return the riders' hours that `project` saves against its baseline as planned."""
        return self.saving().hours_planned

    @property
    def newly_served(self) -> float:
        """Return the riders who have a journey in `project`, and had none in its baseline."""
        return self.saving().newly_served

    @cached_property
    def syncs_expected(self) -> float:
        """Return the whole day's gain in syncs that is left on an ordinary day."""
        return syncs_holding(self._started or self.project, self.project)
