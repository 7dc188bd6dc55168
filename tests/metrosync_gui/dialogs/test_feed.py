from support.feeds import tiny_feed


def test_the_import_dialog(window, document, user, qtbot, tmp_path):
    window.files.open(tiny_feed(tmp_path, routes=(",401,", ",3,")))
    dialog = user.dialog()
    assert dialog.summary.text().startswith("Trains: 1.") and "bus" in dialog.notes.toPlainText()
    dialog.date.setDate(dialog.date.date().addDays(3))
    qtbot.waitUntil(lambda: "no train on 2020-01-11" in dialog.error.text())
    dialog.date.setDate(dialog.date.date().addDays(2))
    dialog.modes["bus"].click()
    dialog.routes.topLevelItem(0).setText(3, "Crimson")
    qtbot.waitUntil(dialog.ok_button.isEnabled)
    dialog.transfers.setData(dialog.transfers.index(0, 3), "75")
    dialog.accept()
    network = document.project.network
    assert (document.project.date, [line.name for line in network.lines]) == (
        "2020-01-13",
        ["Crimson", "Blue"],
    )
    assert {transfer.walk for transfer in network.transfers} == {75, None}
