"""This finds room on the map for stations' names, over no other name and little track."""

from copy import copy
from operator import itemgetter

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from core.arrays import Floats

_CELL = 3  # pixels; the side of a square in which track is looked for
_MOST_SAMPLES = 400  # along one section, which at a close zoom may run far out of sight


class Room:
    """This is the map's area, with the track on it and the boxes that are taken."""

    def __init__(self, area: QRectF, sections: Floats, taken: list[QRectF]) -> None:
        """Find the track. `sections` has a row of x1, y1, x2 and y2 for each."""
        self._area = area
        self._taken = taken
        start = sections[:, :2] - (area.left(), area.top())
        along = sections[:, 2:] - sections[:, :2]
        longest = np.abs(along).max(initial=0)
        samples = min(_MOST_SAMPLES, int(longest / _CELL) + 2)
        shares = np.linspace(0, 1, samples)[:, None, None]
        points = (start + along * shares).reshape(-1, 2)
        cells = (points // _CELL).astype(int)
        track = np.zeros((int(area.width()) // _CELL + 2, int(area.height()) // _CELL + 2), bool)
        cells = cells[((cells >= 0) & (cells < np.subtract(track.shape, 1))).all(axis=1)]
        track[cells[:, 0] + 1, cells[:, 1] + 1] = True
        self._sums = track.cumsum(axis=0).cumsum(axis=1)

    def copy(self) -> "Room":
        """Return a room in which boxes can be taken without taking them here."""
        other = copy(self)
        other._taken = list(self._taken)
        return other

    def _track_under(self, x: float, y: float, width: float, height: float) -> int:
        """Count the cells of track under a box, which is measured from the area's corner."""
        left = int(x + 1) // _CELL
        top = int(y + 1) // _CELL
        total = self._sums.item
        right = int(x + width - 1) // _CELL + 1
        bottom = int(y + height - 1) // _CELL + 1
        return int(
            total(right, bottom) - total(left, bottom) - total(right, top) + total(left, top)
        )

    def holds(self, point: QPointF) -> bool:
        """Tell whether a point is in view."""
        return self._area.contains(point)

    def insist(self, point: QPointF, size: QSizeF, gap: float) -> QRectF:
        """Return a box for a name that must be shown, even over track and stations."""
        box = self.take(point, size, gap, over_track=True)
        if box:
            return box
        box = QRectF(point - QPointF(size.width() / 2, size.height() + gap), size)
        leftmost = self._area.left() + 1
        rightmost = self._area.right() - size.width() - 1
        box.moveLeft(min(max(box.left(), leftmost), rightmost))
        self._taken.append(box.adjusted(-3, -2, 3, 2))
        return box

    def take(self, point: QPointF, size: QSizeF, gap: float, over_track: bool) -> QRectF | None:
        """Return a box beside a point, if there is one. Only with `over_track` may it cover any."""
        area = self._area
        width = size.width()
        height = size.height()
        x = point.x() - area.left()
        y = point.y() - area.top()
        last_x = area.width() - width
        last_y = area.height() - height
        # Above and below, it may slide along to stay in view.
        centred = min(max(x - width / 2, 1), last_x - 1)
        corners = (
            (x + gap + 2, y - height / 2),
            (x - width - gap - 2, y - height / 2),
            (centred, y - height - gap - 1),
            (centred, y + gap + 1),
            (x + gap, y - height - gap / 2),
            (x + gap, y + gap / 2),
            (x - width - gap, y - height - gap / 2),
            (x - width - gap, y + gap / 2),
        )
        covering = [
            (self._track_under(left, top, width, height), left, top)
            for left, top in corners
            if 0 <= left <= last_x and 0 <= top <= last_y
        ]
        for covered, left, top in sorted(covering, key=itemgetter(0)):
            if covered and not over_track:
                break
            box = QRectF(area.left() + left, area.top() + top, width, height)
            if not any(map(box.intersects, self._taken)):
                self._taken.append(box.adjusted(-3, -2, 3, 2))
                return box
        return None
