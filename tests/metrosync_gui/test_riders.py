import pytest

from core.formats.ridership.loading import load_trips
from core.model.editing import trains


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


def test_the_journey_time_is_shown_before_the_loads_and_the_hours_saved(window, document):
    document.change_to("Riders", load_trips(document.project, "even").project)
    window.idle()
    riders = window.riders
    tile = window.figures.tiles["journey_time"]
    early = []
    riders.changed.connect(lambda: early.append((riders.early_figures, tile.value)))
    document.apply("Move", trains.shift(document.table, document.table.events([4]), 200))
    window.idle()
    assert [each for each in early if each[0]] == [(riders.view.after, tile.value)]
