"""Drives the window as a pointer would."""

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

NONE = Qt.NoModifier
CTRL = Qt.ControlModifier
SHIFT = Qt.ShiftModifier


def _send(widget, kind, where, button, held, keys):
    QApplication.sendEvent(
        widget, QMouseEvent(kind, where, widget.mapToGlobal(where), button, held, keys)
    )


def press(widget, where, keys=NONE):
    _send(widget, QEvent.MouseButtonPress, where, Qt.LeftButton, Qt.LeftButton, keys)


def move(widget, where, keys=NONE):
    _send(widget, QEvent.MouseMove, where, Qt.NoButton, Qt.LeftButton, keys)


def release(widget, where, keys=NONE):
    _send(widget, QEvent.MouseButtonRelease, where, Qt.LeftButton, Qt.NoButton, keys)


def drag(widget, start, end, keys=NONE):
    press(widget, start, keys)
    move(widget, (start + end) / 2, keys)
    move(widget, end, keys)
    release(widget, end, keys)


def click(widget, where, keys=NONE):
    press(widget, where, keys)
    release(widget, where, keys)


def wheel(widget, where, notches, keys=NONE):
    turn = QPoint(0, 120 * notches)
    QApplication.sendEvent(
        widget,
        QWheelEvent(where, where, QPoint(), turn, Qt.NoButton, keys, Qt.NoScrollPhase, False),
    )


def on_train(editor, train, section=0):
    """A point on the train's line, away from its handles."""
    leaves = editor.document.table.span(train).start + 2 * section + 1
    return editor.pixel(leaves) * 0.6 + editor.pixel(leaves + 1) * 0.4


def seconds(editor, count):
    return QPointF(count * editor.frame.x_scale, 0)
