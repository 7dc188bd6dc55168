"""This is the diagram with its heading, direction switch, key, day strip and scroll bar."""

import html

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QLabel, QScrollBar, QSizePolicy, QWidget

from core.model.values.days import plan_name
from core.model.values.service_numbers import DIRECTIONS, service_of
from core.text import tr
from metrosync_gui.diagram.canvas import MARGIN
from metrosync_gui.diagram.day_strip import DayStrip
from metrosync_gui.diagram.editor import Editor
from metrosync_gui.diagram.geometry import Geometry
from metrosync_gui.diagram.layers import LOAD_STEPS, load_colors, mark_colors
from metrosync_gui.document import Document
from metrosync_gui.preview import FLIP_KEY, Preview
from metrosync_gui.riders import Riders
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.fields import Choice, button, check_box, column, label, row, tip

_CROWDED = 500  # trains a day, beyond which a line opens with one direction
_THICKET = 24  # trains in view, beyond which a proposal is shown for one direction at first
_SCROLL_STEPS = 1000  # over the line's length
_LONGEST_ENTRY = 16  # letters in the key

_MOST_LINES = 5  # in the key
_TITLE_WIDTH = 260  # pixels


Entry = tuple[str, str | QColor]  # of the key: its text and its colour


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_ENTRY else text[: _LONGEST_ENTRY - 1] + "…"


