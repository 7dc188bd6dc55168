import threading

from PySide6.QtCore import QObject

from metrosync_gui.latest import LatestTask
from metrosync_gui.tasks import Tasks


def test_only_the_newest_request_is_delivered(qapp, qtbot):
    parent = QObject()
    tasks = Tasks(parent)
    results = []
    started = []
    gate = threading.Event()
    latest = LatestTask(parent, tasks, results.append)
    latest.request(lambda _: gate.wait() and "under way")
    latest.request(lambda _: started.append("due"), delay_ms=5000)
    latest.request(lambda _: "newest", delay_ms=1)
    assert latest.busy
    gate.set()
    qtbot.waitUntil(lambda: not latest.busy and not tasks.running)
    assert (results, started) == (["newest"], [])


def test_a_cancelled_request_delivers_nothing(qapp, qtbot):
    parent = QObject()
    tasks = Tasks(parent)
    results = []
    latest = LatestTask(parent, tasks, results.append)
    latest.request(lambda _: 1)
    latest.cancel()
    assert not latest.busy
    qtbot.waitUntil(lambda: not tasks.running)
    assert results == []
