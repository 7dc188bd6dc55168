import numpy as np

from core.examples import example
from metrosync_gui.diagram.lettering import named_rows


def test_every_interchange_is_named_and_no_names_overlap(window, document, editor):
    document.open(example("beijing-2014"))
    rows = named_rows(
        editor.drawn,
        editor.frame,
        area := editor.area,
        area.height() / (sum(editor.drawn.interchange) + 2),
    )
    assert {row for row, _ in rows} >= set(np.flatnonzero(editor.drawn.interchange))
    assert (
        np.diff([y for _, y in rows]).min()
        >= area.height() / (sum(editor.drawn.interchange) + 2) - 1e-6
    )
