"""This is a view that does its work only while it can be seen."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget
from typing_extensions import override

from metrosync_gui.document import Change, Document

_DRAG_PACE_MS = 300


class Panel(QWidget):
    """This is a view that does its work only while it can be seen.

    `refresh` gets the set of changes since its last call. During a drag it runs a few times a
    second.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._pending = {Change.PROJECT}
        self._pace = QTimer(self, singleShot=True, interval=_DRAG_PACE_MS)
        self._pace.timeout.connect(self._catch_up)
        document.changed.connect(self._changed)

    def refresh(self, changes: set[Change]) -> None:
        """Bring the view up to date."""
        raise NotImplementedError

    def _changed(self, change: Change) -> None:
        self._pending.add(change)
        if change != Change.DRAG:
            self._catch_up()
        elif self.isVisible() and not self._pace.isActive():
            self._pace.start()

    def _catch_up(self) -> None:
        if self._pending and self.isVisible():
            changes = self._pending
            self._pending = set()
            self.refresh(changes)

    @override
    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()
        super().showEvent(event)
