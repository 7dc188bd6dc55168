from PySide6.QtWidgets import QTableView


def test_a_table_is_applied_as_one_step_in_the_encoding_the_user_picks(
    window, document, user, tmp_path
):
    user.path = tmp_path / "times.csv"
    user.path.write_bytes(
        "서울\ntrain,station,departure\nL1-0-0826,Westgate,8:25:55\nL1-0-0826,S1,8:29:25\n".encode(
            "cp949"
        )
    )
    window.act("apply_times")
    assert user.dialog().windowTitle() == "Choose the encoding"
    user.dialog().accept()
    window.idle()
    assert (user.dialog().windowTitle(), document.history.count()) == ("Apply times", 0)
    assert user.dialog().findChild(QTableView).model().rows[0][1:4] == (
        "L1-0-0826",
        "08:26:00",
        "08:25:55",
    )
    user.dialog().accept()
    assert (document.history.count(), int(document.table.times[document.table.origins[4]])) == (
        1,
        30_355,
    )
