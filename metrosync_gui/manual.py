"""This shows the manual, from the pages in docs/ that ship with the program."""

from importlib import resources
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from core.language import language_in_use
from core.text import tr
from metrosync_gui.widgets.fields import Choice, column, row

_RESOURCES = Path(str(resources.files("resources")))
# pip puts the pages among the resources. In a checkout and in a bundle they are beside them.
_FOLDER = _RESOURCES / "docs" if (_RESOURCES / "docs").is_dir() else _RESOURCES.parent / "docs"
_PICTURE_WIDTH = 760  # pixels


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Return a picture or a page of the manual.

        Screenshots are scaled to the page, which Markdown has no way to ask for.
        """
        if kind == QTextDocument.ResourceType.ImageResource.value:
            image = QImage(str(_FOLDER / "images" / QUrl(name).fileName()))
            if image.width() <= _PICTURE_WIDTH:
                return image
            return image.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)
        return super().loadResource(kind, name)


class Manual(QWidget):
    """This window shows the pages of docs/."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("Manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        translated = f"guide.{language_in_use()}"
        names = {
            translated if (_FOLDER / f"{translated}.md").exists() else "guide": tr("Guide"),
            "formats": tr("File formats"),
            "model": tr("Figures and rules"),
            "scripting": tr("Scripting"),
            "install": tr("Installing"),
            "benchmarks": tr("Benchmarks"),
        }
        self.page = Choice(names)
        self.text = _Pages()
        self.search = QLineEdit(placeholderText=tr("Find"))
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(self._follow)
        self.page.currentIndexChanged.connect(lambda: self._open(self.page.value))
        self.search.returnPressed.connect(self._find)
        self.setLayout(column(row(self.page, None, self.search), self.text, margin=6))
        self.resize(self.screen().availableSize().boundedTo(QSize(_PICTURE_WIDTH + 70, 720)))
        self._open(self.page.value)

    def _open(self, name: str) -> None:
        self.page.show_value(name)
        self.text.setMarkdown((_FOLDER / f"{name}.md").read_text("utf-8"))

    def _follow(self, link: QUrl) -> None:
        """Follow a link to another page. The manual never goes online."""
        if link.isRelative() and (_FOLDER / link.fileName()).is_file():
            self._open(Path(link.fileName()).stem)

    def _find(self) -> None:
        if not self.text.find(self.search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())
