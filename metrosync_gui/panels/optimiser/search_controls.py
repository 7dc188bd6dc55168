"""What a run is to aim for, and within which limits."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from core.formats.limits import MAX_TRAINS
from core.model.edits import Replace
from core.search.params import DEFAULT_SECONDS, Params
from core.text import tr, trn
from metrosync_gui.dialogs.search import AdvancedDialog, LinesDialog
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, button, check_box, column, number, row, tip


class SearchControls(QWidget):
    """The left part of the Optimiser tab."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._params = Params()  # what the dialogs set
        self.objective = Choice(
            {
                "syncs": tr("Most syncs"),
                "journey": tr("Shortest journeys"),
                "passengers": tr("Most passengers synced"),
                "wait": tr("Shortest transfer wait"),
            }
        )
        self.seconds, self.max_changes = number(int(DEFAULT_SECONDS), 1, 86_400), number(0, 0, MAX_TRAINS, "")
        self.max_changes.setSpecialValueText(tr("any"))
        self.robust = check_box(
            tr("Allow for everyday delays"),
            tr(
                "Wins the syncs that hold on an ordinary day, with its small delays and riders' own paces. "
                "It shortens no running time or dwell."
            ),
        )
        self.keep_pattern = check_box(
            tr("Keep the pattern"),
            tr("All of a service's movable trains change alike, so that a clock-face timetable stays one."),
        )
        self.whole_trains = check_box(
            tr("Whole trains only"), tr("Trains are shifted whole, and keep their running times and dwells.")
        )
        self._lines = button(
            "", lambda: LinesDialog(self, document.project.network, self._params, self.set_params).open()
        )
        advanced = button(tr("Advanced…"), lambda: AdvancedDialog(self, self._params, self.set_params).open())
        self.keep_pattern.clicked.connect(self._pattern_clicked)
        layout = column(
            row(tr("Aim"), self.objective, self.seconds),
            row(tr("Trains that may change"), self.max_changes),
            row(self.keep_pattern, self.whole_trains),
            self.robust,
            row(self._lines, advanced),
        )
        self.setLayout(layout)
        layout.setSpacing(3)
        self.seconds.setAccessibleName(tr("How long to search"))
        self.seconds.setToolTip(tip(tr("How long to search")))
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def set_params(self, params: Params) -> None:
        """Those that have no field here, such as the method."""
        self._params = params
        self._changed(Change.STRUCTURE)

    def _pattern_clicked(self, on: bool) -> None:
        self._document.apply(
            tr("Keep the pattern"), Replace(settings=replace(self._document.project.settings, keep_pattern=on))
        )

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._params = replace(self._params, lines=None)
        if change >= Change.STRUCTURE:
            params, pattern = self._params, self._document.project.settings.keep_pattern
            self.keep_pattern.setChecked(pattern)
            self.max_changes.setEnabled(not pattern)
            self.seconds.setEnabled(not params.iterations)
            self.robust.setEnabled(params.method != "exact")
            self._lines.setText(
                tr("All lines…") if params.lines is None else trn("{count} line…", "{count} lines…", len(params.lines))
            )

    def params(self) -> Params:
        """Raises InputError for choices that do not go together."""
        project, params = self._document.project, self._params
        return replace(
            params,
            objective=self.objective.value,
            time_limit=None if params.iterations else self.seconds.value(),
            lines=params.lines and tuple(line for line in params.lines if line in project.network.line_index),
            robust=self.robust.isChecked() and params.method != "exact",
            max_changes=None if project.settings.keep_pattern else self.max_changes.value() or None,
            whole_trains=self.whole_trains.isChecked(),
        )
