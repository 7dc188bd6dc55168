import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QLineEdit
from support.gestures import drag
from support.service import between, departures, regular, served

from core.api import Alteration, Params, Rules, retimed
from core.model.values import days

CLOSURE = Alteration("close", "P", "B", "C", "8:00", "9:00")


@pytest.fixture
def document(window):
    window.document.open(regular(rules=Rules(regularity=False)))
    return window.document


def accepted(window):
    window.idle()
    window.act("accept")
    window.idle()
    return window.document.project


def test_a_rectangle_becomes_a_proposal_then_one_undo_step(window, document, editor, user):
    start = document.project
    frame = editor.frame
    rows = frame.y(editor.drawn.axis.positions)
    corners = (
        QPointF(float(frame.x(29_400)), rows[1] + 2),
        QPointF(float(frame.x(33_000)), rows[2] - 2),
    )
    drag(editor.viewport(), *corners, Qt.AltModifier)
    dialog = user.dialog()
    dialog.kind.choose("close")
    dialog.accept()
    window.idle()
    assert document.project is start
    assert editor.reshaping.new.any()
    assert "No conflicts" in window.proposals.figures.text()
    assert accepted(window).alterations == (Alteration("close", "P", "B", "C", "8:10", "9:10"),)
    assert [area.alteration.kind for area in editor.areas] == ["close"]
    window.act("undo")
    assert (document.project, editor.areas) == (start, [])


def test_an_alteration_is_changed_and_taken_off_from_its_list(window, document, user):
    start = document.project
    window.menus.service.propose([CLOSURE])
    accepted(window)
    window.act("alterations")
    user.dialog().change_button.click()
    user.dialog().end.setText("8:30")
    user.dialog().accept()
    assert [each.end for each in accepted(window).alterations] == [30_600]
    window.act("alterations")
    user.dialog().take_off_button.click()
    assert accepted(window) == start


def test_a_proposal_follows_edits_and_finds_its_plan_again(window, document, user):
    document.change_to("Keep", days.keep_plan(document.project, "Other"))
    window.menus.service.propose([CLOSURE])
    window.idle()
    document.change_to("Move", retimed(document.project, {"t105": 20}))
    document.look_at(days.on_plan(document.project, "Other").plan_id)
    window.idle()
    assert window.diagram.editor.reshaping is None
    project = accepted(window)
    assert (project.plan, served(project, "t113"), departures(project, "A")[2]) == (
        "",
        "AB",
        26_420,
    )
    assert days.on_plan(project, "Other").is_baseline


def test_an_export_asks_about_a_waiting_proposal(window, document, user):
    window.menus.service.propose([CLOSURE])
    user.answers = ["Accept it"]
    assert window.settle_for_export()
    assert document.project.alterations == (CLOSURE,)


def test_the_optimiser_is_offered_for_the_trains_around_an_alteration(window, document):
    window.optimiser.controls.set_params(Params(iterations=4))
    window.menus.service.propose([Alteration("headway", "P", start="8:30", end="9:00", value=420)])
    table = accepted(window).timetable
    window.offer.take_button.click()
    window.idle()
    moved = table.times[table.origins][
        table.retimed(window.optimiser.result.project.timetable.times)
    ]
    assert 0 < len(moved) == len(between(moved, "7:45", "9:30"))


def test_optimise_offers_to_resolve_first(window, document, user):
    document.change_to("Move", retimed(document.project, {"t113": 320}))
    user.answers = ["Resolve conflicts first"]
    window.act("optimise")
    assert window.optimiser.run is None
    assert document.live.conflicts
    accepted(window)
    assert not document.live.conflicts


def test_a_conflict_is_waived_and_counted_again(window, document, user):
    document.change_to("Move", retimed(document.project, {"t113": 320}))
    count = len(document.live.conflicts)
    panel = window.conflicts
    window.show_panel(panel)
    panel.table.selectAll()
    panel.waive_button.click()
    user.dialog().findChild(QLineEdit).setText("Known")
    user.dialog().accept()
    assert not document.live.conflicts
    panel.kind.choose("waived")
    panel.table.selectAll()
    panel.withdraw_button.click()
    assert len(document.live.conflicts) == count


def test_pasted_columns_become_new_trains(window, document):
    window.show_panel(window.grid)
    QApplication.clipboard().setText("\t\n12:00\t\n12:02\t12:12\n12:03\t\n12:05\t12:15\n")
    window.grid.paste_button.click()
    assert [served(document.project, name) for name in ("t151", "t153")] == ["ABC", "BC"]
    assert document.history.count() == 1


def test_removing_a_station_adds_its_two_running_times_up(window, document, user):
    window.act("edit_line")
    dialog = user.dialog()
    dialog.cells()[0][3].setValue(150)
    dialog.table.setCurrentCell(1, 0)
    dialog._remove()
    dialog.accept()
    table = document.table
    out, back = (table.times[table.span(table.index[name])] for name in ("t103", "t104"))
    assert (served(document.project, "t103"), out[2] - out[1], back[-2] - back[-3]) == (
        "ACDE",
        240,
        270,
    )
