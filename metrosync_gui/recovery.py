"""This saves unsaved work as it is done, and finds what a crashed MetroSync left behind.

Each window saves to a folder of its own, beside a lock file. A folder whose lock can be taken has
no living owner.
"""

import shutil
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from core.errors import InputError
from core.folders import state_folder
from core.formats.project.archive import SUFFIX, save_project
from core.model.values.project import Project
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.tasks import Tasks

AUTOSAVE_MS = 3000  # after the last edit
_LONGEST_DELAY = 15  # seconds for which further edits can put an autosave off


class Slot:
    """This is one window's copy of unsaved work, with the lock that shows the window is alive."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.file = folder / f"work{SUFFIX}"
        self._origin = folder / "origin.txt"
        self._fingerprint = folder / "fingerprint.txt"
        self.lock = QLockFile(f"{folder}.lock")
        self.lock.setStaleLockTime(0)  # stale only when its process is gone, however old it is

    def write(self, project: Project, origin: Path | None, fingerprint: str | None) -> None:
        """Write a copy of the unsaved project to this slot.

        `origin` is the project's own file, with the `fingerprint` that it had.
        """
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            if not self.lock.isLocked():
                self.lock.tryLock(0)
            self._origin.write_text(str(origin or ""), "utf-8", "surrogateescape")
            self._fingerprint.write_text(fingerprint or "", "ascii")
        except OSError as error:
            raise InputError(str(error)) from error
        save_project(project, self.file)

    def origin(self) -> Path | None:
        """Return the file that the work was opened from."""
        with suppress(OSError):
            name = self._origin.read_text("utf-8", "surrogateescape")
            if name:
                return Path(name)
        return None

    def fingerprint(self) -> str | None:
        """Return the fingerprint that the work's file had when it was opened."""
        with suppress(OSError, UnicodeError):
            return self._fingerprint.read_text("ascii")
        return None

    def remove(self) -> None:
        """Delete the copy, and free the lock."""
        shutil.rmtree(self.folder, ignore_errors=True)
        self.lock.unlock()


def abandoned() -> Slot | None:
    """Return the newest autosave whose window is gone. It is returned locked."""
    files = (state_folder() / "recovery").glob(f"*/work{SUFFIX}")
    for file in sorted(files, key=lambda file: -file.stat().st_mtime):
        slot = Slot(file.parent)
        if slot.lock.tryLock(0):
            return slot
    return None


class Recovery(QObject):
    """This saves a copy of the project soon after each edit, in case of a crash."""

    failed = Signal(str)

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__(document)
        self._document = document
        self._tasks = tasks
        self.slot = Slot(state_folder() / "recovery" / uuid.uuid4().hex)
        self._writing = threading.Lock()
        self._latest = 0  # a save or a clear that has been overtaken by a later one does nothing
        self._due = 0.0
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self._save_in_background)
        document.changed.connect(self._changed)
        document.history.cleanChanged.connect(self._clean_changed)

    def _changed(self, change: Change) -> None:
        if change in (Change.TIMES, Change.STRUCTURE, Change.PROJECT):
            if not self._timer.isActive():
                self._due = time.monotonic() + _LONGEST_DELAY
            if time.monotonic() < self._due:
                self._timer.start()

    def _clean_changed(self, clean: bool) -> None:
        if clean:
            self.clear()

    def _save_in_background(self) -> None:
        document = self._document
        if document.dragging:
            self._timer.start()
        elif document.modified:
            save = self._next_save()
            self._tasks.start(lambda _: save(), failed=self._save_failed)

    def _save_failed(self, error: InputError) -> None:
        self.failed.emit(tr("Autosave failed: {cause}", cause=error))

    def _next_save(self) -> Callable[[], None]:
        """Return what saves the work as it is now, unless a later save has overtaken it."""
        self._latest += 1
        number = self._latest
        project = self._document.project
        origin = self._document.path
        fingerprint = self._document.fingerprint

        def save() -> None:
            with self._writing:
                if number == self._latest:
                    self.slot.write(project, origin, fingerprint)

        return save

    def save_now(self) -> None:
        """Write the autosave at once, without the usual wait after an edit."""
        if self._document.modified:
            save = self._next_save()
            save()

    def take_over(self, slot: Slot) -> None:
        """Go on saving where a crashed window did, so that its work is never without a copy."""
        self.clear()
        self.slot = slot

    def clear(self) -> None:
        """Delete this window's autosave."""
        self._latest += 1
        with self._writing:
            self.slot.remove()

    def stop(self) -> None:
        """Stop saving automatically, as the window closes."""
        self._timer.stop()
        self.clear()
