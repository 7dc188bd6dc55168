"""This dialog carries the edits of the plan in view to other day types."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget
from typing_extensions import override

from core.errors import InputError
from core.formats.like_days import LikeDay, like_days, originals, with_carried
from core.model.values.timetable import Timetable
from core.progress import Progress
from core.text import tr
from metrosync_gui.dialogs.form import PreviewForm
from metrosync_gui.document import Document
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import check_box, row

Found = tuple[dict[str, Timetable], list[LikeDay]]


class LikeDaysDialog(PreviewForm):
    """This form lists what each day type would take of the edits, and the conflicts it would get.

    OK is one undo step.
    """

    def __init__(self, parent: QWidget, document: Document, tasks: Tasks) -> None:
        super().__init__(parent, tasks, tr("Apply to other days with these trains"), tr("Apply"))
        self._document = document
        self._project = document.project
        self._originals: dict[str, Timetable] = {}
        self._found: list[LikeDay] = []
        self.days = QListWidget()
        self.days.setAccessibleName(tr("Day types"))
        self.overwrite = check_box(
            tr("Replace edits that were made there"), tr("Locked trains stay as they are.")
        )
        self.overwrite.toggled.connect(self.choices_changed)
        self.explain(
            tr(
                "This plan's edits go to the plan to publish of each day type that runs the same "
                "trains."
            )
        )
        self.add("", self.days)
        self.add("", self.overwrite)
        self.add("", row(self.summary, self.busy))
        self.resize(640, 320)
        self.choices_changed()

    @override
    def work(self) -> Callable[[Progress], Found]:
        project = self._project
        known = self._originals
        overwrite = self.overwrite.isChecked()

        def find(progress: Progress) -> Found:
            tables = known or originals(project, progress)
            return tables, like_days(project, tables, overwrite)

        return find

    @override
    def show_preview(self, preview: Found) -> None:
        self._originals, self._found = preview
        self.days.clear()
        for day in self._found:
            item = QListWidgetItem(day.sentence(), self.days)
            item.setCheckState(Qt.CheckState.Checked)
        nothing_found = tr("No other day type runs the edited trains at the same times")
        self.summary.setText("" if self._found else nothing_found)
        self.ok_button.setEnabled(bool(self._found))

    @override
    def apply(self) -> None:
        if self._document.project is not self._project:
            raise InputError(
                tr("The timetable has changed meanwhile. Close this, and choose the command again.")
            )
        ticked = (
            day
            for position, day in enumerate(self._found)
            if self.days.item(position).checkState() == Qt.CheckState.Checked
        )
        carried = with_carried(self._project, (day.carried for day in ticked))
        self._document.change_to(self.windowTitle(), carried)
