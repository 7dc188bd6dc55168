import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QLineEdit
from support.gestures import drag

from core.api import Params
from core.riders.demand import with_trips


def test_two_crossing_lines_from_nothing(window, document, user):
    window.act("new")
    for stations in (("West", "Cross", "East"), ("North", "cross", "South")):
        window.act("add_line")
        user.dialog().accept()
        assert "two stations" in user.dialog().error.text()
        for (name, *_), station in zip(user.dialog().cells(), stations, strict=True):
            name.setText(station)
        user.dialog().accept()
        window.act("generate")
        user.dialog().accept()
        window.idle()
        window.act("accept")
    before = document.live.figures
    assert (before.lines, before.transfer_directions, len(document.project.network.stations)) == (
        2,
        8,
        5,
    )
    window.optimiser.controls.set_params(Params(iterations=10))
    window.act("optimise")
    window.idle()
    window.act("accept")
    assert document.live.figures.syncs > before.syncs and document.live.conflicts == []

    window.act("move_stations")
    start = QPointF(*window.map.pixels[0])
    drag(window.map, start, start + QPointF(20, 30))
    assert window.map.pixels[0] == pytest.approx((start.x() + 20, start.y() + 30))
    window.menus.network.edit_station("West")
    user.dialog().findChild(QLineEdit).setText("Harbour")
    user.dialog().accept()
    assert document.project.network.station("West").name == "Harbour"
    document.history.setIndex(0)
    assert document.project.network.stations == ()


def test_derived_demand_follows_the_network_in_the_same_undo_step(window, document):
    window.act("even_trips")
    window.idle()
    before = document.project.demand
    window.act("delete_line")
    window.idle()
    project = document.project
    assert project.demand == with_trips(project, project.trips).demand
    assert not set(project.demand) <= set(before)
    window.act("undo")
    assert document.project.demand == before
