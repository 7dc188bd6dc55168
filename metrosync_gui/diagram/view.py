"""The diagram with its heading, direction switch and key."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from core.text import tr
from metrosync_gui.diagram.editor import Editor
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import Choice, column, label, row, tip

_CROWDED = 500  # trains a day, beyond which a line opens with one direction


class DiagramView(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.editor = document, Editor(document)
        self._title, self.direction = label(), Choice().narrow(20)
        font = self._title.font()
        font.setBold(True)
        self._title.setFont(font)
        self._title.setMaximumWidth(260)
        self.direction.setAccessibleName(tr("Direction"))
        self.direction.currentIndexChanged.connect(self._direct)
        self._key = [
            label(text)
            for text in (
                tr("● synced"),
                tr("◆ some"),
                tr("✕ missed"),
                tr("— baseline"),
                tr("— proposed"),
                tr("▲ conflict"),
            )
        ]
        for entry in self._key[:3]:
            entry.setToolTip(
                tip(
                    tr(
                        "Marks an arrival at an interchange by how many of its connections are synced. Zoom in to "
                        "see them."
                    )
                )
            )
        heading = row(self._title, self.direction, None, *self._key, margin=3)
        heading.setSpacing(10)
        heading.addSpacing(6)
        self.setLayout(layout := column(heading, self.editor))
        layout.setSpacing(0)
        self.editor.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.editor.setMinimumHeight(120)
        document.changed.connect(self._changed)
        document.revealed.connect(self._reveal)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change < Change.FOCUS:
            return
        document, colors = self._document, theme()
        line = document.project.network.line_index.get(document.line)
        self._title.setText("" if line is None else document.project.network.lines[line].name)
        names: dict[tuple[int, ...], str] = {(0, 1): tr("Both directions")}
        names |= {(way,): document.index.headings[2 * line + way] for way in (0, 1) if line is not None}
        self.direction.offer(names, self.editor.directions)
        if change == Change.PROJECT:
            crowded = self.editor.drawn is not None and len(self.editor.drawn.trains) > _CROWDED
            self.direction.choose((0,) if crowded else (0, 1))
        for entry, color in zip(
            self._key, (colors.good, colors.fair, colors.bad, colors.muted, colors.proposal, colors.bad), strict=True
        ):
            if entry.styleSheet() != (style := f"color: {color}"):
                entry.setStyleSheet(style)

    def _direct(self) -> None:
        self.editor.directions = self.direction.value
        table = self._document.table
        self._document.select(
            train for train in self._document.selected if table.trains[train].direction in self.direction.value
        )
        self.editor.redraw()

    def _reveal(self, event: int) -> None:
        direction = self._document.table.trains[self._document.index.train_at(event)].direction
        if direction not in self.editor.directions:
            self.direction.choose((direction,))
