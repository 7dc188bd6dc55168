import threading

import pytest
from PySide6.QtCore import QObject, QTimer

from core.errors import InputError
from metrosync_gui.tasks import Task, Tasks


@pytest.fixture
def tasks(qapp, qtbot):
    parent = QObject()
    tasks = Tasks(parent)
    yield tasks
    qtbot.waitUntil(lambda: not tasks.running)


@pytest.fixture
def quicker_than_its_caller(monkeypatch):
    """Every task has ended by the time that `start` returns."""
    start = Task.start
    monkeypatch.setattr(Task, "start", lambda task: (start(task), task.wait()))


def test_work_that_ends_before_the_wait_begins_does_not_hang(tasks, quicker_than_its_caller):
    assert tasks.finish(lambda _: 7) == 7


def test_trivial_work_ends_every_time(tasks):
    assert [tasks.finish(lambda _, number=number: number) for number in range(2000)] == list(
        range(2000)
    )


def test_an_essential_task_that_has_already_ended_is_delivered_once(
    tasks, quicker_than_its_caller, qtbot
):
    results = []
    tasks.start(lambda _: 1, results.append, essential=True)
    tasks.finish_essential()
    qtbot.wait(10)
    assert results == [1]


def test_closing_while_other_work_is_waited_for_does_not_hang(tasks):
    results = []
    closed = threading.Event()

    def close():
        tasks.start(lambda _: 1, results.append, essential=True)
        tasks.finish_essential()
        closed.set()

    QTimer.singleShot(0, close)
    tasks.finish(lambda _: closed.wait())
    assert results == [1]


def test_the_error_of_work_that_is_waited_for_reaches_the_caller(tasks):
    def refuse(_progress):
        raise InputError("No")

    with pytest.raises(InputError, match="No"):
        tasks.finish(refuse)
