"""This finds which of many labels, at any slant, can be shown without one covering another."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats


class Boxes(NamedTuple):
    """These are rectangles in pixels, by their middles, their slants, and half their sides."""

    x: Floats
    y: Floats
    angle: Floats
    half_width: Floats
    half_height: Floats

    def joined(self, other: "Boxes") -> "Boxes":
        """Return these boxes, and then the others."""
        return Boxes(*map(np.concatenate, zip(self, other, strict=True)))

    def reach(self, angle: Floats | float) -> Floats:
        """Return how far each box extends from its middle in a direction."""
        turn = self.angle - angle
        return self.half_width * np.abs(np.cos(turn)) + self.half_height * np.abs(np.sin(turn))


def overlapping(boxes: Boxes) -> list[tuple[int, int]]:
    """Return the pairs that overlap, each with the earlier box first, in the order of the later."""
    x = boxes.x.astype(np.float32)
    y = boxes.y.astype(np.float32)
    across = boxes.reach(0).astype(np.float32)
    down = boxes.reach(np.pi / 2).astype(np.float32)
    near = np.abs(x[:, None] - x) < across[:, None] + across
    near &= np.abs(y[:, None] - y) < down[:, None] + down
    later, earlier = np.nonzero(np.tril(near, -1))
    one = Boxes(*(column[earlier] for column in boxes))
    other = Boxes(*(column[later] for column in boxes))
    apart = np.zeros(len(later), bool)
    # Two rectangles are apart just if they are so along a side of one of them.
    for angle in (one.angle, one.angle + np.pi / 2, other.angle, other.angle + np.pi / 2):
        distance = np.abs((one.x - other.x) * np.cos(angle) + (one.y - other.y) * np.sin(angle))
        apart |= distance >= one.reach(angle) + other.reach(angle)
    return list(zip(earlier[~apart].tolist(), later[~apart].tolist(), strict=True))


def uncrowded(boxes: Boxes) -> Bools:
    """Return the boxes that can be shown without covering each other.

    Of two that overlap, the earlier stays.
    """
    kept = [True] * len(boxes.x)
    for earlier, later in overlapping(boxes):
        if kept[earlier]:
            kept[later] = False
    return np.array(kept, bool)
