"""This follows one drag of some events, from the press to the release."""

import numpy as np

from core.arrays import Ints
from core.measures.live.conflict_texts import describe
from core.measures.live.shifts import shift_profile
from core.model.editing.edits import Retime
from core.model.editing.trains import possible_shifts
from core.model.values.clock import format_time
from core.text import trn
from metrosync_gui.document import Document

_SNAP_PIXELS = 6


class Drag:
    """This is one drag of some events, from the press to the release.

    It shows its moves through the document, and makes no edit itself.
    """

    def __init__(self, document: Document, events: Ints, anchor: int) -> None:
        """Begin a drag of some events. The `anchor` is the one whose time the label shows."""
        self._document = document
        self.events = events
        self.anchor = anchor
        self._times = document.table.times[events]
        self.table = document.table
        self._range = possible_shifts(document.table, events)
        self._syncs = document.live.figures.syncs_day
        self._conflicts = set(document.live.conflicts)
        train = self.table.trains[document.index.train_at(anchor)]
        rules = document.project.settings.rules_for(train.line)
        self._step = rules.step
        self.profile = shift_profile(document.live, events, min(1800, max(120, rules.shift + 60)))
        self.shift = 0

    @property
    def edit(self) -> Retime:
        """Return the edit that releasing the pointer would make."""
        return Retime(self.events, self._times + self.shift)

    def move(
        self, seconds: float, seconds_a_pixel: float, to_step: bool, to_connection: bool
    ) -> None:
        """Move the dragged events to so many `seconds` from the start, snapped as asked."""
        step = self._step if to_step else 1
        shift = round(seconds / step) * step
        edges = self.profile.edges[self.profile.edges % step == 0]
        if to_connection and len(edges):
            nearest = int(edges[np.abs(edges - seconds).argmin()])
            shift = nearest if abs(nearest - seconds) <= _SNAP_PIXELS * seconds_a_pixel else shift
        least, most = self._range
        self.shift = min(max(shift, least), most)
        self._document.drag(self.edit)

    def label(self) -> str:
        """Return the old time, the new time, the syncs won or lost, and a rule that is broken."""
        live = self._document.live
        old = int(self._document.table.times[self.anchor])
        text = trn(
            "{old} → {new}  ({shift:+} s)\n{count:+} sync",
            "{old} → {new}  ({shift:+} s)\n{count:+} syncs",
            live.figures.syncs_day - self._syncs,
            old=format_time(old),
            new=format_time(old + self.shift),
            shift=self.shift,
        )
        new_conflicts = (conflict for conflict in live.conflicts if conflict not in self._conflicts)
        broken = next(new_conflicts, None)
        return f"{text}\n⚠ {describe(live.index, broken)}" if broken else text
