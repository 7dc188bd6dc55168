from PySide6.QtCore import Qt
from support.feeds import CASES
from support.windows import settled

from core.api import open_file
from core.model.editing import trains
from core.riders.savings import hours_expected


def test_ridership_is_paired_and_then_follows_each_edit(window, document, user, qtbot, tmp_path):
    user.path = tmp_path / "trips.csv"
    user.path.write_text(
        "date,hour,from,to,riders\n2026-05-06,8,WG,Southgate,600\n2026-05-07,8,WG,Southgate,60\n"
    )
    window.act("import_trips")
    dialog = user.dialog()
    assert dialog.date.value == "mean"
    dialog.date.setCurrentIndex(dialog.date.findText("2026-05-06", Qt.MatchFlag.MatchContains))
    assert "600 at stations that are not known" in settled(qtbot, dialog).summary.text()
    dialog.names.setCurrentItem(dialog.names.topLevelItem(0))
    dialog.names.itemWidget(dialog.names.currentItem(), 2).choose("Westgate")
    settled(qtbot, dialog).accept()
    qtbot.waitUntil(lambda: document.project.trips is not None, timeout=30_000)
    window.idle()
    tile = window.figures.tiles["journey_time"]
    assert (
        document.project.pairing == (("WG", "Westgate"),)
        and tile.isVisible()
        and tile.change == "unchanged"
    )
    document.apply("Delete", trains.delete(document.table, [2, 3]))
    assert tile.change == "updating…"
    window.idle()
    assert tile.change == f"{-hours_expected(document.project):,.0f} h lost"
    window.map.shading_choice.choose("riders")
    assert window.map.emphasis().badness.keys() == {"Westgate"}


def test_the_hours_of_named_periods_are_typed_and_many_dates_start_on_their_mean(
    window, document, user, qtbot
):
    document.open(open_file(CASES / "trips" / "network.csv").project)
    user.path = CASES / "trips" / "od_two_periods_across.csv"
    window.menus.imports.import_trips()
    dialog = user.dialog()
    dialog.periods["AM peak"].setText("7:00-9:00")
    dialog.periods["PM peak"].setText("17-19")
    assert "4,730 of" in settled(qtbot, dialog).summary.text()
    dialog.file.setCurrentIndex(dialog.cells.index(0, 2))
    dialog.column.choose("ignore")
    assert "4,730 of" not in settled(qtbot, dialog).summary.text()
    dialog.reject()
    user.path = CASES / "trips" / "od_many_columns.csv"
    window.menus.imports.import_trips()
    dialog = user.dialog()
    assert dialog.date.value == "mean"
    dialog.accept()
    window.idle()
    assert document.project.trips.passengers.sum() == 400
