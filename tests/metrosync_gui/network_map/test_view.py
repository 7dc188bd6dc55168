from itertools import combinations

import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from support.gestures import click

from core.analysis.transfers import tallies
from core.api import example
from metrosync_gui.network_map.picture import MapPicture


@pytest.mark.parametrize(("shading", "measure"), [("missed", "missed"), ("waits", "wait")])
def test_a_click_on_an_interchange_opens_its_worst_direction(window, document, shading, measure):
    window.map.shading_choice.choose(shading)
    assert set(window.map.emphasis().badness) == {"S1", "S2", "S3", "S4", "S5"}
    click(window.map, QPointF(*window.map.pixels[document.project.network.station_index["S3"]]))
    found = tallies(document.live.index.network, document.live.transfer_sums)
    listed = window.transfers.model.transfers
    chosen = listed[window.transfers.table.currentIndex().row()]
    assert getattr(found[chosen], measure) == max(
        getattr(found[transfer], measure) for transfer in listed
    )


def test_the_keyboard_steps_through_the_interchanges_from_the_worst(window, document, qtbot):
    badness = window.map.emphasis().badness
    seen = []
    for _ in badness:
        qtbot.keyClick(window.map, Qt.Key_N)
        seen.append(badness[document.station])
    assert seen == sorted(badness.values(), reverse=True)
    qtbot.keyClick(window.map, Qt.Key_Return)
    assert window.tabs.currentWidget() is window.transfers


@pytest.mark.parametrize("zoom", [1, 2, 5])
def test_no_two_names_overlap(window, document, monkeypatch, zoom):
    boxes = []
    names = MapPicture.names

    def noting(*arguments):
        boxes[:] = found = list(names(*arguments))
        return found

    monkeypatch.setattr(MapPicture, "names", noting)
    document.open(example("beijing-2014"))
    window.map.zoom(zoom)
    window.map.grab()
    assert boxes and not any(
        QRectF.intersects(one[1], other[1]) for one, other in combinations(boxes, 2)
    )


def test_the_map_opens_lines_and_interchanges(window, document):
    index = document.project.network.station_index
    pixels = window.map.pixels
    click(window.map, QPointF(*(pixels[index["S4"]] + pixels[index["Southgate"]]) / 2))
    assert document.line == "L3" and set(window.diagram.editor.drawn.lines) == {2}
    click(window.map, QPointF(*pixels[index["S1"]]))
    assert window.tabs.currentWidget() is window.transfers
    assert [transfer.source.station for transfer in window.transfers.model.transfers] == ["S1"] * 8
