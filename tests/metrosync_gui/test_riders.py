import pytest


def test_loads_are_drawn_and_overfull_sections_listed(window, document, editor, user, tmp_path):
    user.path = tmp_path / "trips.csv"
    user.path.write_text("hour,from,to,riders\n8,Westgate,S3,600\n")
    window.act("import_trips")
    user.dialog().accept()
    window.idle()
    window.act("capacities")
    user.dialog().fields[0].setValue(1)
    user.dialog().accept()
    window.diagram.loads.setChecked(True)
    window.show_topic(window.analysis.loads)
    window.idle()
    along, overfull = window.analysis.findings
    assert editor.fullness().max() * 100 == pytest.approx(overfull.rows[0][-1], abs=0.5)
    assert along.rows[0][:2] == ("Westgate", "S1") and {row[1][:6] for row in overfull.rows} == {
        "Line 1"
    }
