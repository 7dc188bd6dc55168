"""This opens, saves and recovers projects. Whatever fails, the open timetable stays as it was."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog

from core.errors import EncodingError, InputError
from core.examples import example
from core.formats.files import Opened, kind_of, open_file
from core.formats.gtfs.feed import Feed
from core.formats.gtfs.source import SeveralFeeds
from core.formats.project.archive import SUFFIX, fingerprint, load_project, save_project
from core.measures.live.state import Live
from core.model.values.project import Project
from core.progress import Progress, part
from core.text import tr
from metrosync_gui.dialogs.choosing import choose, choose_encoding
from metrosync_gui.dialogs.feed import FeedDialog, preview
from metrosync_gui.dialogs.form import once_free, open_forms
from metrosync_gui.dialogs.table import TableDialog, first_reading
from metrosync_gui.latest import LatestTask
from metrosync_gui.recovery import abandoned
from metrosync_gui.widgets.messages import (
    ask,
    file_to_save,
    files_to_open,
    show_error,
    table_filter,
)
from metrosync_gui.workspace import Workspace


class FileActions:
    """These are the File menu's commands that bring a project in or keep it."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._document = window.document
        self._opening = LatestTask(window, window.tasks, partial(once_free, window))
        self._opening.ended.connect(lambda: QTimer.singleShot(0, window, self._uncover_when_free))

    def may_leave(self) -> bool:
        """Offer to keep unsaved work. Return False if the user would rather stay."""
        if not self._window.settle():
            return False
        if not self._document.modified:
            return True
        question = tr("Save the changes to {name}?", name=self._document.project.name)
        answer = ask(
            self._window,
            question,
            [tr("Save"), tr("Don't save")],
        )
        return self.save() if answer == 0 else answer is not None

    def _enter(
        self,
        project: Project,
        live: Live | None = None,
        source: Path | None = None,
        seen: str | None = None,
    ) -> None:
        """Put a project that has been read into the window.

        The question of unsaved work comes last, so that edits made while a file was being read are
        asked about. `seen` is the fingerprint that a project file had when it was read.
        """
        if not self.may_leave():
            return
        path = source if source and source.suffix.lower() == SUFFIX else None
        if path and fingerprint(path) != seen:  # such as by the answer "Save", just now
            self._read_again(path)
            return
        self._document.open(project, path, live)
        self._document.fingerprint = seen
        if source:
            self._window.preferences.remember_file(source)

    def _read_again(self, path: Path) -> None:
        """Read a project file again and enter it at once, as leaving the open one was agreed to."""

        def read(_progress: Progress) -> tuple[str | None, Project]:
            return fingerprint(path), load_project(path)

        try:
            seen, project = self._window.tasks.finish(read, tr("Opening"))
        except InputError as error:
            show_error(self._window, error)
            return
        self._document.open(project, path)
        self._document.fingerprint = seen

    def _enter_reviewed(
        self, project: Project, live: Live | None, source: Path | None, notes: list[str]
    ) -> None:
        opened = self._document.opened
        self._enter(project, live, source)
        if self._document.opened != opened:
            self._window.notes.keep(notes)

    def new(self) -> None:
        """Start an empty network."""
        self._enter(Project(name=tr("New network")))

    def open_example(self, name: str) -> None:
        """Open one of the examples that come with the program."""
        self._enter(example(name))

    def choose_file(self) -> None:
        """Ask for a file, or for several tables, and open that."""
        paths = files_to_open(self._window, tr("Open"), table_filter(SUFFIX, ".zip"))
        if paths:
            self.open(*paths)

    def choose_folder(self) -> None:
        """Ask for an unpacked GTFS feed, and open it."""
        folder = QFileDialog.getExistingDirectory(
            self._window, tr("Open GTFS folder"), str(self._window.preferences.folder)
        )
        if folder:
            self.open(Path(folder))

    def open(
        self,
        path: Path,
        *more: Path,
        review: bool = True,
        encoding: str | None = None,
        feed: str | None = None,
    ) -> None:
        """Open the chosen files in place of the open project.

        Several tables open as one network. Without `review` there is no dialog, unless a table
        leaves a question.
        """
        window = self._window

        def read_plainly(progress: Progress) -> Opened:
            return open_file(path, encoding=encoding, feed=feed, progress=progress)

        def read(progress: Progress) -> Callable[[], None]:
            kind = kind_of(path, *more)
            if kind == "sheet":
                return self._reading_tables([path, *more], review, encoding, progress)
            if review and kind == "gtfs":
                source = Feed(path, encoding, feed, part(progress, 0, 0.7))
                first = preview(source.build(progress=part(progress, 0.7, 1)))

                def reviewed(project: Project, live: Live | None, notes: list[str]) -> None:
                    self._enter_reviewed(project, live, path, notes)

                return lambda: FeedDialog(window, window.tasks, source, first, reviewed).open()
            return self._reading(read_plainly, path, progress)

        def in_encoding(chosen: str) -> None:
            self.open(path, *more, review=review, encoding=chosen, feed=feed)

        def of_feed(chosen: str) -> None:
            self.open(path, review=review, encoding=encoding, feed=chosen)

        def failed(error: InputError) -> None:
            if isinstance(error, EncodingError):
                choose_encoding(window, error, in_encoding)
            elif isinstance(error, SeveralFeeds):
                names = {name: name for name in error.names}
                question = tr("The file holds several feeds.")
                choose(window, tr("Choose a feed"), question, names, of_feed)
            else:
                show_error(window, error)

        self._start_opening(read, failed, tr("Opening {file}", file=path.name))

    def _reading_tables(
        self, paths: list[Path], review: bool, encoding: str | None, progress: Progress
    ) -> Callable[[], None]:
        window = self._window
        first = first_reading(paths, encoding, progress)
        if first.project and not review:
            opened = Opened(first.project, first.reading.notes)
            return self._reading(lambda _: opened, paths[0], progress)

        def reviewed(project: Project, notes: list[str]) -> None:
            source = paths[0] if len(paths) == 1 else None
            self._enter_reviewed(project, None, source, notes)

        return lambda: TableDialog(window, window.tasks, paths, first, tr("Open"), reviewed).open()

    def open_with(self, read: Callable[[Progress], Opened], path: Path | None) -> None:
        """Open the project that `read` returns, which is run in a task."""
        self._start_opening(partial(self._reading, read, path), None, tr("Opening"))

    def _start_opening(
        self,
        read: Callable[[Progress], Callable[[], None]],
        failed: Callable[[InputError], None] | None,
        title: str,
    ) -> None:
        self._window.cover(title)
        self._opening.request(read, failed=failed, title=title)

    def _uncover_when_free(self) -> None:
        """Uncover the window once no dialog can still lead to a file's being opened."""
        window = self._window
        if open_forms(window):
            once_free(window, self._uncover_when_free)
        elif not self._opening.busy:
            window.uncover()

    def _reading(
        self, read: Callable[[Progress], Opened], path: Path | None, progress: Progress
    ) -> Callable[[], None]:
        """Read a file, in a task, and return what is left to do in the window."""
        seen = fingerprint(path) if path and path.suffix.lower() == SUFFIX else None
        project, notes = read(progress)
        live = Live(project)

        def enter() -> None:
            before = self._document.live
            self._enter(project, live, path, seen)
            if notes and self._document.live is not before:
                self._window.notes.post(notes)

        return enter

    def save(self) -> bool:
        """Save the project, and return False if nothing was saved."""
        path = self._document.path
        if path and fingerprint(path) not in (None, self._document.fingerprint):
            question = tr(
                "{file} has been changed on disk since this window read it, perhaps in another "
                "window.",
                file=path.name,
            )
            answers = [tr("Save under another name"), tr("Replace it anyway")]
            answer = ask(self._window, question, answers)
            if answer != 1:
                return answer == 0 and self.save_as()
        return self.save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        """Save the project under a name that is asked for. Return False if nothing was saved."""
        kinds = {SUFFIX: tr("MetroSync project")}
        path = file_to_save(self._window, tr("Save"), self._document.project.name, kinds)
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        """Save the project to a path. Return False if that failed, which the user is told."""
        document = self._document
        project = self._document.project
        try:
            self._window.tasks.finish(lambda _: save_project(project, path), tr("Saving"))
        except InputError as error:
            show_error(self._window, error)
            return False
        document.path = path
        document.fingerprint = fingerprint(path)
        if document.project is project:
            document.history.setClean()
        self._window.preferences.remember_file(path)
        self._window.show_title()
        self._window.status.say(tr("Saved {file}.", file=path.name))
        return True

    def offer_recovery(self) -> bool:
        """Offer to open the work of a window that crashed, and return True if it was opened."""
        slot = abandoned()
        if slot is None:
            return False
        try:
            project = load_project(slot.file)
        except InputError as error:
            slot.file.replace(slot.file.with_name("damaged" + SUFFIX))
            slot.lock.unlock()
            show_error(self._window, error)
            return False
        question = tr(
            "MetroSync did not close properly. It has an unsaved copy of {name}.", name=project.name
        )
        answers = [tr("Recover"), tr("Delete the copy")]
        answer = ask(self._window, question, answers, tr("Ask next time"))
        if answer == 0:
            self._document.open(project, slot.origin(), unsaved=True)
            self._document.fingerprint = slot.fingerprint()
            self._window.recovery.take_over(slot)
        elif answer == 1:
            slot.remove()
        else:
            slot.lock.unlock()
        return answer == 0
