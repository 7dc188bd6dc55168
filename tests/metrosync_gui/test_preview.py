"""A proposal can be seen and judged before it is accepted."""

from support.feeds import real
from support.gestures import move, on_train, press, release, seconds

from core.api import evaluate, example, keep_plan, load_trips
from core.model.editing import trains
from core.model.values.days import on_day
from metrosync_gui.bars.views import show_day


def test_tiles_and_marks_follow_the_result_and_one_key_flips_them(window, document, editor):
    tile = window.figures.tiles["syncs"]
    marks = [len(x) for x, _ in editor.layers.marks]
    places = [each.geometry() for each in window.figures.tiles.values()]
    result = window.optimised()
    assert (tile.value, tile.proposed) == (str(result.after.syncs), True) and "more" in tile.change
    assert [len(x) for x, _ in editor.layers.marks] != marks and (
        editor.times == result.project.timetable.times
    ).all()
    assert [each.geometry() for each in window.figures.tiles.values()] == places
    window.act("flip")
    assert (tile.value, tile.proposed, editor.proposal) == ("64", False, None)
    assert [
        len(x) for x, _ in editor.layers.marks
    ] == marks and "as it is" in window.diagram.flip_button.text()
    window.act("flip")
    window.act("accept")
    assert (tile.value, tile.proposed) == (str(result.after.syncs), False)
    assert window.diagram.flip_button.isHidden() and document.history.count() == 1


def test_tiles_follow_a_run(window, qtbot):
    window.optimiser.controls.seconds.setValue(600)
    window.act("optimise")
    tile = window.figures.tiles["syncs"]
    qtbot.waitUntil(lambda: tile.proposed and tile.value != "64", timeout=60_000)
    window.act("stop")
    window.idle()


def test_a_drag_shows_the_plan_and_the_proposal_then_keeps_the_edit(window, document, editor):
    window.optimised()
    document.select([3])
    start = on_train(editor, 3)
    press(editor.viewport(), start)
    move(editor.viewport(), end := start + seconds(editor, -60))
    assert not window.figures.tiles["syncs"].proposed
    release(editor.viewport(), end)
    window.idle()
    span = document.table.span(3)
    assert (
        window.figures.tiles["syncs"].proposed
        and (editor.times[span] == document.table.times[span]).all()
    )


def test_another_plan_never_shows_the_proposal(window, document, editor):
    document.change_to("Keep", keep_plan(document.project, "Other"))
    window.optimised()
    window.views.plan.setCurrentIndex(1)
    window.idle()
    assert editor.proposal is None and not window.figures.tiles["syncs"].proposed
    window.views.plan.setCurrentIndex(0)
    window.idle()
    assert editor.proposal is not None


def test_a_deleted_train_leaves_the_proposal_at_once(window, document, editor):
    window.optimised()
    document.apply("Delete", trains.delete(document.table, [0]))
    window.repaint()
    window.idle()
    assert len(editor.proposal.times) == len(document.table.times)


def test_the_result_leads_with_what_a_planner_decides_on(window, document, user):
    document.open(load_trips(example("beijing-2014"), "even").project)
    result = window.optimised()
    outcome = window.optimiser.outcome
    tiles = outcome.tiles
    assert tiles["syncs"].value == f"{result.after.syncs_day - result.before.syncs_day:+,}"
    assert tiles["syncs"].change.endswith("hold") and tiles["hours"].change.endswith("on paper")
    assert tiles["trains"].value == str(result.trains_changed)
    assert (
        window.figures.tiles["journey_time"].proposed
        and window.riders.shown is window.riders.proposed
    )
    outcome.losers[0].click()
    assert (
        outcome.losers[0]
        .accessibleName()
        .startswith(document.project.network.station(document.station).name)
    )
    assert document.line in window.map.picture.lines_at(document.station)
    window.optimiser.figures_action.trigger()
    window.idle()
    assert {"Syncs", "Journey time"} <= {row[0] for row in user.dialog().rows.rows}
    user.dialog().reject()


def test_analysis_has_the_diagrams_room_and_is_about_the_result_in_view(window, qtbot):
    result = window.optimised()
    height = window.diagram.height()
    window.show_topic(window.analysis.waits)
    window.idle()
    assert (
        window.analysis.height() > height
        and not window.diagram.isVisible()
        and window.map.isVisible()
    )
    assert (
        sum(row[2] for row in window.analysis.findings[1].rows)
        == evaluate(result.project).syncs_day
    )
    window.act("flip")
    qtbot.waitUntil(lambda: sum(row[2] for row in window.analysis.findings[1].rows) == 64)
    window.act("diagram")
    qtbot.waitUntil(
        lambda: window.diagram.isVisible() and abs(window.diagram.height() - height) <= 2
    )


def test_a_pending_result_survives_a_look_at_another_day_and_line(window, document, qtbot):
    document.open(on_day(real("hyderabad"), "Sun"))
    assert window.optimised(3).trains_changed
    for day in ("Mon-Fri", "Sun"):
        show_day(document, day)
        document.focus(line=document.project.network.lines[-1].id)
        window.idle()
        window.grab()
    assert window.preview.live.index.project.day == "Sun"
    assert window.diagram.editor.proposal is window.preview.live
