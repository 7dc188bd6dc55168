"""This is how the diagram answers the mouse and the keyboard."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QGuiApplication, QKeyEvent, QMouseEvent, QWheelEvent
from typing_extensions import override

from core.arrays import Ints
from core.errors import InputError
from core.model.editing import trains
from core.model.editing.edits import Retime
from core.model.editing.trains import Reach
from core.model.values.clock import DAY
from core.model.values.events import DEPARTURE, event_side
from core.text import tr
from metrosync_gui.diagram.areas import marked_by
from metrosync_gui.diagram.canvas import Canvas
from metrosync_gui.diagram.drag import Drag
from metrosync_gui.diagram.overlay import HANDLE, handles, train_summary
from metrosync_gui.document import Document
from metrosync_gui.widgets.fields import past_midnight

_CTRL = Qt.KeyboardModifier.ControlModifier
_SHIFT = Qt.KeyboardModifier.ShiftModifier
_ALT = Qt.KeyboardModifier.AltModifier
_REACH = 6  # pixels within which a train is hit
# With fewer pixels between stations, a drag would often catch a handle by mistake.
_ROOMY_ROWS = 20
_DEAD_ZONE = 3  # pixels that the pointer may slip in a click
_NUDGE = 5  # seconds
_LARGE_NUDGE = 60
_NOTCH = 120  # Qt's units in one click of a wheel


def idle_hint() -> str:
    """Return the hint for the status bar, while the pointer is over nothing."""
    return tr("Drag a train in the diagram, or press Optimise. F1 lists the mouse and keys.")


class _Press(NamedTuple):
    where: QPointF
    modifiers: Qt.KeyboardModifier
    train: int | None
    handle: int | None
    view: list[list[float]]
    drag: Drag | None = None
    is_second: bool = False  # of a double click
    clicked_handle: int | None = None  # it becomes the active one, unless the pointer moves
    marks: bool = False  # it begins the rectangle of an alteration


class Editor(Canvas):
    """This is the diagram that the mouse and the keyboard edit.

    It takes the pointer's events itself: pyqtgraph's scene would drop moves, and pan during a drag.
    """

    hinted = Signal(str)
    refused = Signal(str)
    marked = Signal(object)  # Marked
    opened = Signal(str)  # the id of a train whose sheet is wanted

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.snap_to_step = True
        self.snap_to_connection = False
        self._press: _Press | None = None
        self._moved = False
        self.pans_only = False  # the hand tool is on
        self._space_held = False
        self._marking = False  # the next drag marks out an alteration
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(tr("Time-distance diagram"))
        self.setAcceptDrops(False)

    def begin_marking(self) -> None:
        """Have the next drag mark out an alteration, as one with Alt held does."""
        if self.interchange:
            self.show_interchange("")
        self._marking = True
        self._hover()

    def _marks(self, modifiers: Qt.KeyboardModifier) -> bool:
        has_stations = self.drawn is not None and bool(self.drawn.axis.stations)
        on_a_line = has_stations and not self.interchange
        return on_a_line and not self._space_held and (self._marking or bool(modifiers & _ALT))

    def set_panning(self, pans_only: bool) -> None:
        """Switch the hand tool on or off. With it, the pointer never changes the timetable."""
        self.pans_only = pans_only
        self._hover()

    def _pans(self) -> bool:
        return self.pans_only or self._space_held

    def _needs_click(self, handle: int | None) -> bool:
        """Tell whether a handle has to be clicked before it can be dragged.

        That is so where handles cover much of a train. There a drag straight away moves the train.
        """
        if handle is None or handle == self.active_event or self.drawn is None:
            return False
        rows = self.frame.y(self.drawn.axis.positions)
        spacing = np.median(np.abs(np.diff(rows)))
        return bool(spacing < _ROOMY_ROWS)

    def _hit(self, where: QPointF) -> tuple[int | None, int | None]:
        """Return the train under the pointer, and the handle if it is on one."""
        if self.drawn is None or self._pans() or not self.area.contains(where):
            return None, None
        times = self.document.live.times
        selected = self.document.selected
        shown = self.shown(in_view=True)
        chosen = self.drawn.among(selected) & shown
        if len(selected) == 1 and chosen.any():
            events, x, y = handles(self.drawn, times, self.frame, selected[0])
            distance = np.maximum(np.abs(x - where.x()), 1.5 * np.abs(y - where.y()))
            if distance.min(initial=np.inf) <= HANDLE:
                return selected[0], int(events[distance.argmin()])
        # A selected train has the first claim.
        for drawn_at, among, reach in ((times, chosen, 3), (self.times, shown, _REACH)):
            train = self.drawn.nearest(drawn_at, among, self.frame, where.x(), where.y(), reach)
            if train is not None:
                return train, None
        return None, None

    @override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        self.pointer = event.position()
        if self.drag:
            self._cancel()
            return
        if event.button() == Qt.MouseButton.LeftButton and self._marks(event.modifiers()):
            self._moved = False
            self._press = _Press(
                event.position(), event.modifiers(), None, None, self.viewRange(), marks=True
            )
            return
        is_left = event.button() == Qt.MouseButton.LeftButton
        if event.button() == Qt.MouseButton.MiddleButton or (is_left and self._pans()):
            self._moved = True  # so it is no click, and the selection stays
            self._press = _Press(
                event.position(), Qt.KeyboardModifier.NoModifier, None, None, self.viewRange()
            )
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            return
        train, handle = self._hit(event.position())
        selected = set(self.document.selected)
        if train is not None and handle is None:
            adding = event.modifiers() & (_CTRL | _SHIFT)
            if adding:
                selected ^= {train}
            elif train not in selected:
                selected = {train}
            self.document.select(selected)
        if event.button() != Qt.MouseButton.RightButton:
            press = _Press(event.position(), event.modifiers(), train, handle, self.viewRange())
            if self._needs_click(handle) and not event.modifiers() & (_CTRL | _SHIFT):
                press = press._replace(handle=None, clicked_handle=handle)
            self.active_event = press.handle
            self._moved = False
            self._press = press._replace(drag=self._drag_for(press))
        self.viewport().update()

    @override
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # The sheet opens on release, as a click and a quick drag also begin with a double click.
        self.mousePressEvent(event)
        if self._press and not event.modifiers():
            self._press = self._press._replace(is_second=True)

    @override
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer = event.position()
        press = self._press
        if press is None:
            self._hover()
            if len(self.document.selection) == 1:  # its connections are shown where the pointer is
                self.viewport().update()
            return
        offset = self.pointer - press.where
        frame = self.frame
        if not self._moved:
            if offset.manhattanLength() < _DEAD_ZONE:
                return
            self._moved = True
            if press.train is not None:
                self._start_drag(press, press.train)
        if self.drag:
            seconds = offset.x() / frame.x_scale
            self.drag.move(
                seconds,
                1 / frame.x_scale,
                self.snap_to_step,
                self.snap_to_connection,
            )
        elif press.marks or (press.train is None and press.modifiers & (_CTRL | _SHIFT)):
            self.band = QRectF(press.where, self.pointer).normalized()
            self.viewport().update()
        elif press.train is None:
            (start, end), (top, bottom) = press.view
            x = offset.x() / frame.x_scale
            y = offset.y() / frame.y_scale
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.keep_moving()
            self.look_at((start - x, end - x), (top - y, bottom - y))

    def _events(self, handle: int | None, reach: Reach) -> Ints:
        table = self.document.table
        free = trains.unlocked(table, self.document.selected)
        return table.events(free) if handle is None else trains.reached_events(table, handle, reach)

    def _drag_for(self, press: _Press) -> Drag | None:
        """Return the drag that moving the pointer would begin, if any."""
        document = self.document
        train = press.train
        if train is None or train not in document.selected or document.index.locked[train]:
            return None
        reach = Reach.LATER
        if press.modifiers & _CTRL:
            reach = Reach.ALONE
        elif press.modifiers & _SHIFT:
            reach = Reach.EARLIER
        anchor = int(document.table.origins[train]) if press.handle is None else press.handle
        drag = Drag(document, self._events(press.handle, reach), anchor)
        self.prepare_drag(drag)
        return drag

    def _start_drag(self, press: _Press, train: int) -> None:
        if self.document.index.locked[train]:
            name = self.document.table.trains[train].id
            self.refused.emit(tr("Train {train} is locked", train=name))
        elif press.drag and press.drag.table is self.document.table:
            self.begin_drag(press.drag)
            self.hinted.emit(tr("Release to keep the move. Esc cancels it."))

    @override
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press = self._press
        self._press = None
        if press is None:
            return
        drag = self.drag
        if drag:
            self.document.apply(self._move_name(press.handle), drag.edit)
        elif press.marks:
            self._marking = False
            if self._moved and self.drawn:
                dragged = QRectF(press.where, event.position())
                project = self.document.project
                self.marked.emit(marked_by(project, self.drawn.axis, self.frame, dragged))
        elif self.band and self.drawn:
            corners = self.band.left(), self.band.top(), self.band.right(), self.band.bottom()
            shown = self.shown(in_view=True)
            caught = self.drawn.crossing(self.document.live.times, shown, self.frame, corners)
            kept = self.document.selected if press.modifiers & _CTRL else []
            self.document.select([*caught, *kept])
        elif not self._moved and not press.modifiers & (_CTRL | _SHIFT):
            self.document.select([] if press.train is None else [press.train])
            if press.clicked_handle is not None:
                self.active_event = press.clicked_handle
        self.band = None
        self.let_go()
        self.viewport().update()
        self._hover()
        if press.is_second and not self._moved and press.train is not None:
            self.opened.emit(self.document.table.trains[press.train].id)

    def _move_name(self, handle: int | None) -> str:
        names = sorted(self.document.selection)
        if len(names) > 1:
            return tr("Move {count} trains", count=len(names))
        if handle is None:
            return tr("Move {train}", train=names[0])
        return tr("Retime {train}", train=names[0])

    def _cancel(self) -> None:
        self._press = None
        self.band = None
        self._marking = False
        self.document.end_drag()
        self.let_go()
        self.viewport().update()

    def _cursor(self, train: int | None, handle: int | None) -> Qt.CursorShape:
        """Return the pointer's shape, which shows what a drag from here would do."""
        shapes = Qt.CursorShape
        if train is None:
            return shapes.OpenHandCursor
        if self.document.index.locked[train]:
            return shapes.ForbiddenCursor
        moves_the_train = handle is None or self._needs_click(handle)
        return shapes.SizeHorCursor if moves_the_train else shapes.SplitHCursor

    def _hover(self) -> None:
        if self._marks(QGuiApplication.keyboardModifiers()):
            self.viewport().setCursor(Qt.CursorShape.CrossCursor)
            hint = tr(
                "Drag a rectangle over the stations and times at which the service changes. "
                "Esc cancels."
            )
            self.hinted.emit(hint)
            return
        train, handle = self._hit(self.pointer)
        self.viewport().setCursor(self._cursor(train, handle))
        self.hinted.emit(self._hint(train, handle))

    def _hint(self, train: int | None, handle: int | None) -> str:
        """Return what the status bar says of what is under the pointer."""
        if self._pans():
            return tr("Dragging only pans now. No train can be moved by mistake.")
        if train is None:
            _, latest = self.times_in_view()
            hint = tr(
                "Drag a train to move it. Hold Space to pan anywhere, or Shift to select. Wheel: "
                "zoom (Ctrl: time only, Shift: distance only)."
            )
            return past_midnight() if latest > DAY else hint
        if self._needs_click(handle):
            return tr("Drag moves the whole train. To move this time, click its handle first.")
        if handle is None:
            hint = tr("{train}   ·   Drag or ←/→ moves it. A double click opens its sheet.")
            return hint.format(train=train_summary(self.document.live, train))
        is_departure = event_side(handle) == DEPARTURE
        what = tr("Departure from {station}") if is_departure else tr("Arrival at {station}")
        keys = tr(
            "Drag moves it and all later times. Ctrl: this time only. Shift: this and earlier "
            "times."
        )
        return f"{what.format(station=self.document.index.station_name(handle))}   ·   {keys}"

    @override
    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._press:
            return
        self.keep_moving()
        modifiers = event.modifiers()
        notches = (event.angleDelta().y() or event.angleDelta().x()) / _NOTCH
        if event.position().x() < self.area.left():  # over the names, the wheel scrolls
            _, (top, bottom) = self.viewRange()
            step = (top - bottom) * notches / 6
            self.look_at(self.times_in_view(), (top + step, bottom + step))
        else:
            time = not modifiers & _SHIFT
            distance = not modifiers & _CTRL
            self.zoom(0.8**notches, event.position(), time, distance)

    @override
    def leaveEvent(self, event: QEvent) -> None:
        self.hinted.emit(idle_hint())
        super().leaveEvent(event)

    @override
    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space_held = False
        self._cancel()
        super().focusOutEvent(event)

    @override
    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False
            self._hover()

    @override
    def event(self, event: QEvent) -> bool:
        # While a button is down, no shortcut may change the timetable under the pointer.
        if event.type() == QEvent.Type.ShortcutOverride and self._press:
            event.accept()
            return True
        return bool(super().event(event))

    @override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        modifiers = event.modifiers()
        if key == Qt.Key.Key_Escape:
            if self._press is None:
                self.document.select([])
            self._cancel()
        elif self._press or self.drawn is None:
            return
        elif key == Qt.Key.Key_Space:
            self._space_held = True
            self._hover()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and len(self.document.selection) == 1:
            self.opened.emit(*self.document.selection)
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._nudge(1 if key == Qt.Key.Key_Right else -1, modifiers)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            step = 1 if key == Qt.Key.Key_Down else -1
            if modifiers & _SHIFT:
                self._step_handle(step)
            else:
                self._step_train(step)
        else:
            event.ignore()

    def _nudge(self, way: int, modifiers: Qt.KeyboardModifier) -> None:
        document = self.document
        if not document.selection:
            (start, end), positions = self.viewRange()
            pan = way * (end - start) / 5
            self.look_at((start + pan, end + pan), tuple(positions))
            return
        step = document.project.settings.rules_for(document.line).step
        size = _NUDGE
        if modifiers & _CTRL:
            size = 1
        elif modifiers & _SHIFT:
            size = _LARGE_NUDGE
        seconds = way * max(step, size)
        try:
            events = self._events(self.active_event, Reach.LATER)
        except InputError as error:
            self.refused.emit(str(error))
            return
        least, most = trains.possible_shifts(document.table, events)
        edit = Retime(events, document.table.times[events] + min(max(seconds, least), most))
        document.apply(self._move_name(self.active_event), edit, nudge=True)

    def _step_train(self, step: int) -> None:
        assert self.drawn
        document = self.document
        selected = self.document.selected
        if selected:
            service = int(document.index.train_service[selected[0]])
            order = document.index.trains_of(service, document.live.times)
            order = order[np.isin(order, self.drawn.trains)].tolist()
            train = order[min(max(order.index(selected[0]) + step, 0), len(order) - 1)]
        elif len(options := self.drawn.trains[self.shown()]):
            middle = sum(self.times_in_view()) / 2
            leaves = document.live.times[document.table.origins[options]]
            train = int(options[np.abs(leaves - middle).argmin()])
        else:
            return
        events = document.table.events([train])[1:]
        document.select([train])
        document.revealed.emit(int(events[self.drawn.seen(events)][0]))

    def _step_handle(self, step: int) -> None:
        selected = self.document.selected
        if len(selected) == 1:
            span = self.document.table.span(selected[0])
            event = (span.start if self.active_event is None else self.active_event) + step
            self.active_event = None if event <= span.start else min(event, span.stop - 2)
            self.viewport().update()
