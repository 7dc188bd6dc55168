"""These bars say something without stopping the work."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDialogButtonBox, QPlainTextEdit, QToolButton, QWidget
from typing_extensions import override

from core.text import tr, trn
from metrosync_gui.dialogs.form import Form
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import ElidedLabel, button, column, row
from metrosync_gui.widgets.messages import without_flags

_TINT = 30  # of 255


class Bar(QWidget):
    """This is one line of text, with some buttons and a cross that dismisses it."""

    dismissed = Signal()

    def __init__(self, *buttons: QWidget, below: QWidget | None = None) -> None:
        super().__init__()
        self.text = ElidedLabel()
        self.close_button = QToolButton(autoRaise=True)
        self.close_button.setText("✕")
        self.close_button.setAccessibleName(tr("Dismiss"))
        self.close_button.clicked.connect(self.hide)
        self.close_button.clicked.connect(self.dismissed)
        texts = column(self.text, *([below] if below else []))
        texts.setSpacing(0)
        layout = row(texts, *buttons, self.close_button)
        layout.setContentsMargins(7, 1, 1, 1)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme().tint(theme().accent, _TINT))


class NotesBar(Bar):
    """This bar shows the first of the latest notes.

    All that the open project has had stay in `notes`.
    """

    def __init__(self) -> None:
        self.all_button = button(tr("All notes…"), lambda: self.show_all())
        super().__init__(self.all_button)
        self.notes: list[str] = []
        self.reminder = QToolButton(autoRaise=True)  # for the status bar
        self.reminder.clicked.connect(self.show_all)
        self.clear()

    def clear(self) -> None:
        """Drop the notes, for another project."""
        self.notes = []
        self.hide()
        self.reminder.hide()

    def keep(self, notes: Iterable[str]) -> None:
        """Keep notes that the user has seen already, such as in an import dialog."""
        self.notes = list(dict.fromkeys([*map(without_flags, notes), *self.notes]))
        self.reminder.setText(trn("{count} note", "{count} notes", len(self.notes)))
        self.reminder.setVisible(bool(self.notes))

    def post(self, notes: list[str]) -> None:
        """Show the bar, if there are any."""
        self.keep(notes)
        if notes:
            more = ""
            if len(notes) > 1:
                more = trn(" (and {count} more note)", " (and {count} more notes)", len(notes) - 1)
            self.text.setText(self.notes[0] + more)
            self.show()

    def show_all(self) -> None:
        """Show the notes in a dialog, the latest first."""
        form = Form(self.window(), tr("Notes"))
        form.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
        text = "\n\n".join(self.notes) or tr("There are no notes.")
        form.add("", QPlainTextEdit(text, readOnly=True, tabChangesFocus=True))
        form.resize(720, 380)
        form.open()


class OfferBar(Bar):
    """This bar offers one thing to do next, until that is done or the project changes under it."""

    def __init__(self) -> None:
        self.take_button = button("", lambda: self._take())
        super().__init__(self.take_button)
        self._act: Callable[[], object] = self.hide

    def offer(self, sentence: str, verb: str, act: Callable[[], object]) -> None:
        """Show a sentence, with a button that does what it suggests."""
        self.text.setText(sentence)
        self.take_button.setText(verb)
        self._act = act
        self.show()

    def _take(self) -> None:
        self.hide()
        self._act()
