from PySide6.QtCore import QPointF
from support.gestures import click

from core.model.editing import trains


def test_analysis_follows_edits_and_saves(window, document, user, qtbot, tmp_path):
    analysis = window.analysis
    window.tabs.setCurrentWidget(analysis)
    for topic in [topic for topic in analysis.topics if not topic.hint][::-1]:
        window.show_topic(topic)
        window.idle()
        assert analysis.findings
    window.show_topic(analysis.headways)
    window.idle()
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -120))
    qtbot.waitUntil(lambda: analysis.findings[0].rows[0][3] != analysis.findings[0].rows[0][2])
    user.path = tmp_path / "table.csv"
    analysis.view.save_table()
    assert "Line 1 to Eastgate" in user.path.read_text("utf-8-sig")
    user.path = tmp_path / "plot.png"
    analysis.view.save_chart()
    assert user.path.read_bytes().startswith(b"\x89PNG")


def test_a_journey_from_two_clicks_on_the_map(window, document, user, tmp_path):
    window.tabs.setCurrentWidget(window.analysis)
    window.show_topic(window.analysis.journeys)
    for station in ("Westgate", "Southgate"):
        click(
            window.map, QPointF(*window.map.pixels[document.project.network.station_index[station]])
        )
    window.idle()
    assert [row[0] for row in window.analysis.findings[1].rows] == ["Line 1", "Line 3"]
    window.show_topic(window.analysis.fares)
    (path := tmp_path / "gates.csv").write_text(
        "origin,destination,entry,exit\nWestgate,Southgate,8:00,8:30\n"
    )
    window.analysis.fares.path = path
    window.analysis.fares.asked.emit()
    window.idle()
    assert window.analysis.findings[0].rows[0][4] == 30


def test_a_long_run_is_cancelled_from_the_status_bar(window):
    window.tabs.setCurrentWidget(window.analysis)
    window.show_topic(window.analysis.topics[-1])
    window.analysis.topic.seconds.setValue(600)
    window.analysis.topic.run_button.click()
    assert window.status.title.text() == "Syncs against the least share of riders synced"
    window.status.cancel_button.click()
    window.idle()
    assert window.analysis.view.table.hint == "Cancelled."
