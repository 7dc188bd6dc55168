"""For the tests of the window and of what it prints."""

import re
import subprocess
import unicodedata

import pytest
from PySide6.QtGui import QColor

from core.model.editing import trains


def change(document, train):
    return (document.live.times - document.table.base)[document.table.span(train)].tolist()


def ink(editor, where):
    """How far from the background the strongest pixel near a point is."""
    image = editor.viewport().grab().toImage()
    around = (
        QColor(image.pixel(int(where.x()) + x, int(where.y()) + y))
        for x in range(-2, 3)
        for y in range(-2, 3)
    )
    return max(color.hsvSaturation() for color in around)


def settled(qtbot, dialog):
    qtbot.waitUntil(dialog.busy.isHidden, timeout=30_000)
    return dialog


def edit(document):
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -33))


def page_count(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def pdf_text(path):
    try:
        done = subprocess.run(
            ["pdftotext", "-layout", path, "-"], capture_output=True, text=True, check=True
        )
        return unicodedata.normalize("NFKC", done.stdout)
    except FileNotFoundError:
        pytest.skip("pdftotext is not installed")
