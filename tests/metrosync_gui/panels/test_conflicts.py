from core.model.editing import trains


def test_a_conflict_leads_to_its_place_and_export_warns(window, document, user, tmp_path):
    document.apply("Move", trains.shift(document.table, document.table.events([21]), 100))
    window.tabs.setCurrentWidget(window.conflicts)
    table = window.conflicts.table
    assert "L3-0-0806 is only 80 s behind L3-0-0803" in table.model().index(0, 2).data()
    table.clicked.emit(table.model().index(0, 2))
    assert (document.line, document.selection) == ("L3", {"L3-0-0806"})
    user.path = tmp_path / "out.csv"
    window.act("export")
    user.dialog().accept()
    assert "1 new conflict:" in user.asked[0] and not user.path.exists()
