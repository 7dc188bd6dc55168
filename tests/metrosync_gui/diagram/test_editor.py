import pytest
from PySide6.QtCore import QPointF, Qt
from support.gestures import CTRL, SHIFT, click, drag, move, on_train, press, release, seconds
from support.networks import written
from support.windows import change, ink

from core.model.editing.edits import Replace
from core.riders.figures import evaluate
from metrosync_gui.diagram.overlay import connection_texts, handles


def test_figures_and_other_views_follow_the_drag_before_the_release(
    window, document, editor, qtbot
):
    window.tabs.setCurrentWidget(window.grid)
    canvas = editor.viewport()
    start = on_train(editor, 3)
    view = editor.viewRange()
    press(canvas, start)
    move(canvas, start + seconds(editor, -200))
    moved = evaluate(document.project.with_times(document.live.times))
    assert document.history.count() == 0 and moved.syncs != 64
    assert (window.figures.tiles["syncs"].value, window.figures.tiles["equilibrium"].value) == (
        str(moved.syncs),
        f"{moved.equilibrium:.2f}",
    )
    assert window.figures.tiles["conflicts"].value == "1"
    assert window.grid.model.index(1, 3).data() == "08:12:40"
    assert (
        editor.drag.label().startswith("08:16:00 → 08:12:40  (-200 s)")
        and "⚠" in editor.drag.label()
    )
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
    assert (change(document, 3), document.history.count(), document.live.figures.syncs) == (
        [0] * 10,
        0,
        64,
    )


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
    drag(
        editor.viewport(),
        on_train(editor, 1) + QPointF(-15, 3),
        on_train(editor, 2) + QPointF(15, -3),
        SHIFT,
    )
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
    assert [text for text, _ in texts[2]] == [
        "Line 2 to Lakeside 1:50✓100%",
        "Line 2 to Hillside 12:30",
    ]
    assert any(event & 1 for event in texts)


def test_locked_trains_stay(window, document, editor, qtbot):
    document.select([3])
    window.act("lock")
    drag(editor.viewport(), on_train(editor, 3), on_train(editor, 3) + seconds(editor, 60))
    qtbot.keyClick(editor, Qt.Key_Left)
    assert change(document, 3) == [0] * 10 and "locked" in window.status.currentMessage()


@pytest.mark.parametrize("way", ["space", "switch"])
def test_panning_from_a_train_never_edits(window, document, editor, qtbot, way):
    canvas = editor.viewport()
    document.select([2])
    start = editor.viewRange()[0][0]
    qtbot.keyPress(editor, Qt.Key_Space) if way == "space" else window.diagram.pan.click()
    move(canvas, on_train(editor, 3))
    assert canvas.cursor().shape() == Qt.OpenHandCursor
    drag(canvas, on_train(editor, 3), on_train(editor, 3) + seconds(editor, 200))
    assert editor.viewRange()[0][0] == pytest.approx(start - 200, abs=5)
    assert (document.history.count(), document.selected) == (0, [2])
    qtbot.keyRelease(editor, Qt.Key_Space) if way == "space" else window.diagram.pan.click()
    move(canvas, on_train(editor, 3))
    assert canvas.cursor().shape() == Qt.SizeHorCursor


def test_among_dense_stations_a_handle_is_clicked_before_it_is_dragged(document, editor):
    document.open(
        written({"t P 0": ", ".join(f"S{number} 8:{number:02d}" for number in range(40))})
    )
    document.select([0])
    canvas = editor.viewport()
    handle = editor.pixel(41) + QPointF(4, 0)
    drag(canvas, handle, handle + seconds(editor, 60))
    assert len(set(change(document, 0))) == 1
    document.history.undo()
    click(canvas, handle)
    assert canvas.cursor().shape() == Qt.SplitHCursor
    drag(canvas, handle, handle + seconds(editor, 60))
    assert change(document, 0)[40] == 0 < change(document, 0)[41]
