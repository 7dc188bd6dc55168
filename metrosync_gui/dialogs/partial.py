"""This dialog accepts a result for some lines only."""

from collections.abc import Callable, Collection

from PySide6.QtWidgets import QPlainTextEdit, QWidget
from typing_extensions import override

from core.analysis.figures import changed_sentence, figure_table
from core.analysis.finding import Finding
from core.measures.live.conflict_texts import conflicts_heading
from core.model.values.project import Project
from core.progress import Progress
from core.riders.figures import evaluate
from core.search.proposal import Proposal
from core.text import tr
from metrosync_gui.dialogs.choosing import LinePicker
from metrosync_gui.dialogs.form import PreviewForm
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import column, row
from metrosync_gui.widgets.tables import Rows, TableView

Lines = Collection[str] | None


class PartialDialog(PreviewForm):
    """This form accepts a result for the ticked lines alone, with their figures and conflicts."""

    def __init__(
        self,
        parent: QWidget,
        project: Project,
        tasks: Tasks,
        proposal: Proposal,
        done: Callable[[Lines], None],
    ) -> None:
        super().__init__(parent, tasks, tr("Accept for some lines"), tr("Accept"))
        self._project = project
        self._proposal = proposal
        self._rows = Rows()
        self.picker = LinePicker(project.network)
        self._table = TableView(self._rows, tr("Figures"))
        self.conflicts = QPlainTextEdit(readOnly=True)
        self.picker.list.itemChanged.connect(self.choices_changed)
        self.picker.setMaximumWidth(240)
        self.conflicts.setMaximumHeight(90)
        self.on_ok = lambda: done(self.picker.value)
        outcome = column(self._table, row(self.summary, self.busy), self.conflicts)
        self.add("", row(self.picker, outcome))
        self.resize(820, 480)
        self.choices_changed()

    @override
    def work(self) -> Callable[[Progress], tuple[Finding, list[str], str]]:
        project = self._project
        proposal = self._proposal
        lines = self.picker.value

        def judge(progress: Progress) -> tuple[Finding, list[str], str]:
            edit, _, conflicts = proposal.checked(project, lines)
            changed = edit.apply(project)
            count = int(project.timetable.retimed(changed.timetable.times).sum())
            progress(0.5)
            text = changed_sentence(count)
            return figure_table(evaluate(project), evaluate(changed)), conflicts, text

        return judge

    @override
    def show_preview(self, preview: tuple[Finding, list[str], str]) -> None:
        table, conflicts, changed = preview
        self._rows.show(table.columns, table.rows)
        self._table.fit_columns()
        self.summary.setText(changed)
        if conflicts:
            self.conflicts.setPlainText("\n".join([conflicts_heading(len(conflicts)), *conflicts]))
        else:
            self.conflicts.setPlainText(tr("The changes break no rule."))
