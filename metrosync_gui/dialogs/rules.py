"""This dialog sets how syncs are counted, and every rule, for the network and per line."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGroupBox,
    QLayout,
    QSpinBox,
    QWidget,
)
from typing_extensions import override

from core.analysis.settings import count_names, rule_names, rule_text, trend_names
from core.errors import InputError
from core.formats.limits import MAX_TRAINS
from core.model.editing.edits import Replace
from core.model.values.clock import HOUR, MAX_TIME, format_span, parse_span
from core.model.values.settings import (
    ANY_TIME,
    MAX_SECONDS,
    MAX_WALK_SPREAD,
    STEPS,
    Rules,
    Settings,
)
from core.search.unmet import check_settings
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Document
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import (
    Choice,
    PunctualityField,
    boxed,
    button,
    column,
    label,
    number,
    row,
    tip,
)
from metrosync_gui.widgets.messages import show_notes

_RULES_IN_FIRST_HALF = 9  # of the dialog's two columns


class Field(NamedTuple):
    """This is the widget for one setting, with how to read it and how to fill it."""

    widget: QWidget
    read: Callable[[], Any]
    fill: Callable[[Any], object]


def _optional(off: str, most: int, suffix: str = " s", unit: int = 1) -> Field:
    box = number(0, -1, most, suffix)
    box.setSpecialValueText(off)

    def read() -> float | None:
        if box.value() < 0:
            return None
        return box.value() / unit if unit > 1 else box.value()

    def fill(value: float | None) -> None:
        box.setValue(-1 if value is None else round(value * unit))

    return Field(box, read, fill)


def _window() -> Field:
    named = {tr("as published"): None, tr("any time"): ANY_TIME}
    box = QComboBox()
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.addItems([*named, format_span((5 * HOUR, 5 * HOUR + 600))])

    def fill(value: tuple[int, int] | None) -> None:
        names = {window: name for name, window in named.items()}
        box.setEditText(names.get(value) or format_span(value or ANY_TIME))

    def read() -> tuple[int, int] | None:
        text = box.currentText()
        return named[text] if text in named else parse_span(text)

    return Field(box, read, fill)


def _field(rule: str) -> Field:
    if rule in ("first_train", "last_train"):
        return _window()
    if rule == "turnaround":
        return _optional(tr("off"), MAX_SECONDS)
    if rule in ("efficiency_floor", "headway_change"):
        return _optional(tr("off"), 100, " %", 100)
    if rule == "max_vehicles":
        return _optional(tr("off"), MAX_TRAINS, "")
    if rule in ("trend", "step"):
        choice = Choice(trend_names() if rule == "trend" else {step: f"{step} s" for step in STEPS})
        return Field(choice, lambda: choice.value, choice.choose)
    if rule in ("regularity", "one_profile"):
        check = QCheckBox()
        return Field(check, check.isChecked, check.setChecked)
    box = number(0, 0, MAX_TIME if rule == "headway_max" else MAX_SECONDS)
    return Field(box, box.value, box.setValue)


class RulesDialog(Form):
    """This form sets how syncs are counted, and every rule. OK is one undo step."""

    def __init__(self, parent: QWidget, document: Document, tasks: Tasks) -> None:
        super().__init__(parent, tr("Rules and counting"))
        self._document = document
        self._tasks = tasks
        self._settings = document.project.settings
        self._line = ""
        self.add("", self._counting())
        self.add("", self._ordinary_day())
        self.add("", self._rules())
        self.add("", self._presets())
        self._reset(self._settings)

    def _counting(self) -> QGroupBox:
        self.count = Choice(count_names())
        self.least = number(0, 0, MAX_SECONDS)
        self.most = number(0, 0, MAX_SECONDS)
        self.least.setAccessibleName(tr("Shortest wait"))
        self.most.setAccessibleName(tr("Longest wait"))
        self._walk = _optional(tr("by distance"), MAX_SECONDS)
        hint = tr("The walking time of transfers that have none of their own")
        self._walk.widget.setToolTip(tip(hint))
        window = tr("Wait window"), self.least, "–", self.most
        count = tr("Count"), self.count
        walks = tr("Unknown walks"), self._walk.widget
        box = QGroupBox(tr("What counts as a sync"))
        box.setLayout(row(*window, *count, *walks, None, margin=6))
        return box

    def _rules(self) -> QGroupBox:
        lines = {line.id: line.name for line in self._document.project.network.lines}
        self.scope = Choice({"": tr("The whole network")} | lines).narrow(24)
        self.scope.currentIndexChanged.connect(self._rescope)
        self.fields = {rule: _field(rule) for rule in rule_names()}
        self._labels = {rule: label(name) for rule, (name, _) in rule_names().items()}
        halves = QFormLayout(), QFormLayout()
        for position, (rule, field) in enumerate(self.fields.items()):
            self._labels[rule].setBuddy(field.widget)
            field.widget.setAccessibleName(self._labels[rule].text())
            halves[position >= _RULES_IN_FIRST_HALF].addRow(self._labels[rule], field.widget)
        self._inherit = button(tr("Use the network's"), self._show_network_rules)
        both = row(*halves)
        both.setSpacing(24)
        for half in halves:
            half.setSpacing(6)
        note = tr(
            "A rule that the baseline already breaks is widened to admit it, and no further. "
            "A line's own rules are bold."
        )
        heading = row(tr("Rules for"), self.scope, self._inherit, None)
        box = QGroupBox(tr("Rules"))
        box.setLayout(column(heading, both, label(note), margin=6))
        return box

    def _presets(self) -> QLayout:
        hint = tr(
            "Every pair within 20 minutes, the same running times for all trains, three in "
            "five changing riders synced, and headways free to get uneven"
        )
        self.paper_button = button(tr("The paper's preset"), self._take_paper_preset, hint)
        defaults = button(tr("Defaults"), self._take_defaults)
        check = button(tr("Check against the timetable…"), self._check)
        return row(self.paper_button, defaults, check, None)

    def _show_network_rules(self) -> None:
        self._show_rules(self._settings.rules)

    def _take_paper_preset(self) -> None:
        self._reset(self._settings.with_paper_preset())

    def _take_defaults(self) -> None:
        """Go back to the defaults in all that this dialog shows."""
        old = self._settings
        self._reset(Settings(period=old.period, periods=old.periods, keep_pattern=old.keep_pattern))

    def _ordinary_day(self) -> QGroupBox:
        self.walk_spread = number(0, 0, round(100 * MAX_WALK_SPREAD), " %")
        self.walk_spread.setToolTip(
            tip(tr("Two riders in three walk within this share of the stated time"))
        )
        self.delay_chance = number(0, 0, 100, " %")
        self.mean_delay = number(0, 0, 600)
        box = QGroupBox(tr("An ordinary day, for the expected figures"))
        paces = (tr("Spread of walking speeds"), self.walk_spread)
        delays = (tr("Departures held up"), self.delay_chance)
        self.punctuality = PunctualityField()
        # These two describe the delays only for as long as the punctuality is not known.
        made_up = boxed(row(*delays, tr("Mean delay"), self.mean_delay))
        self.punctuality.valueChanged.connect(lambda value: made_up.setVisible(not value))
        box.setLayout(row(tr("Punctuality"), self.punctuality, *paces, made_up, None, margin=6))
        return box

    def _with_ordinary_day(self, settings: Settings) -> Settings:
        """Return the settings with the ordinary day as it is typed.

        A value that is finer than its field stays, unless the field was changed.
        """

        def typed(field: QSpinBox, old: float, unit: int) -> float:
            return old if round(old * unit) == field.value() else field.value() / unit

        old = settings.delays
        delays = replace(
            old,
            chance=typed(self.delay_chance, old.chance, 100),
            mean=typed(self.mean_delay, old.mean, 1),
        )
        return replace(
            settings,
            walk_spread=typed(self.walk_spread, settings.walk_spread, 100),
            delays=delays,
            punctuality=self.punctuality.punctuality,
        )

    def _reset(self, settings: Settings) -> None:
        self._settings = settings
        self.count.choose(settings.count)
        self.least.setValue(settings.wait_window[0])
        self.most.setValue(settings.wait_window[1])
        self._walk.fill(settings.walk)
        self.walk_spread.setValue(round(100 * settings.walk_spread))
        self.punctuality.show_punctuality(settings.punctuality)
        self.delay_chance.setValue(round(100 * settings.delays.chance))
        self.mean_delay.setValue(round(settings.delays.mean))
        self._show_rules(settings.rules_for(self._line))

    def _show_rules(self, rules: Rules) -> None:
        self._inherit.setEnabled(bool(self._line))
        for rule, (widget, _, fill) in self.fields.items():
            value = getattr(rules, rule)
            network = getattr(self._settings.rules, rule)
            fill(value)
            font = self._labels[rule].font()
            font.setBold(value != network)
            self._labels[rule].setFont(font)
            inherited = []
            if self._line:
                inherited.append(tr("The network has: {value}", value=rule_text(rule, network)))
            widget.setToolTip(tip("\n".join([rule_names()[rule][1], *inherited])))
        has_one_trend = bool(self._line) or len(self._settings.planned) == 1
        self.fields["trend"].widget.setEnabled(has_one_trend)

    def _collect(self) -> Settings:
        settings = self._settings
        values = {rule: field.read() for rule, field in self.fields.items()}
        if values["headway_max"] < values["headway_min"]:
            raise InputError(tr("The longest headway must not be below the shortest"))
        if self._line:
            own = {
                rule: value
                for rule, value in values.items()
                if value != getattr(settings.rules, rule)
            }
            by_line = {**settings.line_rules, self._line: own}
            line_rules = {line: rules for line, rules in by_line.items() if rules}
            settings = replace(settings, line_rules=line_rules)
        else:
            settings = settings.with_rules(**values)
        self._settings = replace(
            self._with_ordinary_day(settings),
            count=self.count.value,
            wait_window=(self.least.value(), self.most.value()),
            walk=self._walk.read(),
        )
        self.complain("")
        return self._settings

    def _rescope(self) -> None:
        try:
            self._collect()
        except InputError as error:
            self.complain(error)
            self.scope.show_value(self._line)
            return
        self._line = self.scope.value
        self._show_rules(self._settings.rules_for(self._line))

    def _check(self) -> None:
        try:
            project = self._document.project.changed(settings=self._collect())
        except InputError as error:
            self.complain(error)
            return

        def checked(notes: list[str]) -> None:
            show_notes(self, *notes or [tr("The baseline meets every rule as set.")])

        task = self._tasks.start(lambda _: check_settings(project), checked)
        self.finished.connect(task.cancel)

    @override
    def apply(self) -> None:
        self._document.apply(tr("Change rules"), Replace(settings=self._collect()))
