"""This holds a train for a connection that it would miss."""

import numpy as np

from core.measures.live.conflict_texts import describe
from core.measures.live.state import Live
from core.model.editing.edits import Retime
from core.model.editing.trains import Reach, reached_events, shift
from core.model.values.timetable import Timetable


def hold(table: Timetable, departure: int, seconds: int) -> Retime:
    """Return the edit that has a train leave later, and run that much later from there on."""
    return shift(table, reached_events(table, departure, Reach.LATER), seconds)


def rules_broken_by(live: Live, edit: Retime) -> list[str]:
    """Describe the conflicts that a retiming would bring. `live` is left at its times."""
    times = np.array(live.times[edit.events])
    live.narrow_to(np.unique(live.index.train_line[live.index.train_at(edit.events)]))
    known = set(live.conflicts)
    live.move(edit.events, edit.times)
    broken = [
        describe(live.index, conflict) for conflict in live.conflicts if conflict not in known
    ]
    live.move(edit.events, times)
    return broken
