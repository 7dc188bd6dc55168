"""These commands read files into the open project. Each is one undo step."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from core.analysis.finding import Finding
from core.analysis.service import overwritten
from core.errors import EncodingError, InputError
from core.formats.demand import read_demand
from core.formats.files import kind_of
from core.formats.reading import noting_sources
from core.formats.ridership.loading import made_up_note, with_pairing
from core.formats.tables.assembly.adding import add_timetable, doubled_trains
from core.formats.timetable_import import read_times
from core.model.editing.edits import Edit, Replace
from core.model.values.project import Project
from core.model.values.ridership import EVEN, Ridership
from core.progress import Progress, part
from core.riders.demand import with_trips
from core.riders.even import served_evenly
from core.text import tr, trn
from core.updating.ledger import Ledger
from core.updating.update import Update
from core.warmup import compile_in_background
from metrosync_gui.dialogs.choosing import choose_encoding, confirm_listed
from metrosync_gui.dialogs.form import once_free
from metrosync_gui.dialogs.table import TableDialog, TablePreview, first_reading
from metrosync_gui.dialogs.trips import TripsDialog, TripsPreview, first_preview
from metrosync_gui.dialogs.update import UpdateDialog
from metrosync_gui.widgets.messages import (
    ask,
    file_to_open,
    files_to_open,
    show_error,
    table_filter,
)
from metrosync_gui.workspace import Workspace

Read = TypeVar("Read")
Reader = Callable[[Path, Project, str | None], tuple[Edit, list[str]]]


def _kernels_for(project: Project) -> list[str]:
    """Return the groups of kernels that a change to all of the project's days will need."""
    return ["riders"] if any(day.trips for day in project.tree.days) else []


