"""This is a dialog of labelled fields."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLayout,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QWidget,
)
from typing_extensions import override

from core.errors import InputError
from core.progress import Progress
from metrosync_gui.latest import LatestTask
from metrosync_gui.tasks import Tasks
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import column, label, name_for_readers
from metrosync_gui.widgets.messages import without_flags

_SETTLE_MS = 300


def _fields(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if widget := item.widget():
            yield widget
        elif inner := item.layout():
            yield from _fields(inner)


def _takes_keys(field: QWidget) -> bool:
    is_usable = field.isEnabled() and not field.isHidden() and not isinstance(field, QPushButton)
    return is_usable and bool(field.focusPolicy() & Qt.FocusPolicy.TabFocus)


class Form(QDialog):
    """This is a dialog of labelled fields, whose OK calls `apply`.

    If that raises InputError, the dialog stays open with the cause, and what was typed is kept.
    """

    def __init__(
        self, parent: QWidget, title: str, apply: Callable[[], object] | None = None, ok: str = ""
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self.on_ok = apply
        self.form = QFormLayout()
        self.error = label(wrap=True)
        self.error.setStyleSheet(f"color: {theme().bad}")
        self.error.hide()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.ok_button = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        if ok:
            self.ok_button.setText(ok)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(self.form, self.error, self.buttons, margin=10))
        self._withdrawn = False

    @override
    def showEvent(self, event: QShowEvent) -> None:
        """Give the keyboard to the first field.

        Qt would give it to the buttons, which were made first.
        """
        super().showEvent(event)
        if event.spontaneous():
            return
        chosen = self.focusWidget()
        if chosen is None or self.buttons.isAncestorOf(chosen):
            first = next(filter(_takes_keys, _fields(self.form)), self.buttons)
            first.setFocus(Qt.FocusReason.TabFocusReason)
        self.activateWindow()

    def withdraw(self) -> None:
        """Close for good: the project that the dialog was made for is gone."""
        self._withdrawn = True
        self.reject()

    def add(self, name: str, field: QWidget | QLayout) -> None:
        """Add a field under a name. With no name, the field takes the whole width."""
        name_for_readers(field, name or self.windowTitle())
        if name:
            self.form.addRow(name, field)
        else:
            self.form.addRow(field)

    def explain(self, text: str) -> None:
        """Add a paragraph of explanation to the form."""
        self.form.addRow(label(text, wrap=True))

    def complain(self, error: object) -> None:
        """Show the cause in the dialog. An empty one takes that away."""
        self.error.setText(without_flags(error))
        self.error.setVisible(bool(str(error)))

    @contextmanager
    def complaining(self) -> Iterator[None]:
        """Show in the dialog the cause of an InputError that is raised within."""
        try:
            yield
        except InputError as error:
            self.complain(error)

    def apply(self) -> None:
        """Carry out what OK does."""
        if self.on_ok:
            self.on_ok()

    @override
    def accept(self) -> None:
        if self._withdrawn:
            return
        try:
            self.apply()
        except InputError as error:
            self.complain(error)
        else:
            super().accept()


class PreviewForm(Form):
    """This form shows what its choices would give, before OK.

    That is worked out in a task, once they have settled.
    """

    def __init__(self, parent: QWidget, tasks: Tasks, title: str, ok: str) -> None:
        super().__init__(parent, title, ok=ok)
        self._previewing = LatestTask(self, tasks, self.previewed)
        self.finished.connect(self._previewing.cancel)
        self.summary = label(wrap=True)
        self.busy = QProgressBar(maximum=0)
        self.busy.setFixedSize(120, 12)
        self.busy.hide()

    def work(self) -> Callable[[Progress], Any]:
        """Return what makes the preview for the choices as they are.

        It must not touch the widgets.
        """
        raise NotImplementedError

    def show_preview(self, preview: Any) -> None:
        """Show what `work` gave."""
        raise NotImplementedError

    def choices_changed(self) -> None:
        """Work the preview out afresh. OK waits until it has followed."""
        self._previewing.cancel()
        self.ok_button.setEnabled(False)
        self.busy.show()
        try:
            self._previewing.request(self.work(), delay_ms=_SETTLE_MS, failed=self.failed)
        except InputError as error:
            self.failed(error)

    def previewed(self, preview: Any) -> None:
        """Show a preview, and let the choices be taken."""
        self.complain("")
        self.busy.hide()
        self.ok_button.setEnabled(True)
        self.show_preview(preview)

    def failed(self, error: InputError) -> None:
        """Show why the choices cannot be taken."""
        self.busy.hide()
        self.ok_button.setEnabled(False)
        self.summary.clear()
        self.complain(str(error).partition("\n")[0])

    @override
    def accept(self) -> None:
        if self.ok_button.isEnabled():
            super().accept()


def open_forms(window: QWidget) -> list[Form]:
    """Return the window's dialogs that are on screen."""
    return [form for form in window.findChildren(Form) if form.isVisible()]


def once_free(window: QWidget, act: Callable[[], object]) -> None:
    """Act at once or, if the user is in a dialog or a question, when that is closed.

    What they typed is not lost.
    """
    asking = [
        box
        for box in window.findChildren(QMessageBox)
        if box.isVisible() and box.icon() == QMessageBox.Icon.Question
    ]
    dialogs = [*open_forms(window), *asking]
    if dialogs:
        try_again = partial(once_free, window, act)
        dialogs[0].finished.connect(lambda: QTimer.singleShot(0, window, try_again))
    else:
        act()
