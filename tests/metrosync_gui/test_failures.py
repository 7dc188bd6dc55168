import sys

from support.windows import edit

from core.api import open_file
from metrosync_gui.failures import catch_failures


def test_an_unexpected_exception_is_logged_and_the_work_kept(
    window, document, user, home, monkeypatch
):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    catch_failures(window)
    edit(document)
    window.tasks.start(lambda _: 1 / 0)
    assert "still open" in user.reads_message()
    assert "ZeroDivisionError" in (home / "metrosync.log").read_text()
    assert open_file(window.recovery.slot.file).project == document.project