class ImportActions:
    """These commands read files into the open project.

    Each reads in a task, and applies only to the project that it was started for.
    """

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._document = window.document

    def _read(
        self,
        name: str,
        read: Callable[[Project, str | None, Progress], Read],
        done: Callable[[Read], object],
        encoding: str | None = None,
    ) -> None:
        """Run `read` in a task, and hand its result to `done`.

        It runs again if the project changes meanwhile, or an encoding has to be chosen.
        """
        window = self._window
        project = self._document.project
        opened = self._document.opened

        def finished(found: Read) -> None:
            if self._document.opened != opened:
                window.status.say(
                    tr("{file} was not applied, as another project is open now.", file=name)
                )
            elif self._document.project is not project:
                self._read(name, read, done, encoding)
            else:
                done(found)

        def failed(error: InputError) -> None:
            if isinstance(error, EncodingError):
                choose_encoding(window, error, lambda chosen: self._read(name, read, done, chosen))
            else:
                show_error(window, error)

        def arrived(found: Read) -> None:
            once_free(window, partial(finished, found))

        title = tr("Reading {file}", file=name)
        window.tasks.start(partial(read, project, encoding), arrived, failed, title)

    def _read_tables(
        self, paths: list[Path], ok: str, done: Callable[[Project, list[str]], None]
    ) -> None:
        """Read some tables and show how they were read, in a dialog whose button says `ok`."""
        window = self._window

        def read(_project: Project, encoding: str | None, progress: Progress) -> TablePreview:
            return first_reading(paths, encoding, progress)

        def review(first: TablePreview) -> None:
            TableDialog(window, window.tasks, paths, first, ok, done).open()

        self._read(paths[0].name, read, review)

    def _applied(self, title: str, name: str, edit: Edit, notes: list[str]) -> None:
        self._document.apply(title, edit)
        self._window.status.say(made_up_note() if name == EVEN else tr("Read {file}.", file=name))
        self._window.notes.post(notes)

    def apply_times(self) -> None:
        """Give a table's times to the project's trains, once the user has seen what is
        overwritten.
        """
        title = tr("Apply times")
        path = file_to_open(self._window, title, table_filter())
        if path is None:
            return

        def read(
            project: Project, encoding: str | None, progress: Progress
        ) -> tuple[Edit, list[str], Finding]:
            edit, notes = read_times(path, project, encoding, progress)
            return edit, notes, overwritten(project, edit.apply(project).timetable.times)

        def review(found: tuple[Edit, list[str], Finding]) -> None:
            edit, notes, finding = found
            apply = partial(self._applied, title, path.name, edit, notes)
            if finding.rows:
                confirm_listed(self._window, finding, tr("Overwrite"), apply)
            else:
                apply()

        self._read(path.name, read, review)

    def update(self) -> None:
        """Move the project to a newer timetable, once the user has seen what that does."""
        window = self._window
        title = tr("Update from a newer timetable")
        if not window.settle():
            return
        paths = files_to_open(window, title, table_filter(".metrosync", ".zip"))
        if not paths:
            return

        def review(found: tuple[Update, Project, Ledger]) -> None:
            update, moved, ledger = found

            def apply(kept: set[tuple[str, str]]) -> None:
                project = moved
                if kept:
                    project, _ = window.tasks.finish(partial(update.result, kept), title)
                self._document.change_to(title, project)
                window.notes.keep([*ledger.notes(), *update.notes])
                window.status.say(tr("Read {file}.", file=paths[0].name))

            UpdateDialog(window, paths[0].name, ledger, apply).open()

        def work_out(
            tables: Project | None, project: Project, encoding: str | None, progress: Progress
        ) -> tuple[Update, Project, Ledger]:
            compile_in_background(part(progress, 0, 0.05), _kernels_for(project))
            update = Update(project, part(progress, 0.05, 0.3))
            if tables:
                update.take(tables, paths[0].name)
            else:
                update.read(paths, part(progress, 0.3, 0.6), encoding=encoding)
            return update, *update.result(progress=part(progress, 0.6, 1))

        def start(tables: Project | None = None, _notes: object = None) -> None:
            self._read(paths[0].name, partial(work_out, tables), review)

        if kind_of(*paths) == "sheet":  # the user sees first how they are read
            self._read_tables(paths, tr("Next"), start)
        else:
            start()

    def import_demand(self) -> None:
        """Import a table of passengers and weights per transfer direction."""
        self._choose_table(tr("Import demand"), read_demand)

    def _choose_table(self, title: str, reader: Reader) -> None:
        path = file_to_open(self._window, title, table_filter())
        if path:
            self.apply_table(title, reader, path)

    def apply_table(self, title: str, reader: Reader, path: Path) -> None:
        """Make the edit that `reader` finds in the file."""
        self._read(
            path.name,
            lambda project, encoding, _: reader(path, project, encoding),
            lambda read: self._applied(title, path.name, *read),
        )

    def add_tables(self) -> None:
        """Add the lines and trains of some tables to the project's."""
        window = self._window
        title = tr("Add a table")
        paths = files_to_open(window, title, table_filter())
        if not paths:
            return

        def add(other: Project, seen: list[str]) -> None:
            document = self._document
            answer = None
            count = document.worked_out(lambda: doubled_trains(document.project, other))
            if count:
                question = trn(
                    "The project already has {count:,} of these trains.",
                    "The project already has {count:,} of these trains.",
                    count,
                )
                answer = ask(window, question, [tr("Add only the others"), tr("Add them again")])
                if answer is None:
                    return
            compiling = _kernels_for(document.project)

            def grown(progress: Progress) -> tuple[Project, list[str]]:
                compile_in_background(progress, compiling)
                return add_timetable(document.project, other, doubles=answer == 1)

            united, notes = window.tasks.finish(grown, title)
            window.notes.keep(seen)
            self._applied(title, paths[0].name, Replace.by(united), notes)

        self._read_tables(paths, tr("Add"), add)

    def import_trips(self) -> None:
        """Import ridership, after a dialog that shows how the file is read."""
        window = self._window
        path = file_to_open(window, tr("Import ridership"), table_filter())
        if path is None:
            return

        def review(first: TripsPreview) -> None:
            def chosen(
                trips: Ridership, pairing: Mapping[str, str], punctuality: float | None
            ) -> None:
                def prepared(project: Project) -> tuple[Project, Ridership]:
                    settings = replace(project.settings, punctuality=punctuality)
                    project = project.changed(settings=settings)
                    return noting_sources(with_pairing(project, pairing), path), trips

                self._set_trips(path.name, prepared)

            TripsDialog(window, window.tasks, self._document.project, path, first, chosen).open()

        self._read(path.name, partial(first_preview, path), review)

    def use_even_trips(self) -> None:
        """Use made-up riders, for a city with no ridership."""
        self._set_trips(EVEN, lambda project: (project, served_evenly(project)))

    def clear_trips(self) -> None:
        """Take the day's ridership away, with the demand that was derived from it."""
        self._document.change_to(tr("Clear ridership"), with_trips(self._document.project, None))

    def _set_trips(self, name: str, make: Callable[[Project], tuple[Project, Ridership]]) -> None:
        def assign(project: Project, _encoding: str | None, progress: Progress) -> Replace:
            compile_in_background(part(progress, 0, 0.1), ["riders"])
            return Replace.by(with_trips(*make(project), part(progress, 0.1, 1)))

        self._read(name, assign, lambda edit: self._applied(tr("Import ridership"), name, edit, []))
