import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor
from support.gestures import CTRL, SHIFT, click, drag, move, on_train, press, release, seconds, wheel
from support.networks import written

from core.model.edits import Replace
from core.riders.figures import evaluate
from metrosync_gui.diagram.overlay import connection_texts, handles


def change(document, train):
    return (document.live.times - document.table.base)[document.table.span(train)].tolist()


def ink(editor, where):
    """How far from the background the strongest pixel near a point is."""
    image = editor.viewport().grab().toImage()
    around = (QColor(image.pixel(int(where.x()) + x, int(where.y()) + y)) for x in range(-2, 3) for y in range(-2, 3))
    return max(color.hsvSaturation() for color in around)


def test_figures_and_other_views_follow_the_drag_before_the_release(window, document, editor, qtbot):
    window.tabs.setCurrentWidget(window.grid)
    canvas, start, view = editor.viewport(), on_train(editor, 3), editor.viewRange()
    press(canvas, start)
    move(canvas, start + seconds(editor, -200))
    moved = evaluate(document.project.with_times(document.live.times))
    assert document.history.count() == 0 and moved.syncs != 64
    assert (window.figures.tiles["syncs"].value, window.figures.tiles["equilibrium"].value) == (
        str(moved.syncs),
        f"{moved.equilibrium:.4f}",
    )
    assert window.figures.tiles["conflicts"].value == "1"
    assert window.grid.model.index(1, 3).data() == "08:12:40"
    assert editor.drag.label().startswith("08:16:00 → 08:12:40  (-200 s)") and "⚠" in editor.drag.label()
    assert ink(editor, on_train(editor, 3)) > 100
    release(canvas, start + seconds(editor, -200))
    assert change(document, 3) == [-200] * 10  # its running times are as they were
    assert (editor.viewRange(), document.history.count()) == (view, 1)


def test_escape_cancels_a_drag(document, editor, qtbot):
    start = on_train(editor, 3)
    press(editor.viewport(), start)
    move(editor.viewport(), start + seconds(editor, 90))
    qtbot.keyClick(editor, Qt.Key_Escape)
    release(editor.viewport(), start + seconds(editor, 90))
    assert (change(document, 3), document.history.count(), document.live.figures.syncs) == ([0] * 10, 0, 64)


@pytest.mark.parametrize(
    ("event", "keys", "expected"),
    [
        (5, Qt.NoModifier, [0] * 5 + [20] * 5),
        (4, Qt.NoModifier, [0] * 4 + [20] * 6),
        (5, CTRL, [0] * 5 + [20] + [0] * 4),
        (4, CTRL, [0] * 4 + [20] + [0] * 5),
        (4, SHIFT, [20] * 5 + [0] * 5),
    ],
)
def test_handles(document, editor, event, keys, expected):
    click(editor.viewport(), on_train(editor, 3))
    _, x, y = handles(editor.drawn, document.live.times, editor.frame, 3)
    start = QPointF(x[event - 1], y[event - 1])
    drag(editor.viewport(), start, start + seconds(editor, 20), keys)
    assert change(document, 3) == expected


def test_selection_by_click_band_and_all_later(window, document, editor):
    window.diagram.direction.choose((0,))
    click(editor.viewport(), on_train(editor, 0))
    click(editor.viewport(), on_train(editor, 4), CTRL)
    assert document.selected == [0, 4]
    drag(editor.viewport(), on_train(editor, 1) + QPointF(-15, 3), on_train(editor, 2) + QPointF(15, -3), SHIFT)
    assert document.selected == [1, 2]
    window.act("later")
    drag(editor.viewport(), on_train(editor, 3), on_train(editor, 3) + seconds(editor, 60))
    assert [change(document, train)[0] for train in range(6)] == [0, 60, 60, 60, 60, 0]


def test_nudges_merge_into_one_step(document, editor, qtbot):
    click(editor.viewport(), on_train(editor, 3))
    for keys in (Qt.NoModifier, SHIFT, CTRL):
        qtbot.keyClick(editor, Qt.Key_Right, keys)
    assert (change(document, 3)[0], document.history.count()) == (66, 1)
    document.history.undo()
    assert change(document, 3)[0] == 0


