"""This paints a proposal's shifts, as ribbons from each train's times to its proposed ones."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter

from core.arrays import Bools, Ints
from metrosync_gui.diagram.geometry import Frame, Geometry

_MOST_TRAINS = 250  # in view; the ribbons of more would be thinner than their lines
_MOST_LAYERS = 0.8  # of ribbons over a typical spot; more are paled, or they would drown the trains


def paint_shifts(
    painter: QPainter,
    geometry: Geometry,
    frame: Frame,
    times: tuple[Ints, Ints],
    shown: Bools,
    color: QColor,
) -> None:
    """Paint ribbons that show how far a proposal moves each train.

    `times` are the present ones and the proposed ones.
    """
    moved = shown & geometry.differing(*times)
    if not 0 < moved.sum() <= _MOST_TRAINS:
        return
    old, new = (geometry.strokes(each, moved) for each in times)
    old_x = frame.x(old.x)
    new_x = frame.x(new.x)
    y = frame.y(old.y)
    ends = np.flatnonzero(~old.connect) + 1
    starts = np.append(0, ends[:-1])
    points = ends - starts
    widths = np.add.reduceat(np.abs(new_x - old_x), starts) / points
    middles = np.add.reduceat(new_x, starts) / points
    layers = widths.sum() / max(1.0, np.ptp(middles) + widths.mean())
    painter.save()
    painter.setOpacity(_MOST_LAYERS / max(_MOST_LAYERS, layers))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(color)
    for run in map(slice, starts.tolist(), ends.tolist()):
        outline = (
            np.concatenate((old_x[run], new_x[run][::-1])),
            np.concatenate((y[run], y[run][::-1])),
        )
        painter.drawPolygon(pg.functions.arrayToQPolygonF(*outline))
    painter.restore()