class DiagramView(QWidget):
    """This holds the diagram's `editor`, with its heading, key, day strip and scroll bar."""

    def __init__(self, document: Document, riders: Riders, preview: Preview) -> None:
        super().__init__()
        self._document = document
        self._riders = riders
        self.editor = Editor(document)
        self._title = label()
        self.direction = Choice().narrow(15)
        self.strip = DayStrip(document, self.editor)
        self._key = QLabel()
        self._scroll = QScrollBar()
        self._opened = 0
        self._preview = preview
        self._narrowed = False  # a proposal has put one direction out of view
        self._previewing = False
        self.flip_button = button(
            "", preview.flip, tr("Flips between the plan as it is and the proposal.")
        )
        self.flip_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._scroll.setAccessibleName(tr("Along the line"))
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
                    "Draws trains by how full they are: against the line's capacity or, with none "
                    "set, its fullest train."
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
                tr(
                    "Marks an arrival at an interchange by how many of its connections are "
                    "synced. Zoom in to see them."
                )
            )
        )
        self.pan = check_box(
            tr("Pan only"),
            tr("Dragging moves the view, and never a train. Holding Space does too."),
        )
        self.pan.toggled.connect(self.editor.set_panning)
        heading = row(
            self._title,
            self.direction,
            self.back,
            self.flip_button,
            self.pan,
            self.loads,
            self._key,
        )
        heading.setContentsMargins(2, 0, 2, 0)
        heading.setStretchFactor(self._key, 1)
        heading.addSpacing(4)
        beside = row(self.editor, self._scroll)
        layout = column(self.strip, heading, beside)
        self.setLayout(layout)
        for each in (layout, beside):
            each.setSpacing(0)
        self.editor.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.editor.setMinimumHeight(120)
        self._scroll.valueChanged.connect(self._scrolled)
        self.editor.box.sigYRangeChanged.connect(self._follow_view)
        self.editor.laid_out.connect(self._laid_out)
        riders.changed.connect(self._riders_changed)
        document.revealed.connect(self._reveal)
        preview.changed.connect(self._preview_changed)
        self.editor.box.sigRangeChanged.connect(self.show_key)
        self.direction.activated.connect(self._direction_chosen)
        self.flip_button.hide()
        self._laid_out()

    def _laid_out(self) -> None:
        document = self._document
        editor = self.editor
        network = document.project.network
        line = network.line_index.get(document.line)
        name = "" if line is None else network.lines[line].name
        if editor.interchange:
            name = network.station(editor.interchange).name
        metrics = self._title.fontMetrics()
        self._title.setText(metrics.elidedText(name, Qt.TextElideMode.ElideRight, _TITLE_WIDTH))
        names: dict[tuple[int, ...], str] = {DIRECTIONS: tr("Both directions")}
        if line is not None:
            names |= {(way,): document.index.headings[service_of(line, way)] for way in DIRECTIONS}
        self.direction.offer(names, self.direction.value)
        if self._opened != document.opened:
            self._opened = document.opened
            crowded = editor.drawn is not None and len(editor.drawn.trains) > _CROWDED
            self.direction.show_value((0,) if crowded else DIRECTIONS)
        editor.directions = DIRECTIONS if editor.interchange else self.direction.value
        self.direction.setVisible(not editor.interchange)
        self.back.setVisible(bool(editor.interchange))
        self.loads.setVisible(document.project.trips is not None)
        self._follow_view()
        self.show_key()

    def _load_entries(self) -> list[Entry]:
        capacity = self._document.project.network.line(self._document.line).capacity
        names = [f"{stroke} ≤{step:.0%}" for stroke, step in zip("┄─━", LOAD_STEPS, strict=True)]
        heading = tr("Of the line's fullest train:")
        if capacity:
            names.append(tr("▬ overfull"))
            heading = tr("Of {count:,} places:", count=capacity)
        return [(heading, theme().ink), *zip(names, load_colors(theme()), strict=False)]

    def _train_entries(self, drawn: Geometry) -> list[Entry]:
        editor = self.editor
        colors = theme()
        index = self._document.index
        lines = index.network.lines
        line = index.network.line_index[self._document.line]
        others = sorted(set(drawn.lines.tolist()) - {line})
        entries: list[Entry] = []
        if others and not editor.interchange:
            for other in others[:_MOST_LINES]:
                name = _short(f"━ {lines[other].name}")
                entries.append((name, colors.readable(lines[other].color)))
        elif len(editor.directions) > 1 and not editor.interchange:
            for way in DIRECTIONS:
                name = _short(f"━ {index.headings[service_of(line, way)]}")
                entries.append((name, colors.train(lines[line].color, way)))
        if editor.reshaping:
            return entries
        marks = (tr("● synced"), tr("◆ some"), tr("■ no sync"))
        return [*entries, *zip(marks, mark_colors(colors), strict=True)]

    def show_key(self) -> None:
        """Show a key of just what is drawn."""
        editor = self.editor
        colors = theme()
        project = self._document.project
        if editor.drawn is None or editor.drawn.index is not self._document.index:
            self._key.clear()
            return
        by_load = editor.fullness() is not None
        entries = self._load_entries() if by_load else self._train_entries(editor.drawn)
        if editor.overlaid is not None:
            entries.append((_short(f"╌ {plan_name(editor.overlaid)}"), colors.fair))
        if len(project.switched_off):
            entries.append((tr("┅ cancelled"), colors.muted))
        if editor.nights_in_view:
            entries.append((tr("╌ day before or after"), colors.muted))
        if editor.reshaping:
            entries.append((tr("┅ as it is now"), colors.muted))
        elif editor.proposal:
            line = project.network.line(self._document.line)
            entries.append((tr("█ moved by"), colors.proposed_on(line.color)))
        else:
            entries += [(tr("━ baseline"), colors.muted), (tr("▲ conflict"), colors.bad)]
        marked = (
            f'<font color="{QColor(color).name()}">{html.escape(text)}</font>'
            for text, color in entries
        )
        self._key.setText("&nbsp; ".join(marked))

    def _preview_changed(self) -> None:
        preview = self._preview
        editor = self.editor
        self.flip_button.setVisible(preview.on_offer)
        text = (
            tr("Showing: proposed ({key})") if preview.wanted else tr("Showing: as it is ({key})")
        )
        self.flip_button.setText(text.format(key=FLIP_KEY))
        if preview.on_offer != self._previewing and not editor.drag:
            self._previewing = preview.on_offer
            if preview.on_offer and preview.only_retimes:
                self._thin_out()
            else:
                self._fill_in()
        editor.show_proposal(preview.live)
        self.show_key()

    def _thin_out(self) -> None:
        editor = self.editor
        shows_both_ways = editor.drawn and len(editor.directions) > 1 and not editor.interchange
        if shows_both_ways and not self._document.selection:
            self._narrowed = editor.shown(in_view=True).sum() > _THICKET
            if self._narrowed:
                self.direction.choose((0,))

    def _fill_in(self) -> None:
        if self._narrowed:
            self._narrowed = False
            self.direction.choose(DIRECTIONS)

    def _direction_chosen(self) -> None:
        self._narrowed = False

    def _riders_changed(self) -> None:
        if (self.loads.isChecked() or self.sender() is self.loads) and not self.editor.drag:
            self.editor.redraw()
            self.show_key()

    def _follow_view(self) -> None:
        _, (top, bottom) = self.editor.viewRange()
        drawn = self.editor.drawn
        unit = (drawn.length if drawn else 1) / _SCROLL_STEPS
        margin = round(MARGIN * _SCROLL_STEPS)
        page = round((bottom - top) / unit)
        with QSignalBlocker(self._scroll):
            self._scroll.setRange(-margin, max(-margin, _SCROLL_STEPS + margin - page))
            self._scroll.setPageStep(page)
            self._scroll.setSingleStep(max(1, page // 10))
            self._scroll.setValue(round(top / unit))

    def _scrolled(self, value: int) -> None:
        drawn = self.editor.drawn
        if drawn:
            times, (top, bottom) = self.editor.viewRange()
            first = value * drawn.length / _SCROLL_STEPS
            self.editor.look_at(times, (first, first + bottom - top))

    def _direct(self) -> None:
        editor = self.editor
        editor.directions = self.direction.value
        if editor.drawn:
            still_shown = editor.drawn.among(self._document.selected) & editor.shown()
            self._document.select(editor.drawn.trains[still_shown].tolist())
        editor.redraw()
        self.show_key()

    def _reveal(self, event: int) -> None:
        drawn = self.editor.drawn
        if not drawn:
            return
        own = drawn.directions[drawn.among([self._document.index.train_at(event)])].tolist()
        if own and own[0] not in self.editor.directions:
            self.direction.choose((own[0],))
