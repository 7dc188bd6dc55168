import numpy as np


def test_a_result_is_accepted_for_some_lines_after_its_figures_are_shown(
    window, document, user, qtbot
):
    window.optimised()
    window.optimiser.accept_some()
    (dialog := user.dialog()).picker.check(["L2"])
    qtbot.waitUntil(dialog.ok_button.isEnabled)
    promised = dialog._rows.rows[0][2]
    dialog.accept()
    table = document.table
    assert {
        table.trains[train].line
        for train in table.train_of(np.flatnonzero(table.times != table.base))
    } == {"L2"}
    assert window.figures.tiles["syncs"].value == promised
