"""This keeps the riders' figures and loads up with the edits, in the background."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from core.analysis.comparison import Comparison
from core.analysis.riders import fullness, seconds_saved_a_rider
from core.arrays import Floats
from core.measures.figures.values import Figures
from core.model.values.ridership import Ridership
from core.model.values.timetable import Timetable
from core.progress import Progress
from core.riders.cuts import hours_from_cuts
from core.riders.savings import Saving
from core.warmup import compile_in_background
from metrosync_gui.document import Change, Document
from metrosync_gui.latest import LatestTask
from metrosync_gui.preview import Preview
from metrosync_gui.tasks import Tasks, let_the_window_go_first

_SETTLE_MS = 200  # after the last edit


class RiderView(NamedTuple):
    """This is what the window shows of the riders."""

    after: Figures
    saving: Saving
    hours_from_cuts: float  # the part of it that comes from shorter running times and dwells
    fullness: Floats  # per call of `table`
    table: Timetable
    seconds_saved: dict[str, float]  # a rider, by the station of entry


def _rider_figures(comparison: Comparison, progress: Progress) -> Figures:
    let_the_window_go_first()
    compile_in_background(progress, ["riders"])
    _, after = comparison.figures(progress)
    return after


def _rider_view(comparison: Comparison, progress: Progress) -> RiderView:
    after = _rider_figures(comparison, progress)
    project = comparison.project
    saving = comparison.saving(progress)
    return RiderView(
        after=after,
        saving=saving,
        hours_from_cuts=hours_from_cuts(project, progress=progress),
        fullness=fullness(comparison.after.index, comparison.loads(progress)),
        table=project.timetable,
        seconds_saved=seconds_saved_a_rider(saving, project.network),
    )


class Riders(QObject):
    """This follows the riders of the plan in view, and of a proposal for it.

    Attributes:
        view: It is None until the first assignment, and for a day with no trips.
        stale: Whether the `view` is of earlier times.
        early_figures: While the view is stale, the plan's new figures as soon as they are known.
            The loads and the hours saved take longer.
    """

    changed = Signal()

    def __init__(self, document: Document, tasks: Tasks, preview: Preview) -> None:
        super().__init__(document)
        self._document = document
        self._preview = preview
        self.proposed: RiderView | None = None  # of the optimiser's result
        self._proposed_for: Comparison | None = None
        self._assigning_proposal = LatestTask(self, tasks, self._proposal_assigned)
        preview.changed.connect(self._preview_changed)
        self.view: RiderView | None = None
        self.stale = False
        self.early_figures: Figures | None = None
        self._figuring = LatestTask(self, tasks, self._figured)
        self._assigning = LatestTask(self, tasks, self._assigned)
        self._trips: Ridership | None = None
        # An edit has outdated the view, and the window's parts have yet to hear of that.
        self._untold = False
        document.changed.connect(self._changed)
        document.followed.connect(self._tell)
        self._changed(Change.PROJECT)

    def fullness(self) -> Floats | None:
        """Return how full each call is, unless trains have been added or deleted since."""
        view = self.shown
        return view.fullness if view and view.table.stop is self._document.table.stop else None

    @property
    def shown(self) -> RiderView | None:
        """Return the proposal's riders while that is shown, and else the plan's."""
        if self._preview.live is None:
            return self.view
        return self.proposed if self._preview.comparison is self._proposed_for else None

    def _preview_changed(self) -> None:
        comparison = self._preview.comparison
        if self._preview.wanted and comparison is not self._proposed_for:
            self._assigning_proposal.cancel()
            self.proposed = None
            self._proposed_for = comparison
            if comparison and comparison.project.trips:
                self._assigning_proposal.request(partial(_rider_view, comparison))
        self.changed.emit()

    def _proposal_assigned(self, view: RiderView) -> None:
        self.proposed = view
        self.changed.emit()

    def _changed(self, change: Change) -> None:
        if change in (Change.SELECTION, Change.FOCUS):
            return
        self.stop()
        trips = self._document.project.trips
        old_view = self.view
        was_outdated = self.stale and self.early_figures is None
        if trips is not self._trips or change == Change.PROJECT:
            self._trips = trips
            self.view = None
        self.stale = trips is not None
        self.early_figures = None
        if self.stale and change != Change.DRAG:
            work = partial(_rider_figures, self._document.comparison)
            self._figuring.request(work, delay_ms=_SETTLE_MS)
        self._untold |= old_view is not self.view or was_outdated != self.stale

    def _tell(self) -> None:
        if self._untold:
            self._untold = False
            self.changed.emit()

    def stop(self) -> None:
        """Give up the assignment that is due or under way."""
        self._figuring.cancel()
        self._assigning.cancel()

    def _figured(self, figures: Figures) -> None:
        self.early_figures = figures
        self._assigning.request(partial(_rider_view, self._document.comparison))
        self.changed.emit()

    def _assigned(self, view: RiderView) -> None:
        self.view = view
        self.early_figures = None
        self.stale = False
        self.changed.emit()
