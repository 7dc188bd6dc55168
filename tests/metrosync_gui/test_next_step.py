"""The way in, and notes that stop nothing."""

from PySide6.QtWidgets import QApplication, QPlainTextEdit
from support.feeds import CASES, tiny_feed

from core.model.editing import trains

TWO_DAYS = CASES / "exports" / "friday_ids.zip"


def test_a_first_start_offers_a_way_in_and_then_the_next_steps(window, document, user, tmp_path):
    bar = window.next_step
    assert (
        bar.open_button.isVisible()
        and bar.example_button.isVisible()
        and QApplication.activeModalWidget() is None
    )
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -10))
    assert bar.isVisible()
    document.history.undo()
    window.files.open(tiny_feed(tmp_path), review=False)
    window.idle()
    assert bar.step.name == "walks" and bar.open_button.isHidden()
    bar.step_button.click()
    assert window.tabs.currentWidget() is window.transfers and bar.step.name == "riders"
    window.act("even_trips")
    window.idle()
    assert bar.step.name == "optimise"
    window.optimised(2)
    assert bar.isHidden()


def test_the_example_is_one_click_away(window, document):
    window.next_step.example_button.click()
    assert len(document.table) == 640 and window.next_step.step is not None


def test_notes_go_in_a_bar_name_no_flag_and_stay_reachable(window, user):
    window.files.open(TWO_DAYS, review=False)
    window.idle()
    assert QApplication.activeModalWidget() is None and window.notes.isVisible()
    window.notes.close_button.click()
    assert window.notes.isHidden()
    window.notes.reminder.click()
    text = user.dialog().findChild(QPlainTextEdit).toPlainText()
    user.dialog().reject()
    assert "The day in view is" in text and "--" not in text
    window.act("sample")
    assert window.notes.reminder.isHidden()


def test_the_sample_is_hidden_while_a_file_opens_and_back_if_that_fails(
    window, user, qtbot, tmp_path
):
    window.files.open(tmp_path / "gone.zip")
    assert window.covered and not window.diagram.isVisible()
    user.reads_message()
    qtbot.waitUntil(lambda: not window.covered)
    window.files.open(tiny_feed(tmp_path))
    dialog = user.dialog()
    qtbot.wait(20)
    assert window.covered
    dialog.reject()
    qtbot.waitUntil(lambda: not window.covered)
