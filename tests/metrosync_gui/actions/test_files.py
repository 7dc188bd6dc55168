from dataclasses import replace

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from support.feeds import tiny_feed
from support.windows import edit

from core.api import example, open_file, write_file
from core.model.editing import trains


def test_unsaved_changes_are_asked_about(window, document, user, tmp_path):
    edit(document)
    edited = document.project
    window.act("new")
    assert document.project is edited and window.isWindowModified()
    user.answers = ["Save"]
    user.path = tmp_path / "missing" / "work.metrosync"
    window.act("new")
    assert "could not be written" in user.reads_message() and document.project is edited
    user.answers = ["Save"]
    user.path = tmp_path / "work.metrosync"
    window.act("new")
    assert len(document.table) == 0
    window.menus.recent.aboutToShow.emit()
    window.menus.recent.actions()[0].trigger()
    window.idle()
    assert (document.project, document.path, window.isWindowModified()) == (
        edited,
        user.path,
        False,
    )


def test_a_dropped_file_opens(window, document, user, tmp_path):
    write_file(example("beijing-2014"), tmp_path / "other.csv")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "other.csv"))])
    window.dropEvent(QDropEvent(QPointF(), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier))
    user.dialog().accept()
    assert len(document.table) == 640


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("gone.zip", None),
        ("torn.zip", b"PK\x03\x04torn"),
        ("torn.metrosync", b"{}"),
        ("note.docx", b""),
    ],
)
def test_a_bad_file_leaves_the_open_timetable_alone(
    window, document, user, tmp_path, name, content
):
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -10))
    before = document.project
    if content is not None:
        (tmp_path / name).write_bytes(content)
    window.files.open(tmp_path / name)
    assert name in user.reads_message()
    assert document.project is before and document.history.canUndo()


def move(document, train=3, seconds=-33):
    document.apply("Move", trains.shift(document.table, document.table.events([train]), seconds))


@pytest.fixture
def saved(window, tmp_path):
    write_file(example(), path := tmp_path / "work.metrosync")
    window.files.open(path)
    window.idle()
    return path


def test_reopening_a_file_after_saving_it_shows_what_was_saved(window, document, user, saved):
    move(document)
    edited = document.project
    user.answers = ["Save"]
    window.files.open(saved)
    window.idle()
    assert document.project == edited and not document.modified
    window.act("save")
    assert open_file(saved).project == edited and len(user.asked) == 1


@pytest.mark.parametrize("answer", ["Cancel", "Save under another name", "Replace it anyway"])
def test_a_file_that_changed_on_disk_is_asked_about(
    window, document, user, saved, tmp_path, answer
):
    move(document)
    write_file(theirs := replace(example(), name="Theirs"), saved)
    user.answers = [answer]
    user.path = tmp_path / "mine.metrosync"
    window.act("save")
    assert "changed on disk" in user.asked[0]
    assert open_file(saved).project == (
        document.project if answer == "Replace it anyway" else theirs
    )
    assert document.modified == (answer == "Cancel")
    assert user.path.exists() == (answer == "Save under another name")


def test_a_file_waits_for_the_open_dialog(window, document, user, qtbot, tmp_path):
    window.act("rules")
    dialog = user.dialog()
    dialog.scope.choose("L2")
    dialog.fields["shift"][2](45)
    window.files.open(tiny_feed(tmp_path), review=False)
    window.idle()
    assert document.project.name == "Sample network"
    user.answers = ["Save"]
    user.path = tmp_path / "sample.metrosync"
    dialog.accept()
    qtbot.waitUntil(lambda: document.project.name == "feed")
    assert open_file(user.path).project.settings.line_rules == {"L2": {"shift": 45}}
    assert document.project.settings.line_rules == {}


def test_a_dialog_never_applies_to_another_project(window, document, user):
    window.act("rules")
    dialog = user.dialog()
    dialog.fields["shift"][2](45)
    document.open(example("beijing-2014"))
    dialog.accept()
    assert not dialog.isVisible() and document.history.count() == 0
