def test_a_table_is_applied_as_one_step_in_the_encoding_the_user_picks(window, document, user, tmp_path):
    user.path = tmp_path / "times.csv"
    user.path.write_bytes(
        "서울\ntrain,station,departure\nL1-0-0826,Westgate,8:25:55\nL1-0-0826,S1,8:29:25\n".encode("cp949")
    )
    window.act("apply_times")
    assert user.dialog().windowTitle() == "Choose the encoding"
    user.dialog().accept()
    window.idle()
    assert (document.history.count(), int(document.table.times[document.table.origins[4]])) == (1, 30_355)
