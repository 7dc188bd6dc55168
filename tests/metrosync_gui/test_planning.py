"""Periods, results, plans, vehicles, and the diagram's other views."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from support.gestures import CTRL, click, drag, on_train, seconds
from support.networks import build, written

from core.analysis.transfers import tallies
from core.examples import example
from core.formats.files import open_file
from core.model import trains
from core.model.days import keep_plan, on_plan, plan_names
from core.model.edits import Replace
from core.model.timetable import Train
from core.riders.figures import evaluate
from metrosync_gui.diagram.lettering import named_rows

HOUR = 3600


def test_periods_are_typed_dragged_and_given_trends(window, document, qtbot, user):
    window.period.field.setText("08:00-08:20, 08:30-08:50")
    qtbot.keyClick(window.period.field, Qt.Key_Return)
    strip = window.diagram.strip
    drag(strip, *(QPointF(strip.x_of(8 * HOUR + seconds), 5) for seconds in (1200, 2400)))
    strip.menu_at(8 * HOUR + 2000).actions()[2].trigger()
    assert document.project.settings.periods == (
        (8 * HOUR, 8 * HOUR + 1800, "widening"),
        (8 * HOUR + 1800, 8 * HOUR + 3000, "narrowing"),
    )
    assert len(window.optimised().after.periods) == 2
    window.optimiser.figures_button.click()
    assert "Syncs, 08:30–08:50" in [row[0] for row in user.dialog().rows.rows]
    user.dialog().reject()


def test_a_result_shows_its_effect_on_journeys_and_can_be_continued(window):
    first = window.optimised()
    assert "Made-up riders" in window.optimiser.outcome.saving.text()
    window.act("continue")
    window.idle()
    assert window.optimiser.result is not first and window.optimiser.result.gain >= first.gain


def test_limits_on_what_changes(window):
    window.optimiser.controls.max_changes.setValue(3)
    window.optimiser.controls.whole_trains.click()
    table = (result := window.optimised(60)).project.timetable
    assert 0 < result.trains_changed <= 3
    assert all(np.ptp((table.times - table.base)[table.span(train)]) == 0 for train in range(len(table)))


def test_a_result_is_accepted_for_some_lines_after_its_figures_are_shown(window, document, user, qtbot):
    window.optimised()
    window.optimiser.accept_some()
    (dialog := user.dialog()).picker.check(["L2"])
    qtbot.waitUntil(dialog.ok_button.isEnabled)
    promised = dialog._rows.rows[0][2]
    dialog.accept()
    table = document.table
    assert {table.trains[train].line for train in table.train_of(np.flatnonzero(table.times != table.base))} == {"L2"}
    assert window.figures.tiles["syncs"].value == promised


def test_advice_is_taken_with_one_click(window, document):
    document.apply("Rules", Replace(settings=document.project.settings.with_rules(shift=5)))
    tight = window.optimised().gain
    window.optimiser.seek_advice()
    window.idle()
    assert window.optimiser.outcome.advice[0].sentence.startswith("Largest shift 900 s: about +")
    window.optimiser.outcome.take_button.click()
    window.idle()
    assert document.project.settings.rules.shift == 900 and window.optimiser.result.gain > tight


def test_plans_are_kept_switched_compared_laid_over_and_saved(window, document, editor, user, tmp_path):
    syncs = window.optimised().after.syncs
    window.optimiser.keep()
    user.dialog().accept()
    assert (plan_names(document.project), document.live.figures.syncs) == (["Working plan", "Plan 2"], 64)
    window.views.plan.setCurrentIndex(1)
    assert document.live.figures.syncs == syncs
    editor.lay_over("")
    assert len(editor._extras.overlaid.trains) == len(editor.drawn.trains)
    document.select([2])
    window.act("switch_off")
    window.act("compare_plans")
    window.idle()
    assert window.analysis.findings[0].rows[0] == ("Syncs", "64", "64", str(document.live.figures.syncs))
    window.files.save_to(tmp_path / "plans.metrosync")
    assert open_file(tmp_path / "plans.metrosync").project == document.project
    window.act("switch_on")
    user.dialog().accept()
    assert document.live.figures.syncs == syncs


def test_a_result_goes_to_the_plan_that_it_was_made_for(window, document, user):
    window.act("keep_plan")
    user.dialog().accept()
    syncs = window.optimised().after.syncs
    window.views.plan.setCurrentIndex(1)
    window.act("accept")
    assert (document.project.plan, document.live.figures.syncs) == ("", syncs)
    assert evaluate(on_plan(document.project, "Plan 2")).syncs == 64


def test_workings_are_picked_in_the_bar_chart_and_linked(window, document, editor):
    document.open(written({"a P 0": "A 8:00, B 8:10", "b P 1": "B 8:13, A 8:23", "c P 1": "B 8:18, A 8:28"}))
    window.show_panel(panel := window.vehicles)
    bars = dict(panel.chart.bars())
    assert bars[0].top() == bars[1].top() != bars[2].top()
    click(panel.chart, bars[0].center())
    click(panel.chart, bars[2].center(), CTRL)
    panel.link_button.click()
    assert [train.block for train in document.table.trains] == ["P-w01", "P-w02", "P-w01"]
    panel.unlink_button.click()
    assert len({train.block for train in document.table.trains}) == 3


def test_another_lines_train_on_the_same_track_is_drawn_and_dragged(window, document, editor):
    def run(stations, start):
        return [(station, station, start + 120 * n, start + 120 * n, 0) for n, station in enumerate(stations)]

    document.open(build({Train("a", "P", 0): run("ABCD", 8 * HOUR), Train("b", "Q", 1): run("XBCY", 8 * HOUR + 300)}))
    guest = document.table.events([1])
    assert editor.drawn.seen(guest).tolist() == [False] * 2 + [True] * 4 + [False] * 2
    drag(editor.viewport(), start := on_train(editor, 1, 1), start + seconds(editor, -240))
    assert document.selection == {"b"} and "shared_short" in {conflict.rule for conflict in document.live.conflicts}


def test_an_interchange_shows_its_lines_on_one_axis(window, document, editor):
    document.focus(station="S1")
    window.show_panel(window.transfers)
    window.transfers.open_button.click()
    assert [name[:6] for name in editor.drawn.names] == ["Line 1"] * 2 + ["Line 2"] * 2
    everything = editor.shown()
    made, _ = editor.drawn.connections(document.live.evaluation, everything, everything)
    assert len(made.x) // 2 == sum(
        t.syncs for k, t in tallies(document.live.evaluation).items() if k.source.station == "S1"
    )
    train = int(editor.drawn.trains[editor.drawn.lines == 1][2])
    section = int(np.argmax(editor.drawn.seen(document.table.events([train])))) // 2
    drag(editor.viewport(), start := on_train(editor, train, section), start + seconds(editor, 30))
    assert set(document.table.train_of(np.flatnonzero(document.table.times != document.table.base))) == {train}
    document.focus(line="L3")
    assert not editor.interchange


def test_a_connection_is_guaranteed_from_the_matrix(window, document):
    window.show_panel(panel := window.transfers)
    cells = (panel.matrix.index(row, column) for row in range(3) for column in range(4))
    panel.matrix_table.setCurrentIndex(cell := next(cell for cell in cells if "✓" in (panel.matrix.data(cell) or "")))
    arrival, _ = panel.matrix.events_at(cell)
    panel.guarantee_button.click()
    assert "⚓" in panel.matrix.data(panel.matrix_table.currentIndex())
    document.apply("Move", trains.shift(document.table, document.table.events([document.index.train_at(arrival)]), 130))
    assert "guaranteed_short" in {conflict.rule for conflict in document.live.conflicts}


def test_every_interchange_is_named_and_no_names_overlap(window, document, editor):
    document.open(example("beijing-2014"))
    rows = named_rows(
        editor.drawn, editor.frame, area := editor.area, area.height() / (sum(editor.drawn.interchange) + 2)
    )
    assert {row for row, _ in rows} >= set(np.flatnonzero(editor.drawn.interchange))
    assert np.diff([y for _, y in rows]).min() >= area.height() / (sum(editor.drawn.interchange) + 2) - 1e-6


def test_parts_are_enlarged_moved_out_and_put_back(window, qtbot):
    window.act("enlarge_map")
    qtbot.waitUntil(lambda: window.map.width() > 1000)
    window.act("detach_diagram")
    assert window.diagram.window() is not window and window.diagram.isVisible()
    window.act("usual_layout")
    qtbot.waitUntil(lambda: window.map.width() < 400)
    assert window.diagram.window() is window and window.diagram.isVisible() and window.tabs.isVisible()


def test_the_window_fits_a_small_screen(window, document):
    document.open(keep_plan(example("beijing-2014"), "Other"))
    window.idle()
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700
