from PySide6.QtCore import QDate, Qt
from support.feeds import listing, tiny_feed

from core.api import open_file, retimed, write_file


def test_dates_get_a_day_and_an_update_is_chosen_and_undone(window, document, user, tmp_path):
    first = open_file(tiny_feed(tmp_path)).project
    document.open(first)
    window.act("dates")
    dialog = user.dialog()
    for day in (8, 11, 15):  # nothing runs on the Saturday
        dialog.calendar.clicked.emit(QDate(2020, 1, day))
    dialog.name.setText("Match")
    dialog.accept()
    assert (document.project.day, document.project.dates) == ("Match", ("2020-01-08", "2020-01-15"))
    document.change_to("Move", retimed(document.project, {"r1": 20, "b1": 10}))
    before = document.project

    user.path = tmp_path / "newer.zip"
    write_file(retimed(first, {"r1": 40}), user.path, layout="whole-feed")
    window.act("update")
    dialog = user.dialog()
    assert document.project is before
    dialog.rows.setData(dialog.rows.index(0, 0), Qt.Checked, Qt.CheckStateRole)
    user.path = tmp_path / "list.csv"
    dialog.save_button.click()
    assert "Clash: ours is kept" in user.path.read_text()
    dialog.accept()
    assert (document.project.day, listing(document.project)) == ("Match", listing(before))
    window.act("give_back")
    assert listing(document.project) == listing(retimed(first, {"r1": 40}))
    window.act("undo")
    window.act("undo")
    assert document.project == before
