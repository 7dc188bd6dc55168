import numpy as np
import pytest
from PySide6.QtCore import Qt
from support.gestures import CTRL, drag, on_train, seconds, wheel
from support.networks import build, written
from support.windows import change, ink

from core.analysis.transfers import tallies
from core.model.values.timetable import Train


def test_across_midnight(window, document, editor):
    document.open(
        written({"a P 0": "A 23:50, B 23:55-23:56, C 23:59", "b P 0": "A 24:20, B 24:25, C 24:29"})
    )
    drag(editor.viewport(), on_train(editor, 0), on_train(editor, 0) + seconds(editor, 360))
    assert change(document, 0) == [360] * 6
    window.tabs.setCurrentWidget(window.grid)
    assert window.grid.model.index(4, 0).data() == "24:05:00"
    assert "past 24:00" in window.grid.model.index(4, 0).data(Qt.ToolTipRole)
    document.open(written({"a P 0": "A 0:01, B 0:05"}))
    drag(editor.viewport(), on_train(editor, 0), on_train(editor, 0) + seconds(editor, -200))
    assert document.live.times.tolist() == [0, 0, 240, 240]


def test_the_zoom_keeps_the_pointer_s_place_and_outlasts_edits(window, document, editor):
    where = on_train(editor, 3, 1)
    whole = editor.viewRange()
    wheel(editor.viewport(), where, 2, CTRL)
    assert editor.viewRange()[1] == pytest.approx(whole[1]) and np.ptp(
        editor.viewRange()[0]
    ) < np.ptp(whole[0])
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
    document.open(
        written({f"{n} P 0 v": f"A 8:{n}0, B 8:{n}3, C 8:{n}6, A 8:{n}9" for n in range(3)})
    )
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


HOUR = 3600


def test_another_lines_train_on_the_same_track_is_drawn_and_dragged(window, document, editor):
    def run(stations, start):
        return [
            (station, station, start + 120 * n, start + 120 * n, 0)
            for n, station in enumerate(stations)
        ]

    document.open(
        build(
            {
                Train("a", "P", 0): run("ABCD", 8 * HOUR),
                Train("b", "Q", 1): run("XBCY", 8 * HOUR + 300),
            }
        )
    )
    guest = document.table.events([1])
    assert editor.drawn.seen(guest).tolist() == [False] * 2 + [True] * 4 + [False] * 2
    drag(editor.viewport(), start := on_train(editor, 1, 1), start + seconds(editor, -240))
    assert document.selection == {"b"} and "shared_short" in {
        conflict.rule for conflict in document.live.conflicts
    }


def test_an_interchange_shows_its_lines_on_one_axis(window, document, editor):
    document.focus(station="S1")
    window.show_panel(window.transfers)
    window.transfers.open_button.click()
    assert [name[:6] for name in editor.drawn.names] == ["Line 1"] * 2 + ["Line 2"] * 2
    everything = editor.shown()
    made, _ = editor.drawn.connections(document.live, everything, everything)
    assert len(made.x) // 2 == sum(
        t.syncs
        for k, t in tallies(document.live.index.network, document.live.transfer_sums).items()
        if k.source.station == "S1"
    )
    train = int(editor.drawn.trains[editor.drawn.lines == 1][2])
    section = int(np.argmax(editor.drawn.seen(document.table.events([train])))) // 2
    drag(editor.viewport(), start := on_train(editor, train, section), start + seconds(editor, 30))
    assert set(
        document.table.train_of(np.flatnonzero(document.table.times != document.table.base))
    ) == {train}
    document.focus(line="L3")
    assert not editor.interchange
