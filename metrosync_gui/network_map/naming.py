"""Finds room on the map for stations' names: over no other name, and over as little track as can be."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from core.arrays import Floats

_CELL = 3  # pixels; the side of a square in which track is looked for
_MOST_SAMPLES = 400  # along one section, which at a close zoom may run far out of sight


class Room:
    """The map's area, with the track on it and the boxes that are taken."""

    def __init__(self, area: QRectF, sections: Floats, taken: list[QRectF]) -> None:
        """`sections` has a row of x1, y1, x2 and y2 for each."""
        self._area, self._taken = area, taken
        start, along = sections[:, :2] - (area.left(), area.top()), sections[:, 2:] - sections[:, :2]
        samples = min(_MOST_SAMPLES, int(np.abs(along).max(initial=0) / _CELL) + 2)
        cells = ((start + along * np.linspace(0, 1, samples)[:, None, None]) // _CELL).reshape(-1, 2).astype(int)
        track = np.zeros((int(area.width()) // _CELL + 2, int(area.height()) // _CELL + 2), bool)
        cells = cells[((cells >= 0) & (cells < np.subtract(track.shape, 1))).all(axis=1)]
        track[cells[:, 0] + 1, cells[:, 1] + 1] = True
        self._sums = track.cumsum(axis=0).cumsum(axis=1)

    def _track_under(self, box: QRectF) -> int:
        inner = box.translated(-self._area.topLeft()).adjusted(1, 1, -1, -1)
        left, top, right, bottom = (
            int(side) // _CELL for side in (inner.left(), inner.top(), inner.right(), inner.bottom())
        )
        sums = self._sums
        return int(sums[right + 1, bottom + 1] - sums[left, bottom + 1] - sums[right + 1, top] + sums[left, top])

    def holds(self, point: QPointF) -> bool:
        """Whether it is in view."""
        return self._area.contains(point)

    def insist(self, point: QPointF, size: QSizeF, gap: float) -> QRectF:
        """A box for a name that must be shown, even over track and stations."""
        if box := self.take(point, size, gap, over_track=True):
            return box
        box = QRectF(point - QPointF(size.width() / 2, size.height() + gap), size)
        box.moveLeft(min(max(box.left(), self._area.left() + 1), self._area.right() - size.width() - 1))
        self._taken.append(box.adjusted(-3, -2, 3, 2))
        return box

    def take(self, point: QPointF, size: QSizeF, gap: float, over_track: bool) -> QRectF | None:
        """A box beside a point, if there is one. Only with `over_track` may it cover any."""
        width, height = size.width(), size.height()
        corners = (
            (gap + 2, -height / 2), (-width - gap - 2, -height / 2),
            (-width / 2, -height - gap - 1), (-width / 2, gap + 1),
            (gap, -height - gap / 2), (gap, gap / 2), (-width - gap, -height - gap / 2), (-width - gap, gap / 2),
        )  # fmt: skip
        boxes = [QRectF(point + QPointF(x, y), size) for x, y in corners]
        for box in boxes[2:4]:  # above and below, it may slide along to stay in view
            box.moveLeft(min(max(box.left(), self._area.left() + 1), self._area.right() - width - 1))
        covering = [(self._track_under(box), box) for box in boxes if self._area.contains(box)]
        for covered, box in sorted(covering, key=lambda entry: entry[0]):
            if (over_track or not covered) and not any(map(box.intersects, self._taken)):
                self._taken.append(box.adjusted(-3, -2, 3, 2))
                return box
        return None
