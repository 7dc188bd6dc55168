"""These controls set what a run is to aim for, and within which limits."""

from dataclasses import replace

from PySide6.QtWidgets import QLayout, QMenu, QPushButton, QWidget, QWidgetAction

from core.formats.limits import MAX_TRAINS
from core.model.editing.edits import Replace
from core.model.values.clock import DAY
from core.search.params import DEFAULT_SECONDS, Params
from core.text import tr, trn
from metrosync_gui.dialogs.search import AdvancedDialog, LinesDialog
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, boxed, button, check_box, column, number, row, tip

_HEADWAY_SHARES = (0.2, 0.1)
_PATTERN = "pattern"


class SearchControls(QWidget):
    """These controls set what a run is to aim for, and within which limits."""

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
        self.seconds = number(int(DEFAULT_SECONDS), 1, DAY)
        self.max_changes = number(0, 0, MAX_TRAINS, "")
        self.max_changes.setSpecialValueText(tr("any"))
        self.robust = check_box(
            tr("Allow for everyday delays"),
            tr(
                "Wins the syncs that hold on an ordinary day, with its small delays and riders' "
                "own walking speeds. It shortens no running time or dwell."
            ),
        )
        self.headways = Choice().narrow(10)
        self.headways.setToolTip(
            tip(
                tr(
                    "How much the gaps between trains may change. With the pattern kept, all "
                    "trains of a direction but the first and the last move alike, so that a "
                    "clock-face timetable stays one."
                )
            )
        )
        self._aim_is_chosen = False  # by the user, so that it is no longer ours to set
        self.objective.currentIndexChanged.connect(self._aim_chosen)
        self.whole_trains = check_box(
            tr("Whole trains only"),
            tr("Trains are shifted whole, and keep their running times and dwells."),
        )
        self._lines = button("", self._choose_lines)
        advanced = button(tr("Advanced…"), self._show_advanced)
        self.headways.currentIndexChanged.connect(self._headways_chosen)
        self._changes_row = boxed(row(tr("Trains that may change"), self.max_changes))
        dialogs = row(self._lines, advanced)
        options = column(self._changes_row, self.whole_trains, self.robust, dialogs, margin=8)
        self.options_button = self._folded(options)
        self.max_changes.valueChanged.connect(self._count_options)
        for box in (self.whole_trains, self.robust):
            box.toggled.connect(self._count_options)
        for opener in (self._lines, advanced):
            opener.clicked.connect(self.options_button.menu().close)
        choices = column(
            row(tr("Aim"), self.objective, self.seconds),
            row(tr("Headways"), self.headways, self.options_button),
        )
        self.choices = boxed(choices)
        self.start_row = row()  # for the panel's buttons
        layout = column(self.choices, self.start_row)
        self.setLayout(layout)
        for each in (layout, choices):
            each.setSpacing(3)
        self.seconds.setAccessibleName(tr("How long to search"))
        self.seconds.setToolTip(tip(tr("How long to search")))
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _choose_lines(self) -> None:
        LinesDialog(self, self._document.project.network, self._params, self.set_params).open()

    def _show_advanced(self) -> None:
        AdvancedDialog(self, self._params, self.set_params).open()

    def _folded(self, options: QLayout) -> QPushButton:
        """Return a button that unfolds the rarer options."""
        menu = QMenu(self)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(boxed(options))
        menu.addAction(holder)
        opener = QPushButton(autoDefault=False)
        opener.setMenu(menu)
        return opener

    def _count_options(self) -> None:
        """Show on the button how many options are set, so that a folded one is not forgotten."""
        params = self._params
        keeps_pattern = self._document.project.settings.keep_pattern
        are_set = (
            bool(self.max_changes.value()) and not keeps_pattern,
            self.whole_trains.isChecked(),
            self.robust.isChecked() and params.method != "exact",
            params.lines is not None,
            replace(params, lines=None) != Params(),
        )
        count = sum(are_set)
        self.options_button.setText(tr("Options") + (f" ({count})" if count else ""))

    def set_params(self, params: Params) -> None:
        """Set the parameters that have no field here, such as the method."""
        self._params = params
        self._changed(Change.STRUCTURE)

    def _aim_chosen(self) -> None:
        self._aim_is_chosen = True

    def _offer_aim(self) -> None:
        """Offer the aim that suits the project, unless the user has chosen one.

        With real riders that is their journeys, which saves them several times what syncs do.
        """
        trips = self._document.project.trips
        has_riders = trips is not None and not trips.made_up and self._params.method != "exact"
        if not self._aim_is_chosen:
            self.objective.show_value("journey" if has_riders else "syncs")

    def _show_headways(self) -> None:
        settings = self._document.project.settings
        share = settings.rules.headway_change
        shares = sorted({*_HEADWAY_SHARES, *([] if share is None else [share])}, reverse=True)
        names: dict[object, str] = {None: tr("Free")}
        names |= {each: tr("Within {share:.0%}", share=each) for each in shares}
        names[_PATTERN] = tr("Keep the pattern")
        self.headways.offer(names, _PATTERN if settings.keep_pattern else share)

    def _headways_chosen(self) -> None:
        keeps_pattern = self.headways.value == _PATTERN
        share = None if keeps_pattern else self.headways.value
        settings = self._document.project.settings.with_rules(headway_change=share)
        settings = replace(settings, keep_pattern=keeps_pattern)
        self._document.apply(tr("Change rules"), Replace(settings=settings))

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._params = replace(self._params, lines=None)
        if change >= Change.STRUCTURE:
            params = self._params
            pattern = self._document.project.settings.keep_pattern
            self._show_headways()
            self._offer_aim()
            for option, applies in (
                (self._changes_row, not pattern),
                (self.seconds, not params.iterations),
                (self.robust, params.method != "exact"),
            ):
                option.setEnabled(applies)
                option.setVisible(applies)
            self._count_options()
            if params.lines is None:
                self._lines.setText(tr("All lines…"))
            else:
                self._lines.setText(trn("{count} line…", "{count} lines…", len(params.lines)))

    def params(self) -> Params:
        """Return the parameters for a run.

        Raises InputError for choices that do not go together.
        """
        project = self._document.project
        params = self._params
        lines = params.lines
        if lines:
            lines = tuple(line for line in lines if line in project.network.line_index)
        max_changes = 0 if project.settings.keep_pattern else self.max_changes.value()
        return replace(
            params,
            objective=self.objective.value,
            time_limit=None if params.iterations else self.seconds.value(),
            lines=lines,
            robust=self.robust.isChecked() and params.method != "exact",
            max_changes=max_changes or None,
            whole_trains=self.whole_trains.isChecked(),
        )
