"""These make input fields and layouts, in a line each."""

import html
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QDate, QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QCompleter,
    QDateEdit,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)
from typing_extensions import override

from core.model.values.clock import format_minute, parse_time
from core.text import tr


def tip(text: str) -> str:
    """Return a tooltip that wraps, and shows `text` as it is."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>"


def label(text: str = "", wrap: bool = False) -> QLabel:
    """Return a label that shows plain text, as that may be the user's."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    return widget


class ElidedLabel(QLabel):
    """This is one line of plain text, cut short where it has no room. Its tooltip has it all."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    @override
    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(tip(text))

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            fitted = self.fontMetrics().elidedText(
                self.text(), Qt.TextElideMode.ElideRight, self.width()
            )
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, fitted)


def name_for_readers(field: QWidget | QLayout, name: str) -> None:
    """Give a field, or the fields of a layout, an accessible name if they have none."""
    if isinstance(field, QLayout):
        for item in map(field.itemAt, range(field.count())):
            inner = (item.widget() or item.layout()) if item else None
            if inner is not None:
                name_for_readers(inner, name)
    elif not field.accessibleName() and not isinstance(field, QAbstractButton | QLabel):
        field.setAccessibleName(name)
        own = field.layout()
        if own:
            name_for_readers(own, name)


def button(text: str, clicked: Callable[[], object], hint: str = "") -> QPushButton:
    """Return a button, which is never a dialog's default."""
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setToolTip(tip(hint) if hint else "")
    widget.clicked.connect(lambda: clicked())
    return widget


def check_box(text: str, hint: str) -> QCheckBox:
    """Return a check box with a tooltip."""
    widget = QCheckBox(text)
    widget.setToolTip(tip(hint))
    return widget


def tick(is_on: object) -> Qt.CheckState:
    """Return the state of a tick box that is on or off."""
    return Qt.CheckState.Checked if is_on else Qt.CheckState.Unchecked


def date_field(date: str) -> QDateEdit:
    """Return a field for a date, set from YYYY-MM-DD."""
    widget = QDateEdit(QDate.fromString(date, Qt.DateFormat.ISODate))
    widget.setCalendarPopup(True)
    widget.setDisplayFormat("ddd yyyy-MM-dd")
    return widget


def number(value: int, least: int, most: int, suffix: str = " s") -> QSpinBox:
    """Return a box for a whole number."""
    widget = QSpinBox()
    widget.setRange(least, most)
    widget.setValue(value)
    widget.setSuffix(suffix)
    widget.setKeyboardTracking(False)
    return widget


class Choice(QComboBox):
    """This box chooses one of some values, each of which has a name."""

    def __init__(self, names: Mapping[Any, str] | None = None, value: Any = None) -> None:
        super().__init__()
        self.setMaxVisibleItems(20)
        self.offer(names or {}, value)

    def offer(self, names: Mapping[Any, str], value: Any = None) -> None:
        """Offer these values, with one chosen. There is no signal."""
        with QSignalBlocker(self):
            self._values = list(names)
            if [self.itemText(row) for row in range(self.count())] != list(names.values()):
                self.clear()
                self.addItems(list(names.values()))
        self.show_value(value)

    def show_value(self, value: Any) -> None:
        """Show a value as chosen, without a signal."""
        with QSignalBlocker(self):
            self.setCurrentIndex(self._values.index(value) if value in self._values else 0)

    def choose(self, value: Any) -> None:
        """Choose a value, as the user would."""
        self.setCurrentIndex(self._values.index(value))

    @property
    def value(self) -> Any:
        """Return the chosen value."""
        return self._values[self.currentIndex()] if self._values else None

    def narrow(self, letters: int) -> "Choice":
        """Keep long names from widening the window."""
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        return self

    @override
    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()


class TimeField(QLineEdit):
    """This field holds a time of day, as people type it."""

    def __init__(self, seconds: int | None, blank: str = "") -> None:
        """Show a time in seconds. `blank` says what it means to leave the field empty."""
        super().__init__("" if seconds is None else format_minute(seconds), placeholderText=blank)
        self.setMaximumWidth(self.fontMetrics().horizontalAdvance("00:00:0000"))
        self.setToolTip(tip(past_midnight()))

    @property
    def value(self) -> int:
        """Return the time, in seconds. Raises InputError if it is no time."""
        return parse_time(self.text())

    @property
    def value_or_none(self) -> int | None:
        """Return the time in seconds, or None if the field is empty."""
        return self.value if self.text().strip() else None


def past_midnight() -> str:
    """Return the hint on times after 24:00."""
    return tr(
        "Times count on past 24:00 for trains of the same service day: 24:30 is half past midnight."
    )


def complete_with(field: QLineEdit, names: Iterable[str]) -> None:
    """Offer these names while the user types."""
    completer = QCompleter(sorted(set(names)), field)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    old = field.completer()
    if old:
        old.deleteLater()
    field.setCompleter(completer)


# Text makes a label, which names the next field, and None a stretch.
Item = QWidget | QLayout | str | None


def _fill(layout: QBoxLayout, items: Iterable[Item], margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for before, item in pairwise((None, *items)):
        if isinstance(before, str) and isinstance(item, QWidget):
            name_for_readers(item, before)
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(label(item) if isinstance(item, str) else item)


def row(*items: Item, margin: int = 0) -> QHBoxLayout:
    """Return a layout from left to right."""
    layout = QHBoxLayout()
    _fill(layout, items, margin)
    return layout


def column(*items: Item, margin: int = 0) -> QVBoxLayout:
    """Return a layout from top to bottom."""
    layout = QVBoxLayout()
    _fill(layout, items, margin)
    return layout


def boxed(layout: QLayout) -> QWidget:
    """Return a layout as a widget, so that it can be hidden."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class PunctualityField(QSpinBox):
    """This field holds the share of departures within a minute, which may be left unknown."""

    def __init__(self) -> None:
        super().__init__(minimum=0, maximum=100, suffix=" %")
        self.setSpecialValueText(tr("not known"))
        self.setToolTip(
            tip(
                tr(
                    "How many departures are within a minute of plan. Driverless metros reach "
                    "100%, suburban lines about 75%, and metros that are driven by hand about "
                    "60%. The fewer, the less a plan can save."
                )
            )
        )
        self._given: float | None = None

    def show_punctuality(self, punctuality: float | None) -> None:
        """Show a percentage, or None."""
        self._given = punctuality
        self.setValue(round(punctuality or 0))

    @property
    def punctuality(self) -> float | None:
        """Return the punctuality in per cent.

        One that is finer than the field stays, unless the field was changed.
        """
        return self._given if round(self._given or 0) == self.value() else self.value() or None
