"""This is the main window: the workspace with its commands, from the start to the close."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMessageBox
from typing_extensions import override

from core.formats.files import Opened
from core.model.values.project import Project
from core.progress import Progress
from core.text import tr
from core.warmup import compile_in_background, needs_compiling
from metrosync_gui.actions.files import FileActions
from metrosync_gui.actions.menus import Menus
from metrosync_gui.next_step import NextStepBar
from metrosync_gui.workspace import Workspace


class Window(Workspace):
    """This is the main window with its commands. With no `project`, it shows the sample network."""

    def __init__(self, project: Project | None = None) -> None:
        super().__init__(project)
        self.files = FileActions(self)
        self.menus = Menus(self, self.files)
        self.next_step = NextStepBar(self, self.menus)
        self.bars.insertWidget(0, self.next_step)
        self.map.station_double_clicked.connect(self.menus.network.edit_station)
        self.map.point_double_clicked.connect(self.menus.network.add_station_at)
        self.setAcceptDrops(True)

    def begin(
        self, paths: Sequence[Path], read: Callable[[Progress], Opened] | None = None
    ) -> None:
        """Do what waits until the window is on screen.

        `read` opens the file as the command line's flags ask.
        """
        if needs_compiling():
            title = tr("Compiling the optimiser; this happens once, and you can edit meanwhile")
            self.tasks.start(compile_in_background, title=title)
        if self.files.offer_recovery():
            self.uncover()
            return
        if read:
            self.files.open_with(read, next(iter(paths), None))
        elif paths:
            self.files.open(*paths, review=False)

    @override
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    @override
    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.files.open(*paths)

    def _finish_exports(self) -> None:
        """Finish an export that is under way, and have its notes read, before the window goes."""
        if any(task.essential for task in self.tasks.running):
            self.tasks.finish_essential()
            for box in self.findChildren(QMessageBox):
                if box.isVisible():
                    box.hide()
                    box.exec()

    @override
    def closeEvent(self, event: QCloseEvent) -> None:
        self._finish_exports()
        if not self.files.may_leave():
            event.ignore()
            return
        self.remember_layout()
        self.hide()
        self.panes.reset()
        self.riders.stop()
        self.tasks.shut_down()
        self.recovery.stop()
        event.accept()
