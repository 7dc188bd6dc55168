"""Ordinary actions that could destroy work, each with its right result."""

import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from support.feeds import listing, real, tiny_feed

from core.api import Params, example, open_file, write_file
from core.model import trains
from core.model.edits import Replace
from metrosync_gui.actions import exports
from metrosync_gui.dialogs.export import ExportChoice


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
    edited, user.answers = document.project, ["Save"]
    window.files.open(saved)
    window.idle()
    assert document.project == edited and not document.modified
    window.act("save")
    assert open_file(saved).project == edited and len(user.asked) == 1


@pytest.mark.parametrize("answer", ["Cancel", "Save under another name", "Replace it anyway"])
def test_a_file_that_changed_on_disk_is_asked_about(window, document, user, saved, tmp_path, answer):
    move(document)
    write_file(theirs := replace(example(), name="Theirs"), saved)
    user.answers, user.path = [answer], tmp_path / "mine.metrosync"
    window.act("save")
    assert "changed on disk" in user.asked[0]
    assert open_file(saved).project == (document.project if answer == "Replace it anyway" else theirs)
    assert document.modified == (answer == "Cancel")
    assert user.path.exists() == (answer == "Save under another name")


def test_editing_a_line_changes_only_what_was_edited(window, document, user):
    document.open(before := real("nyc"))
    document.focus(line=next(line.id for line in before.network.lines if line.name == "5"))
    window.act("edit_line")
    name, dwell, _ = user.dialog().cells()[10]
    station = before.network.station(name.property("station"))
    dwell.setValue(dwell.value() + 1)
    name.setText("Respelt")
    user.dialog().accept()
    after = document.project
    assert after.baseline is before.baseline and after.network.stops == before.network.stops
    assert (after.timetable.stop == before.timetable.stop).all() and after.timetable.trains == before.timetable.trains
    assert after.network.transfers == before.network.transfers
    assert after.network.station(station.id) == replace(station, name="Respelt")
    for train, (line, _, stations, times) in listing(after).items():
        was = before.timetable.times[before.timetable.span(before.timetable.index[train])]
        stops_there = line == "5" and "Respelt" in stations[1:-1]
        place = 2 * stations.index("Respelt") + 1 if stops_there else len(times)
        assert (times - was).tolist() == [0] * place + [1] * (len(times) - place)


def test_a_file_waits_for_the_open_dialog(window, document, user, qtbot, tmp_path):
    window.act("rules")
    dialog = user.dialog()
    dialog.scope.choose("L2")
    dialog.fields["shift"][2](45)
    window.files.open(tiny_feed(tmp_path), review=False)
    window.idle()
    assert document.project.name == "Sample network"
    user.answers, user.path = ["Save"], tmp_path / "sample.metrosync"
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


def test_accepting_under_tighter_rules_asks_first(window, document, user):
    window.optimised()
    document.apply("Rules", Replace(settings=document.project.settings.with_rules(shift=5)))
    window.act("accept")
    assert "now breaks" in user.asked[0] and not document.live.conflicts and window.optimiser.result
    user.answers = ["Accept anyway"]
    window.act("accept")
    assert document.live.conflicts


def test_optimising_again_asks_about_the_last_result_and_never_stops_a_run(window, user):
    window.optimised()
    result = window.optimiser.result
    window.act("optimise")
    assert "not accepted" in user.asked[0] and window.optimiser.result is result and not window.optimiser.run
    window.optimiser.controls.set_params(Params())
    user.answers = ["Discard them"]
    window.act("optimise")
    window.act("optimise")
    assert not window.optimiser.run.stopping
    window.act("stop")
    window.idle()


def test_an_export_over_its_own_source_is_asked_about(window, user, tmp_path):
    window.files.open(source := tiny_feed(tmp_path), review=False)
    window.idle()
    content, user.path = source.read_bytes(), source
    window.menus.exports.export(ExportChoice("gtfs"))
    window.idle()
    assert "holds less" in user.asked[0] and source.read_bytes() == content


def test_quitting_during_an_export_shows_its_message_and_then_ends(window, user, qtbot, tmp_path, monkeypatch):
    closing, read = threading.Event(), []
    monkeypatch.setattr(exports, "write_file", lambda *_, **__: [closing.wait(30) and "A note."])
    user.path = tmp_path / "out.csv"
    window.menus.exports.export(ExportChoice("calls"))
    QTimer.singleShot(20, closing.set)
    QTimer.singleShot(200, lambda: read.append((window.isVisible(), user.reads_message())))
    assert window.close()
    assert (
        read == [(True, "Wrote out.csv.\nA note.")]
        and not window.tasks.running
        and QApplication.activeModalWidget() is None
    )
