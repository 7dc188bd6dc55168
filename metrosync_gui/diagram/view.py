"""The diagram with its heading, direction switch, key, day strip and scroll bar."""

import html

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QLabel, QScrollBar, QSizePolicy, QWidget

from core.arrays import Ints
from core.model.days import plan_name
from core.text import tr
from metrosync_gui.diagram.canvas import MARGIN
from metrosync_gui.diagram.day_strip import DayStrip
from metrosync_gui.diagram.editor import Editor
from metrosync_gui.diagram.layers import LOAD_STEPS, load_colors, mark_colors
from metrosync_gui.document import Document
from metrosync_gui.riders import Riders
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.fields import Choice, button, column, label, row, tip

_CROWDED = 500  # trains a day, beyond which a line opens with one direction
_SCROLL_STEPS = 1000  # over the line's length
_LONGEST_ENTRY = 16  # letters in the key

_TITLE_WIDTH = 260  # pixels


class DiagramView(QWidget):
    def __init__(self, document: Document, riders: Riders) -> None:
        super().__init__()
        self._document, self._riders, self.editor = document, riders, Editor(document)
        self._title, self.direction = label(), Choice().narrow(15)
        self.strip, self._key, self._scroll = DayStrip(document, self.editor), QLabel(), QScrollBar()
        self._opened = 0
        font = self._title.font()
        font.setBold(True)
        self._title.setFont(font)
        self.direction.setAccessibleName(tr("Direction"))
        self.direction.currentIndexChanged.connect(self._direct)
        self.back = button(tr("Back to the line"), lambda: self.editor.show_interchange(""))
        self.loads = QCheckBox(tr("Loads"))
        self.loads.setToolTip(
            tip(
                tr(
                    "Draws trains by how full they are: against the line's capacity or, with none set, its fullest "
                    "train."
                )
            )
        )
        self.loads.toggled.connect(self._riders_changed)
        self.editor.fullness = lambda: riders.fullness() if self.loads.isChecked() else None
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self._key.setFont(smaller(self.font()))
        self._key.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._key.setToolTip(
            tip(
                tr("Marks an arrival at an interchange by how many of its connections are synced. Zoom in to see them.")
            )
        )
        heading = row(self._title, self.direction, self.back, self.loads, self._key, margin=2)
        heading.setStretchFactor(self._key, 1)
        heading.addSpacing(4)
        beside = row(self.editor, self._scroll)
        self.setLayout(layout := column(self.strip, heading, beside))
        for each in (layout, beside):
            each.setSpacing(0)
        self.editor.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.editor.setMinimumHeight(120)
        self._scroll.valueChanged.connect(self._scrolled)
        self.editor.box.sigYRangeChanged.connect(self._follow_view)
        self.editor.laid_out.connect(self._laid_out)
        riders.changed.connect(self._riders_changed)
        document.revealed.connect(self._reveal)
        self._laid_out()

    def _laid_out(self) -> None:
        document, editor = self._document, self.editor
        network = document.project.network
        line = network.line_index.get(document.line)
        name = (
            network.station(editor.interchange).name
            if editor.interchange
            else ""
            if line is None
            else network.lines[line].name
        )
        self._title.setText(self._title.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _TITLE_WIDTH))
        names: dict[tuple[int, ...], str] = {(0, 1): tr("Both directions")}
        names |= {(way,): document.index.headings[2 * line + way] for way in (0, 1) if line is not None}
        self.direction.offer(names, self.direction.value)
        if self._opened != document.opened:
            self._opened, crowded = document.opened, editor.drawn is not None and len(editor.drawn.trains) > _CROWDED
            self.direction.show_value((0,) if crowded else (0, 1))
        editor.directions = (0, 1) if editor.interchange else self.direction.value
        self.direction.setVisible(not editor.interchange)
        self.back.setVisible(bool(editor.interchange))
        self.loads.setVisible(document.project.trips is not None)
        self._follow_view()
        self.show_key()

    def show_key(self) -> None:
        """Of just what is drawn."""
        editor, colors, index = self.editor, theme(), self._document.index
        line = index.network.line_index.get(self._document.line)
        entries: list[tuple[str, str | QColor]] = []
        if editor.fullness() is not None:
            names = (*(f"≤{step:.0%}" for step in LOAD_STEPS), tr("overfull"))
            entries += [(f"━ {name}", color) for name, color in zip(names, load_colors(colors), strict=True)]
        elif line is not None and editor.drawn:
            own, others = index.network.lines[line], sorted(set(editor.drawn.lines.tolist()) - {line})
            if not editor.interchange:
                entries += [
                    (f"━ {index.headings[2 * line + way]}", colors.train(own.color, way))
                    for way in (0, 1)
                    if len(editor.directions) > 1 and not others
                ]
                entries += [
                    (f"━ {index.network.lines[n].name}", colors.readable(index.network.lines[n].color))
                    for n in others[:5]
                ]
            entries += zip((tr("● synced"), tr("◆ some"), tr("✕ missed")), mark_colors(colors), strict=True)
            entries += [(tr("━ proposed"), colors.proposed_on(own.color))] * (editor.proposal is not None)
        entries += [(f"━ {plan_name(editor.overlaid)}", colors.fair)] if editor.overlaid is not None else []
        entries += [(tr("┅ switched off"), colors.muted)] * bool(len(index.project.switched_off))
        entries += [(tr("━ baseline"), colors.muted), (tr("▲ conflict"), colors.bad)]
        shortened = (
            (text if len(text) <= _LONGEST_ENTRY else text[: _LONGEST_ENTRY - 1] + "…", color)
            for text, color in entries
        )
        self._key.setText(
            "&nbsp; ".join(
                f'<font color="{QColor(color).name()}">{html.escape(text)}</font>' for text, color in shortened
            )
        )

    def show_proposal(self, times: Ints | None) -> None:
        """The optimiser's times, or none."""
        self.editor.show_proposal(times)
        self.show_key()

    def _riders_changed(self) -> None:
        if (self.loads.isChecked() or self.sender() is self.loads) and not self.editor.drag:
            self.editor.redraw()
            self.show_key()

    def _follow_view(self) -> None:
        (top, bottom), drawn = self.editor.viewRange()[1], self.editor.drawn
        unit = (drawn.length if drawn else 1) / _SCROLL_STEPS
        margin, page = round(MARGIN * _SCROLL_STEPS), round((bottom - top) / unit)
        with QSignalBlocker(self._scroll):
            self._scroll.setRange(-margin, max(-margin, _SCROLL_STEPS + margin - page))
            self._scroll.setPageStep(page)
            self._scroll.setSingleStep(max(1, page // 10))
            self._scroll.setValue(round(top / unit))

    def _scrolled(self, value: int) -> None:
        if drawn := self.editor.drawn:
            times, (top, bottom) = self.editor.viewRange()
            first = value * drawn.length / _SCROLL_STEPS
            self.editor.look_at(times, (first, first + bottom - top))

    def _direct(self) -> None:
        editor = self.editor
        editor.directions = self.direction.value
        if editor.drawn:
            self._document.select(
                editor.drawn.trains[editor.drawn.among(self._document.selected) & editor.shown()].tolist()
            )
        editor.redraw()
        self.show_key()

    def _reveal(self, event: int) -> None:
        drawn = self.editor.drawn
        own = drawn.directions[drawn.among([self._document.index.train_at(event)])].tolist() if drawn else []
        if own and own[0] not in self.editor.directions:
            self.direction.choose((own[0],))
