import numpy as np
import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPolygonF, QTransform

from metrosync_gui.diagram.crowding import Boxes, uncrowded


def outline(x, y, angle, half_width, half_height):
    box = QRectF(-half_width, -half_height, 2 * half_width, 2 * half_height)
    return QTransform().translate(x, y).rotateRadians(angle).map(QPolygonF(box))


@pytest.mark.parametrize("seed", range(5))
def test_no_two_labels_overlap_and_none_is_dropped_for_nothing(seed):
    dice = np.random.default_rng(seed)
    boxes = Boxes(
        *(
            dice.uniform(low, high, 80)
            for low, high in ((0, 400), (0, 200), (-1.5, 1.5), (5, 40), (4, 8))
        )
    )
    outlines = [outline(*box) for box in zip(*boxes, strict=True)]
    kept = uncrowded(boxes)
    for number, own in enumerate(outlines):
        assert kept[number] != any(
            kept[earlier] and own.intersects(outlines[earlier]) for earlier in range(number)
        )
    assert 10 < kept.sum() < 80
