"""This measures a proposal as the plan is, so that every view can show it in the plan's place."""

import time
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from core.analysis.comparison import Comparison
from core.measures.live.state import Live
from core.model.values.project import Project
from core.progress import Progress
from core.search.proposal import Proposal
from metrosync_gui.document import Change, Document
from metrosync_gui.latest import LatestTask
from metrosync_gui.tasks import Tasks

FLIP_KEY = "F7"
_LEAST_PAUSE = 0.2  # seconds between two states of a running search, and after an edit
# A pause lasts this many times what a state took to work out, so the search loses little to it.
_PAUSE_FACTOR = 20


def _measured(
    proposal: Proposal, project: Project, earlier: Live, _progress: Progress
) -> tuple[Live | None, float]:
    began = time.perf_counter()
    proposed = proposal.applied(project)
    if proposed is None:  # whoever made it is making it afresh
        return None, 0
    live = Live(proposed, earlier)
    _ = live.figures, live.conflicts
    return live, time.perf_counter() - began


class Preview(QObject):
    """This measures a proposal as the plan is measured, so that the views can show it.

    It is worked out in a task, so it follows the search and the edits a moment late.
    """

    changed = Signal()

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__(document)
        self._document = document
        self._proposal: Proposal | None = None
        self._live: Live | None = None
        self._comparison: Comparison | None = None
        self._measuring = LatestTask(self, tasks, self._show)
        self._behind = False  # there is a newer proposal than the one that was last measured
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._measure)
        self.final = False  # it is a result, and no search is improving it
        self.wanted = True  # the user looks at "after", not at "before"
        # An edit has outdated what was shown, and the views have yet to hear of that.
        self._untold = False
        document.changed.connect(self._changed)
        document.followed.connect(self._tell)

    @property
    def on_offer(self) -> bool:
        """Tell whether the plan in view has a proposal."""
        return self._proposal is not None and self._proposal.is_for(self._document.project)

    @property
    def only_retimes(self) -> bool:
        """Tell whether there is a proposal, and it has the plan's own trains."""
        return self._proposal is not None and self._proposal.only_retimes

    @property
    def live(self) -> Live | None:
        """Return the proposal's state while that is to be shown.

        A drag always shows the plan's own.
        """
        return self._live if self.wanted and not self._document.dragging else None

    @property
    def comparison(self) -> Comparison | None:
        """Return the comparison of a result that is shown, for tasks to share."""
        if self.live is None or not self.final or self._behind or self._measuring.busy:
            return None
        if self._comparison is None:
            self._comparison = Comparison(self.live.index.project, self._document.comparison)
        return self._comparison

    @property
    def settled(self) -> bool:
        """Tell whether nothing is left to work out."""
        return not self._measuring.busy and not (self._behind and self.on_offer)

    def offer(self, proposal: Proposal | None, final: bool = False) -> None:
        """Put a proposal on offer or, with None, take it away.

        A `final` one is measured at once.
        """
        first = self._proposal is None
        self._proposal = proposal
        self.final = final
        self._behind = True
        if proposal is None:
            self.wanted = True
            self._forget()
            self._tell()
        elif final or first:
            self._stop()
            self._measure()
        elif not self._pause.isActive():
            self._measure()

    def flip(self) -> None:
        """Flip between the plan as it is and the proposal."""
        if self.on_offer:
            self.wanted = not self.wanted
            self.changed.emit()

    def _stop(self) -> None:
        self._pause.stop()
        self._measuring.cancel()

    def _forget(self) -> None:
        self._stop()
        self._live = None
        self._comparison = None
        self._untold = True

    def _tell(self) -> None:
        if self._untold:
            self._untold = False
            self.changed.emit()

    def _changed(self, change: Change) -> None:
        if self._proposal and change in (Change.TIMES, Change.STRUCTURE, Change.PROJECT):
            self._behind = True
            self._forget()
            self._pause.start(round(1000 * _LEAST_PAUSE))

    def _measure(self) -> None:
        document = self._document
        if self._measuring.busy or not self._behind or self._proposal is None or not self.on_offer:
            return
        if document.dragging:
            self._pause.start()
            return
        self._behind = False
        self._measuring.request(partial(_measured, self._proposal, document.project, document.live))

    def _show(self, measured: tuple[Live | None, float]) -> None:
        self._live, seconds = measured
        self._comparison = None
        self._pause.start(round(1000 * max(_LEAST_PAUSE, _PAUSE_FACTOR * seconds)))
        self.changed.emit()
