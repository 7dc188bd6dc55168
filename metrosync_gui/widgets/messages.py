"""These are message boxes and file choosers. Users' text is always shown as plain text."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from core.formats.files import SHEET_SUFFIXES
from core.text import tr
from metrosync_gui.preferences import Preferences

_SHOWN_LINES = 8
_FLAG = re.compile(r" ?[(（]--[a-z-]+[)）]")


def without_flags(message: object) -> str:
    """Return a message without its flags.

    A reader's message may name a flag in brackets, which means nothing in the window.
    """
    return _FLAG.sub("", str(message))


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str, details: str) -> QMessageBox:
    text = without_flags(text)
    lines = text.splitlines()
    box = QMessageBox(icon, "MetroSync", "\n".join(lines[:_SHOWN_LINES]), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    is_cut = len(lines) > _SHOWN_LINES
    box.setDetailedText(details or (text if is_cut else ""))
    return box


def _show(box: QMessageBox) -> QMessageBox:
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def show_error(parent: QWidget, error: object, details: str = "") -> QMessageBox:
    """Show an error in a box, and return at once."""
    return _show(_box(parent, QMessageBox.Icon.Warning, str(error), details))


def show_notes(parent: QWidget, *lines: str) -> QMessageBox:
    """Show notes in a box, and return at once. Many lines go behind a button."""
    return _show(_box(parent, QMessageBox.Icon.Information, "\n".join(lines), ""))


def ask(
    parent: QWidget, text: str, answers: Sequence[str], cancel: str = "", careful: bool = False
) -> int | None:
    """Ask a question, and return the number of the answer chosen, or None for Cancel.

    Enter gives the first answer or, if `careful`, cancels.
    """
    box = _box(parent, QMessageBox.Icon.Question, text, "")
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    back = box.addButton(cancel or tr("Cancel"), QMessageBox.ButtonRole.RejectRole)
    box.setEscapeButton(back)
    box.setDefaultButton(back if careful else buttons[0])
    box.exec()
    clicked = box.clickedButton()
    chosen = next((number for number, button in enumerate(buttons) if button is clicked), None)
    box.deleteLater()
    return chosen


def table_filter(*more: str) -> str:
    """Return a file chooser's filter for tables or, with `more` endings, for all timetables."""
    endings = " ".join(f"*{suffix}" for suffix in (*more, *SHEET_SUFFIXES))
    name = tr("Timetables") if more else tr("Tables")
    return f"{name} ({endings})"


def _or_any_file(kinds: str) -> str:
    name = tr("All files")
    return f"{kinds};;{name} (*)"


def files_to_open(parent: QWidget, title: str, kinds: str) -> list[Path]:
    """Ask for files to open. None are returned if the user cancels."""
    folder = str(Preferences().folder)
    names, _ = QFileDialog.getOpenFileNames(parent, title, folder, _or_any_file(kinds))
    if names:
        Preferences().folder = Path(names[0]).parent
    return [Path(name) for name in names]


def file_to_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    """Ask for a file to open, and return None if the user cancels."""
    folder = str(Preferences().folder)
    name, _ = QFileDialog.getOpenFileName(parent, title, folder, _or_any_file(kinds))
    if name:
        Preferences().folder = Path(name).parent
    return Path(name) if name else None


def file_to_save(parent: QWidget, title: str, stem: str, kinds: dict[str, str]) -> Path | None:
    """Ask for a file to write, and return None if the user cancels.

    `kinds` maps each ending, such as ".csv", to its name.
    """
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    safe = "".join("-" if letter in '\\/:*?"<>|' else letter for letter in stem)
    proposed = Preferences().folder / (safe + next(iter(kinds)))
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(proposed), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    Preferences().folder = path.parent
    if path.suffix.lower() not in kinds:
        path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
        question = tr("{file} already exists.", file=path.name)
        if path.exists() and ask(parent, question, [tr("Replace")]) is None:
            return None
    return path
