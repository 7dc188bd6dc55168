"""Exports, pictures, printing and the report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtPrintSupport import QPrintDialog, QPrinter

from core.errors import InputError
from core.formats.demand import write_demand
from core.formats.files import write_file
from core.formats.sources import replaces_source
from core.measures.wording import conflicts_heading, describe
from core.measures.workings import with_blocks
from core.model.clock import format_span
from core.model.names import Names
from core.text import tr
from metrosync_gui.dialogs.export import SUFFIXES, ExportChoice, ExportDialog
from metrosync_gui.dialogs.form import Form
from metrosync_gui.output.departure_sheets import departure_pages
from metrosync_gui.output.drawings import diagram_pages, map_page
from metrosync_gui.output.pages import Page, picture_kinds, print_pages, set_up_paper, write_pages
from metrosync_gui.output.report import Contents, gather, print_report
from metrosync_gui.widgets.fields import Choice
from metrosync_gui.widgets.messages import ask, file_to_save, show_error, show_notes
from metrosync_gui.workspace import Workspace

_SHOWN_CONFLICTS = 3


class ExportActions:
    def __init__(self, window: Workspace) -> None:
        self._window, self._document = window, window.document

    def _written(self, paths: list[Path], notes: list[str] | None = None) -> None:
        self._window.status.say(wrote := tr("Wrote {files}.", files=", ".join(path.name for path in paths)))
        if notes:
            show_notes(self._window, wrote, *notes)

    def timetable(self) -> None:
        if self._window.optimiser.settle_for_export():
            ExportDialog(self._window, self._document.project, self.export).open()

    def export(self, choice: ExportChoice) -> None:
        layout, lines, since, blocks = choice
        window, live, project = self._window, self._document.live, self._document.project
        if live.conflicts:
            text = [conflicts_heading(len(live.conflicts))]
            text += [describe(live.index, conflict) for conflict in live.conflicts[:_SHOWN_CONFLICTS]]
            if ask(window, "\n".join(text), [tr("Export anyway")]) is None:
                return
        suffix = SUFFIXES[layout]
        kinds = {suffix: {".zip": "GTFS", ".xlsx": "Excel"}.get(suffix, "CSV")}
        path = file_to_save(window, tr("Export timetable"), f"{project.name}-{layout}", kinds)
        if path and self._may_replace(path, layout, lines):
            window.tasks.start(
                lambda progress: write_file(
                    with_blocks(project) if blocks else project,
                    path,
                    layout=layout,
                    lines=lines,
                    progress=progress,
                    overwrite=True,
                    since=since,
                ),
                lambda notes: self._written([path], notes),
                title=tr("Writing {file}", file=path.name),
                essential=True,
            )

    def _may_replace(self, path: Path, layout: str, lines: tuple[str, ...] | None = None) -> bool:
        if not replaces_source(self._document.project, path, layout, lines):
            return True
        question = tr("The timetable came from {file}, and this export holds less than that file does.", file=path.name)
        return ask(self._window, question, [tr("Replace it anyway")], careful=True) is not None

    def demand(self) -> None:
        project = self._document.project
        path = file_to_save(self._window, tr("Export demand table"), f"{project.name}-demand", {".csv": "CSV"})
        if path and self._may_replace(path, "demand"):
            write_demand(project, path)
            self._written([path])

    def _pages(self, title: str, ok: str, then: Callable[[list[Page]], None]) -> None:
        window, project = self._window, self._document.project
        editor, document, settings = window.diagram.editor, self._document, project.settings

        def diagram(span: tuple[float, float]) -> list[Page]:
            return diagram_pages(project, document.line, editor.directions, span, hours.value * 3600)

        makers: dict[str, Callable[[], list[Page]]] = {}
        if editor.drawn and len(editor.drawn.trains):
            makers[tr("Diagram: what is in view")] = partial(diagram, tuple(editor.viewRange()[0]))
            for period in settings.chosen_periods:
                makers[tr("Diagram: {period}", period=format_span(period[:2]))] = partial(diagram, period[:2])
            makers[tr("Diagram: the whole day")] = partial(diagram, editor.day())
        diagrams = len(makers)
        makers[tr("Network map")] = lambda: [map_page(project, window.map.emphasis())]
        if station := document.station:
            name = project.network.station(station).name
            here = Names(project.network).stations(name)
            makers[tr("Departure sheets: {station}", station=name)] = partial(departure_pages, project, here)
        makers[tr("Departure sheets: this line")] = partial(departure_pages, project, line=document.line)
        makers[tr("Departure sheets: all stations")] = partial(departure_pages, project)
        what = Choice({name: name for name in makers})
        hours = Choice({count: tr("{count} h", count=count) for count in (1, 2, 3, 4, 6, 12)}, 3)
        what.currentIndexChanged.connect(lambda row: hours.setEnabled(row < diagrams))
        pages: list[Page] = []
        form = Form(window, title, lambda: pages.extend(makers[what.value]()), ok=ok)
        form.add(tr("Show"), what)
        form.add(tr("At most, on a page"), hours)
        form.accepted.connect(lambda: then(pages))
        form.open()

    def picture(self) -> None:
        def write(pages: list[Page]) -> None:
            if path := file_to_save(
                self._window, tr("Export picture"), self._document.project.name, picture_kinds(".pdf")
            ):
                self._window.tasks.start(
                    lambda progress: write_pages(path, pages, progress),
                    self._written,
                    title=tr("Writing {file}", file=path.name),
                    essential=True,
                )

        self._pages(tr("Export picture"), tr("Export…"), write)

    def print(self) -> None:
        def send(pages: list[Page]) -> None:
            printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            set_up_paper(printer)
            dialog = QPrintDialog(printer, self._window)
            dialog.setMinMax(1, len(pages))
            if dialog.exec():
                chosen = pages[max(0, printer.fromPage() - 1) : printer.toPage() or None]
                self._window.tasks.start(
                    lambda progress: print_pages(printer, chosen, progress), title=tr("Printing"), essential=True
                )
            dialog.deleteLater()

        self._pages(tr("Print"), tr("Print…"), send)

    def report(self) -> None:
        window, project = self._window, self._document.project
        if (path := file_to_save(window, tr("Report"), f"{project.name}-report", {".pdf": "PDF"})) is None:
            return

        def lay_out(contents: Contents) -> None:
            try:
                print_report(project, contents, path)
                self._written([path])
            except InputError as error:
                show_error(window, error)

        window.tasks.start(
            lambda progress: gather(project, progress), lay_out, title=tr("Preparing the report"), essential=True
        )
