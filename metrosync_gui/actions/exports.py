"""These are the commands for exports, pictures, printing and the report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QFileDialog

from core.formats.demand import write_demand
from core.formats.files import write_file
from core.formats.like_days import on_like_days, originals
from core.formats.sources import WHOLE_FEED, replaces_source
from core.measures.live.conflict_texts import conflicts_heading, describe, published_conflicts
from core.measures.vehicles.workings import with_blocks
from core.model.values.days import published_view, with_published
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.progress import Progress
from core.text import tr
from metrosync_gui.actions.pages import PagesDialog, View
from metrosync_gui.dialogs.export import SUFFIXES, ExportChoice, ExportDialog
from metrosync_gui.dialogs.publishing import Publication
from metrosync_gui.output.pages import (
    Page,
    picture_kinds,
    print_pages,
    set_up_paper,
    stamped,
    write_pages,
)
from metrosync_gui.output.papers import write_pack
from metrosync_gui.output.report import write_report
from metrosync_gui.widgets.messages import ask, file_to_save, show_notes
from metrosync_gui.workspace import Workspace

_SHOWN_CONFLICTS = 3


def _as_published(
    project: Project, publication: Publication, progress: Progress
) -> tuple[Project, list[str], list[str]]:
    """Return what is to be written, notes on that, and the conflicts of all its days."""
    notes: list[str] = []
    project = published_view(project)
    if publication.blocks:
        project = with_blocks(project)
    if publication.like_days:
        project, notes = on_like_days(project, originals(project, progress))
    return project, notes, published_conflicts(project)


class ExportActions:
    """These are the File menu's commands that write something out."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._document = window.document

    def _written(self, paths: list[Path], notes: list[str] | None = None) -> None:
        wrote = tr("Wrote {files}.", files=", ".join(path.name for path in paths))
        self._window.status.say(wrote)
        if notes:
            show_notes(self._window, wrote, *notes)

    def timetable(self) -> None:
        """Export the timetable, after asking how. A result that is pending is asked about first."""
        if self._window.settle_for_export():
            project = self._document.project
            ExportDialog(self._window, self._window.tasks, project, self.export).open()

    def export(self, choice: ExportChoice) -> None:
        """Ask about conflicts and for a file, and write it."""
        if choice.layout == WHOLE_FEED:
            self._publish(choice.publication)
            return
        live = self._document.live
        project = self._document.project
        first = [describe(live.index, conflict) for conflict in live.conflicts[:_SHOWN_CONFLICTS]]
        if self._despite(len(live.conflicts), first) and (path := self._target(choice)):
            write = partial(
                write_file, project, path, layout=choice.layout, lines=choice.lines, overwrite=True
            )
            self._write(path, lambda progress: write(progress=progress))

    def _publish(self, publication: Publication) -> None:
        document = self._document
        if publication.plans:
            chosen = with_published(document.project, publication.plans)
            document.change_to(tr("Choose the plans to publish"), chosen)
        checking = partial(_as_published, document.project, publication)
        title = tr("Checking the plans to publish")
        project, notes, conflicts = self._window.tasks.finish(checking, title)
        if not self._despite(len(conflicts), conflicts):
            return
        path = self._target(ExportChoice(WHOLE_FEED))
        if path is None:
            return
        id_list = None
        if publication.id_list:
            taken = {other.stem for other in path.parent.glob("*.csv")}
            id_list = path.with_name(unused_id(f"{path.stem}-trip-ids", taken) + ".csv")
            notes.append(tr("The trip ids are listed in {file}", file=id_list.name))
        write = partial(
            write_file,
            project,
            path,
            layout=WHOLE_FEED,
            **vars(publication.validity),
            id_list=id_list,
        )
        self._write(path, lambda progress: write(overwrite=True, progress=progress) + notes)

    def _despite(self, count: int, conflicts: list[str]) -> bool:
        question = "\n".join([conflicts_heading(count), *conflicts[:_SHOWN_CONFLICTS]])
        return not count or ask(self._window, question, [tr("Export anyway")]) is not None

    def _target(self, choice: ExportChoice) -> Path | None:
        suffix = SUFFIXES[choice.layout]
        kinds = {suffix: {".zip": "GTFS", ".xlsx": "Excel"}.get(suffix, "CSV")}
        name = f"{self._document.project.name}-{choice.layout}"
        path = file_to_save(self._window, tr("Export timetable"), name, kinds)
        return path if path and self._may_replace(path, choice.layout, choice.lines) else None

    def _write(self, path: Path, write: Callable[[Progress], list[str] | None]) -> None:
        title = tr("Writing {file}", file=path.name)
        self._window.tasks.start(write, partial(self._written, [path]), title=title, essential=True)

    def _may_replace(self, path: Path, layout: str, lines: tuple[str, ...] | None = None) -> bool:
        if not replaces_source(self._document.project, path, layout, lines):
            return True
        question = tr(
            "The timetable came from {file}, and this export holds less than that file does.",
            file=path.name,
        )
        return ask(self._window, question, [tr("Replace it anyway")], careful=True) is not None

    def demand(self) -> None:
        """Export a table with a row per transfer direction, to fill in."""
        project = self._document.project
        name = f"{project.name}-demand"
        path = file_to_save(self._window, tr("Export demand table"), name, {".csv": "CSV"})
        if path and self._may_replace(path, "demand"):
            write_demand(project, path)
            self._written([path])

    def _pages(self, title: str, ok: str, then: Callable[[list[Page]], None]) -> None:
        """Ask what to put on paper, and hand on its pages."""
        if not self._window.settle_for_export():
            return
        window = self._window
        project = self._document.project
        editor = window.diagram.editor
        view = View(editor.directions, editor.times_in_view(), editor.day(), window.map.emphasis())
        dialog = PagesDialog(window, title, ok, self._document, window.tasks, view)
        dialog.accepted.connect(lambda: then(stamped(project, dialog.pages)))
        dialog.open()

    def pack(self) -> None:
        """Write all the papers of the plan in view into a folder."""
        window = self._window
        if not window.settle_for_export():
            return
        project = self._document.project
        name = QFileDialog.getExistingDirectory(window, tr("Folder for the papers"))
        if not name:
            return
        folder = Path(name)
        question = tr(
            "{folder} has PDF files already. Those with the papers' names are replaced.",
            folder=folder.name,
        )
        has_papers = any(folder.glob("*.pdf"))
        if has_papers and ask(window, question, [tr("Replace them")], careful=True) is None:
            return

        def written(paths: list[Path]) -> None:
            window.status.say(
                tr("Papers written to {folder}: {count}", folder=folder, count=len(paths))
            )

        work = partial(write_pack, project, folder, None)
        window.tasks.start(work, written, title=tr("Writing the papers"), essential=True)

    def picture(self) -> None:
        """Write a paper, a diagram or the map as PDF, SVG or PNG."""

        title = tr("Export a paper or picture")

        def write(pages: list[Page]) -> None:
            name = self._document.project.name
            path = file_to_save(self._window, title, name, picture_kinds(".pdf"))
            if path:
                work = partial(write_pages, path, pages)
                writing = tr("Writing {file}", file=path.name)
                self._window.tasks.start(work, self._written, title=writing, essential=True)

        self._pages(title, tr("Export…"), write)

    def print(self) -> None:
        """Send a paper, a diagram or the map to a printer."""

        def send(pages: list[Page]) -> None:
            printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            set_up_paper(printer)
            dialog = QPrintDialog(printer, self._window)
            dialog.setMinMax(1, len(pages))
            if dialog.exec():
                chosen = pages[max(0, printer.fromPage() - 1) : printer.toPage() or None]
                work = partial(print_pages, printer, chosen)
                self._window.tasks.start(
                    work,
                    title=tr("Printing"),
                    essential=True,
                )
            dialog.deleteLater()

        self._pages(tr("Print"), tr("Print…"), send)

    def report(self) -> None:
        """Write the report of the plan in view."""
        window = self._window
        if not window.settle_for_export():
            return
        project = self._document.project
        path = file_to_save(window, tr("Report"), f"{project.name}-report", {".pdf": "PDF"})
        if path:
            self._write(path, partial(write_report, project, path))
