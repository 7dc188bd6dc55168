"""The one undo command. It holds an edit and its inverse."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QUndoCommand

from core.model.edits import Edit, Retime


class Command(QUndoCommand):
    def __init__(self, text: str, edit: Edit, inverse: Edit, perform: Callable[[Edit], None], nudge: bool) -> None:
        super().__init__(text.replace("&", "&&"))
        self._edit, self._inverse, self._perform, self._nudge = edit, inverse, perform, nudge

    def redo(self) -> None:
        self._perform(self._edit)

    def undo(self) -> None:
        self._perform(self._inverse)

    def id(self) -> int:
        return 1 if self._nudge else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        """Successive nudges of the same times are one step."""
        mine, theirs = self._inverse, other._edit if isinstance(other, Command) else None
        if not (isinstance(mine, Retime) and isinstance(theirs, Retime) and np.array_equal(mine.events, theirs.events)):
            return False
        self._edit = theirs
        self.setObsolete(np.array_equal(mine.times, theirs.times))
        return True
