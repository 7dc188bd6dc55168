"""Opening, saving and recovering. Whatever fails, the open timetable stays as it was."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QFileDialog

from core.errors import EncodingError, InputError
from core.examples import example
from core.formats.demand import read_demand
from core.formats.files import SHEET_SUFFIXES, Opened, kind_of, open_file
from core.formats.gtfs.feed import Feed
from core.formats.gtfs.source import SeveralFeeds
from core.formats.project_file import SUFFIX, load_project, save_project
from core.formats.timetable_import import read_times
from core.measures.live import Live
from core.model.edits import Edit
from core.model.project import Project
from core.progress import Progress, part
from core.text import tr
from metrosync_gui.dialogs.choosing import choose, choose_encoding
from metrosync_gui.dialogs.feed import FeedDialog, preview
from metrosync_gui.recovery import abandoned
from metrosync_gui.tasks import Task
from metrosync_gui.widgets.messages import ask, file_to_open, file_to_save, show_error, show_notes

if TYPE_CHECKING:
    from metrosync_gui.window import Window

_SHEETS = " ".join(f"*{suffix}" for suffix in SHEET_SUFFIXES[:-1])
Reader = Callable[[Path, Project, str | None], tuple[Edit, list[str]]]


class FileActions:
    def __init__(self, window: "Window") -> None:
        self._window, self._document = window, window.document
        self._opening: Task | None = None

    def may_leave(self) -> bool:
        """Offer to keep unsaved work. False if the user would rather stay."""
        if not self._window.optimiser.settle():
            return False
        if not self._document.modified:
            return True
        answer = ask(
            self._window,
            tr("Save the changes to {name}?", name=self._document.project.name),
            [tr("Save"), tr("Don't save")],
        )
        return self.save() if answer == 0 else answer is not None

    def _enter(self, project: Project, live: Live | None = None, source: Path | None = None) -> None:
        """The question of unsaved work comes last, so that edits made while a file was being read are asked about."""
        if self.may_leave():
            self._document.open(project, source if source and source.suffix.lower() == SUFFIX else None, live)
            if source:
                self._window.preferences.remember_file(source)

    def new(self) -> None:
        self._enter(Project(name=tr("New network")))

    def open_example(self, name: str) -> None:
        self._enter(example(name))

    def choose_file(self) -> None:
        if path := file_to_open(self._window, tr("Open"), tr("Timetables") + f" (*{SUFFIX} *.zip {_SHEETS})"):
            self.open(path)

    def choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(
            self._window, tr("Open GTFS folder"), str(self._window.preferences.folder)
        ):
            self.open(Path(folder))

    def open(self, path: Path, review: bool = True, encoding: str | None = None, feed: str | None = None) -> None:
        """Without `review`, a feed is opened on its typical weekday with no dialog."""
        window = self._window

        def read(progress: Progress) -> Callable[[], None]:
            if review and kind_of(path) == "gtfs":
                source = Feed(path, encoding, feed, part(progress, 0, 0.7))
                first = preview(source.build(progress=part(progress, 0.7, 1)))
                return lambda: FeedDialog(
                    window, window.tasks, source, first, lambda *made: self._enter(made[0], made[1], path)
                ).open()
            project, notes = open_file(path, encoding=encoding, feed=feed, progress=progress)
            live = Live(project)
            return lambda: self._opened(project, live, path, notes)

        def failed(error: InputError) -> None:
            if isinstance(error, EncodingError):
                choose_encoding(window, error, lambda chosen: self.open(path, review, chosen, feed))
            elif isinstance(error, SeveralFeeds):
                names = {name: name for name in error.names}
                choose(
                    window,
                    tr("Choose a feed"),
                    tr("The file holds several feeds."),
                    names,
                    lambda chosen: self.open(path, review, encoding, chosen),
                )
            else:
                show_error(window, error)

        if self._opening:
            self._opening.cancel()
        self._opening = window.tasks.start(read, lambda finish: finish(), failed, tr("Opening {file}", file=path.name))

    def open_with(self, read: Callable[[Progress], Opened], path: Path | None) -> None:
        def work(progress: Progress) -> Callable[[], None]:
            project, notes = read(progress)
            return partial(self._opened, project, Live(project), path, notes)

        self._opening = self._window.tasks.start(work, lambda finish: finish(), title=tr("Opening"))

    def _opened(self, project: Project, live: Live, path: Path | None, notes: list[str]) -> None:
        self._enter(project, live, path)
        if notes and self._document.project is project:
            show_notes(self._window, tr("{name} is open. Please note:", name=project.name), *notes)

    def apply_times(self) -> None:
        self._choose_table(tr("Apply times"), read_times)

    def import_demand(self) -> None:
        self._choose_table(tr("Import demand"), read_demand)

    def _choose_table(self, title: str, reader: Reader) -> None:
        if path := file_to_open(self._window, title, tr("Tables") + f" ({_SHEETS})"):
            self.apply_table(title, reader, path)

    def apply_table(self, title: str, reader: Reader, path: Path, encoding: str | None = None) -> None:
        window, project = self._window, self._document.project

        def done(read: Any) -> None:
            edit, notes = read
            if self._document.project is not project:  # the edit was worked out for a timetable that is gone
                self.apply_table(title, reader, path, encoding)
                return
            self._document.apply(title, edit)
            window.status.say(tr("Read {file}.", file=path.name))
            if notes:
                show_notes(window, *notes)

        def failed(error: InputError) -> None:
            if isinstance(error, EncodingError):
                choose_encoding(window, error, lambda chosen: self.apply_table(title, reader, path, chosen))
            else:
                show_error(window, error)

        window.tasks.start(
            lambda _: reader(path, project, encoding), done, failed, tr("Reading {file}", file=path.name)
        )

    def save(self) -> bool:
        return self.save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = file_to_save(self._window, tr("Save"), self._document.project.name, {SUFFIX: tr("MetroSync project")})
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        document, project = self._document, self._document.project
        try:
            self._window.tasks.finish(lambda _: save_project(project, path), tr("Saving"))
        except InputError as error:
            show_error(self._window, error)
            return False
        document.path = path
        if document.project is project:
            document.history.setClean()
        self._window.preferences.remember_file(path)
        self._window.show_title()
        self._window.status.say(tr("Saved {file}.", file=path.name))
        return True

    def offer_recovery(self) -> bool:
        """True if work from a crashed window was opened."""
        if (slot := abandoned()) is None:
            return False
        try:
            project = load_project(slot.file)
        except InputError as error:
            slot.file.replace(slot.file.with_name("damaged" + SUFFIX))
            slot.lock.unlock()
            show_error(self._window, error)
            return False
        question = tr("MetroSync did not close properly. It has an unsaved copy of {name}.", name=project.name)
        answer = ask(self._window, question, [tr("Recover"), tr("Delete the copy")], tr("Ask next time"))
        if answer == 0:
            self._document.open(project, slot.origin(), unsaved=True)
            self._window.recovery.take_over(slot)
        elif answer == 1:
            slot.remove()
        else:
            slot.lock.unlock()
        return answer == 0
