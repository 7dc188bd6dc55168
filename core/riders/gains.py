"""This takes a saving apart: what one run won, what rests on cuts, and what on punctuality."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from core.model.values.clock import HOUR
from core.model.values.project import Project
from core.progress import Progress, part, silent
from core.riders.cuts import hours_from_cuts
from core.riders.savings import Saving, Yardstick


class Gains(NamedTuple):
    """This tells what a timetable saves against the one that it was made from.

    Hours are those of an ordinary day.
    """

    saving: Saving  # against that timetable
    hours_from_cuts: float  # the part of it that comes from shorter running times and dwells
    hours_in_all: float | None  # against the baseline, where that is another timetable
    # Against the baseline, by the per cent of departures within a minute.
    by_punctuality: dict[int, float]
    punctuality: float | None  # the project's

    @property
    def uncut(self) -> Saving:
        """Return the headline: the saving less the hours from cuts, spread evenly over riders."""
        saving = self.saving
        cut = self.hours_from_cuts * HOUR * saving.riders / max(1e-9, saving.riders.sum())
        return replace(
            saving,
            expected_seconds=saving.expected_seconds - cut,
            planned_seconds=saving.planned_seconds - cut,
        )


def gains_of(
    yardstick: Yardstick,
    project: Project,
    saving: Saving,
    start: Project | None = None,
    progress: Progress = silent,
) -> Gains:
    """Take apart the `saving` of the plan in view.

    With a `start`, which has the same trains, it is measured from that.
    """
    own = saving
    in_all = None
    if start is not None and not start.is_baseline:
        own = saving.less(yardstick.saving(start, part(progress, 0, 0.2)))
        in_all = saving.hours_expected
    earlier_times = None if start is None else start.timetable.times
    # The cuts' sample of riders is small, and keeps only one core busy.
    with ThreadPoolExecutor(1, "metrosync-cuts") as helper:
        cuts = helper.submit(hours_from_cuts, project, earlier_times)
        by_punctuality = yardstick.hours_by_punctuality(project, part(progress, 0.2, 1))
    return Gains(own, cuts.result(), in_all, by_punctuality, project.settings.punctuality)
