"""This is the one undo command. It holds an edit and its inverse, each with its plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QUndoCommand
from typing_extensions import override

from core.model.editing.edits import Edit, Retime


class PlanEdit(NamedTuple):
    """This pairs an edit with the id of the plan that has to be in view for it."""

    plan_id: str
    edit: Edit


class Command(QUndoCommand):
    """This is one undo step, which holds an edit and its inverse.

    Undoing and redoing it bring its plan into view, wherever the user has looked since.
    """

    def __init__(
        self,
        text: str,
        forward: PlanEdit,
        back: PlanEdit,
        perform: Callable[[PlanEdit], None],
        nudge: bool,
    ) -> None:
        super().__init__(text.replace("&", "&&"))
        self._forward = forward
        self._back = back
        self._perform = perform
        self._nudge = nudge

    @override
    def redo(self) -> None:
        self._perform(self._forward)

    @override
    def undo(self) -> None:
        self._perform(self._back)

    @override
    def id(self) -> int:
        return 1 if self._nudge else -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        """Merge successive nudges of the same times into one step."""
        if not isinstance(other, Command) or other._forward.plan_id != self._back.plan_id:
            return False
        mine = self._back.edit
        theirs = other._forward.edit
        if not isinstance(mine, Retime) or not isinstance(theirs, Retime):
            return False
        if not np.array_equal(mine.events, theirs.events):
            return False
        self._forward = other._forward
        self.setObsolete(np.array_equal(mine.times, theirs.times))
        return True