def test_snapping(window, document, editor):
    window.act("snap_connection")
    start = on_train(editor, 3)
    press(editor.viewport(), start)
    move(editor.viewport(), start + seconds(editor, -50))
    edge = int(editor.drag.profile.edges[0])
    move(editor.viewport(), start + seconds(editor, edge + 2))
    assert editor.drag.shift in editor.drag.profile.edges
    release(editor.viewport(), start)
    window.act("snap_connection")
    document.open(written({"a P 0": "A 8:00, B 8:10"}))
    document.apply("", Replace(settings=document.project.settings.with_rules(step=30)))
    drag(editor.viewport(), on_train(editor, 0), on_train(editor, 0) + seconds(editor, 50))
    assert change(document, 0) == [60] * 4


def test_best_time_applies_the_best_legal_shift(window, document):
    document.select([4])
    window.act("best")
    assert document.live.figures.syncs > 64 and document.live.conflicts == []


def test_the_selected_train_shows_its_connections(document):
    texts = connection_texts(document.live, 0)
    assert [text for text, _ in texts[2]] == ["Line 2 to Lakeside 1:50✓100%", "Line 2 to Hillside 12:30✗"]
    assert any(event & 1 for event in texts)


def test_locked_trains_stay(window, document, editor, qtbot):
    document.select([3])
    window.act("lock")
    drag(editor.viewport(), on_train(editor, 3), on_train(editor, 3) + seconds(editor, 60))
    qtbot.keyClick(editor, Qt.Key_Left)
    assert change(document, 3) == [0] * 10 and "locked" in window.status.currentMessage()


def test_across_midnight(window, document, editor):
    document.open(written({"a P 0": "A 23:50, B 23:55-23:56, C 23:59", "b P 0": "A 24:20, B 24:25, C 24:29"}))
    drag(editor.viewport(), on_train(editor, 0), on_train(editor, 0) + seconds(editor, 360))
    assert change(document, 0) == [360] * 6
    window.tabs.setCurrentWidget(window.grid)
    assert window.grid.model.index(4, 0).data() == "24:05:00"
    assert "past 24:00" in window.grid.model.index(4, 0).data(Qt.ToolTipRole)
    document.open(written({"a P 0": "A 0:01, B 0:05"}))
    drag(editor.viewport(), on_train(editor, 0), on_train(editor, 0) + seconds(editor, -200))
    assert document.live.times.tolist() == [0, 0, 240, 240]


def test_the_zoom_keeps_the_pointer_s_place_and_outlasts_edits(window, document, editor):
    where, whole = on_train(editor, 3, 1), editor.viewRange()
    wheel(editor.viewport(), where, 2, CTRL)
    assert editor.viewRange()[1] == pytest.approx(whole[1]) and np.ptp(editor.viewRange()[0]) < np.ptp(whole[0])
    wheel(editor.viewport(), where, 1)
    assert (on_train(editor, 3, 1) - where).manhattanLength() < 2
    zoomed = editor.viewRange()
    drag(editor.viewport(), where, where + seconds(editor, 30))
    window.act("delete")
    window.act("undo")
    assert editor.viewRange() == zoomed


def test_a_deleted_train_leaves_the_diagram(window, document, editor):
    where = on_train(editor, 4)
    assert ink(editor, where) > 60
    document.select([4])
    window.act("delete")
    assert ink(editor, where) < 30
    window.act("undo")
    assert ink(editor, where) > 60


def test_deleting_and_shortening_part_of_a_loop(window, document, editor, user):
    document.open(written({f"{n} P 0 v": f"A 8:{n}0, B 8:{n}3, C 8:{n}6, A 8:{n}9" for n in range(3)}))
    document.select([1])
    window.act("delete")
    document.select([1])
    window.act("short")
    first, _ = user.dialog().findChildren(type(window.diagram.direction))
    first.choose(2)
    user.dialog().accept()
    assert (document.table.counts.tolist(), len(editor.drawn.trains)) == ([4, 2], 2)
    assert ink(editor, on_train(editor, 1)) > 60


def test_trains_are_drawn_wherever_the_view_goes(window, document, editor):
    document.open(written({"early P 0": "A 6:00, B 6:10", "late P 0": "A 22:00, B 22:10"}))
    editor.lettered = False
    for name, hour in (("early", 6), ("late", 22)):
        editor.look_at((hour * 3600 - 300, hour * 3600 + 900), None)
        assert ink(editor, on_train(editor, document.table.index[name])) > 100
