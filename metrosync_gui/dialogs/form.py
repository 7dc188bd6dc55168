"""A dialog of labelled fields."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QMessageBox, QWidget

from core.errors import InputError
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import column, label


class Form(QDialog):
    """OK calls `apply`. If that raises InputError, the dialog stays open with the cause, and what was typed is kept."""

    def __init__(self, parent: QWidget, title: str, apply: Callable[[], object] | None = None, ok: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self.on_ok = apply
        self.form, self.error = QFormLayout(), label(wrap=True)
        self.error.setStyleSheet(f"color: {theme().bad}")
        self.error.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.ok_button = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        if ok:
            self.ok_button.setText(ok)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(self.form, self.error, self.buttons, margin=10))
        self._withdrawn = False

    def withdraw(self) -> None:
        """Close for good: the project that the dialog was made for is gone."""
        self._withdrawn = True
        self.reject()

    def add(self, name: str, field: QWidget | QLayout) -> None:
        """With no name, the field takes the whole width."""
        if name:
            self.form.addRow(name, field)
        else:
            self.form.addRow(field)

    def explain(self, text: str) -> None:
        self.form.addRow(label(text, wrap=True))

    def complain(self, error: object) -> None:
        self.error.setText(str(error))
        self.error.setVisible(bool(str(error)))

    def apply(self) -> None:
        if self.on_ok:
            self.on_ok()

    def accept(self) -> None:
        if self._withdrawn:
            return
        try:
            self.apply()
        except InputError as error:
            self.complain(error)
        else:
            super().accept()


def open_forms(window: QWidget) -> list[Form]:
    """The window's dialogs that are on screen."""
    return [form for form in window.findChildren(Form) if form.isVisible()]


def once_free(window: QWidget, act: Callable[[], object]) -> None:
    """Act at once or, if the user is in a dialog or a question, when that is closed. What they typed is not lost."""
    asking = [
        box for box in window.findChildren(QMessageBox) if box.isVisible() and box.icon() == QMessageBox.Icon.Question
    ]
    if dialogs := [*open_forms(window), *asking]:
        dialogs[0].finished.connect(lambda: QTimer.singleShot(0, window, lambda: once_free(window, act)))
    else:
        act()
