"""This sets a plan beside its baseline, each worked out once for all that is said of them."""

import threading
from functools import cached_property

from core.arrays import Floats
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.values import Figures
from core.model.values.days import measured_baseline
from core.model.values.project import Project
from core.progress import Progress, part, silent
from core.riders.assignment import Assignment, assign_project, with_riders
from core.riders.even import trips_or_even
from core.riders.gains import Gains, gains_of
from core.riders.savings import Saving, Yardstick
from core.riders.tally import RunningTally, Tally
from core.text import tr


class Comparison:
    """This holds a project's baseline and its plan in view, each evaluated when first needed.

    Threads may share one.
    """

    def __init__(self, project: Project, earlier: "Comparison | None" = None) -> None:
        """An `earlier` one saves assigning the baseline's riders again."""
        self.project = project
        self._assigning = threading.Lock()
        self._assigned: list[Assignment] = []  # of the baseline, and then of the plan
        self._yardstick: Yardstick | None = None
        self._saving: Saving | None = None
        self._running: RunningTally | None = None
        if earlier and measured_baseline(project) == measured_baseline(earlier.project):
            self._assigned = earlier._assigned[:1]
            self._running = earlier._running
            if earlier._yardstick and earlier._yardstick.serves(project):
                self._yardstick = earlier._yardstick

    def riders(self, progress: Progress = silent) -> tuple[Assignment, Assignment]:
        """Return the whole day's assignment of riders, on the baseline and on the plan.

        With no trips they are made up.
        """
        project = self.project
        with self._assigning:
            if not self._assigned:
                trips = trips_or_even(project)
                before = assign_project(project.as_baseline(), part(progress, 0, 0.5), trips)
                self._assigned.append(before)
            if len(self._assigned) == 1:
                before = self._assigned[0]
                after = before
                if not project.is_baseline:
                    after = assign_project(project, part(progress, 0.5, 1), before.trips)
                self._assigned.append(after)
        return self._assigned[0], self._assigned[1]

    @property
    def yardstick(self) -> Yardstick:
        """Return the measure of the baseline's riders, against which plans are judged."""
        self._yardstick = self._yardstick or Yardstick(self.project)
        return self._yardstick

    def saving(self, progress: Progress = silent) -> Saving:
        """Return what the plan saves the whole day's riders."""
        self._saving = self._saving or self.yardstick.saving(self.project, progress)
        return self._saving

    def loads(self, progress: Progress = silent) -> Floats:
        """Return, per call of the plan, the riders aboard as the train leaves it.

        After a retiming, this is quicker than `riders`.
        """
        running = self._running_tally()
        tally = running.update(self.project, progress) if running else None
        return (tally or self._whole_day(progress)).loads

    def _running_tally(self) -> RunningTally | None:
        """Return the tally to go on from, unless the plan's whole day has been assigned anyway."""
        return self._running if len(self._assigned) == 1 else None

    def _whole_day(self, progress: Progress) -> Tally:
        """Assign the plan's whole day, and let later comparisons go on from that."""
        after = self.riders(progress)[1]
        self._running = RunningTally(self.project, after)
        return Tally.of(after)

    def gains(self, progress: Progress = silent) -> Gains:
        """Return the plan's saving against its baseline, with what that saving rests on."""
        saving = self.saving(part(progress, 0, 0.3))
        return gains_of(self.yardstick, self.project, saving, progress=part(progress, 0.3, 1))

    def figures(self, progress: Progress = silent) -> tuple[Figures, Figures]:
        """Return the figures before and after, with the riders' among them."""
        running = self._running_tally()
        sums = running.sums(self.project, progress) if running else None
        if sums is None:
            sums = self._whole_day(progress).sums
        before = self._assigned[0].added_to(self.before.figures())
        return before, with_riders(self.after.figures(), sums)

    @cached_property
    def before(self) -> Evaluation:
        """Return the evaluation of the baseline."""
        return Evaluation(self.project.as_baseline())

    @cached_property
    def after(self) -> Evaluation:
        """Return the evaluation of the plan in view."""
        return Evaluation(self.project)

    def roles(self) -> list[tuple[str, str, Evaluation]]:
        """Return the name, the role in a chart and the evaluation of each of the two timetables."""
        return [(tr("Baseline"), "baseline", self.before), (tr("Current"), "current", self.after)]
