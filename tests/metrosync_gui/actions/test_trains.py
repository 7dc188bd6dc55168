from PySide6.QtWidgets import QLineEdit, QSpinBox


def test_the_trains_menu(window, document, user):
    window.act("find")
    user.dialog().findChild(QLineEdit).setText("l2-1-0826")
    user.dialog().accept()
    window.act("repeat")
    user.dialog().findChildren(QSpinBox)[0].setValue(400)
    user.dialog().accept()
    assert (document.line, len(document.selection), len(document.table)) == ("L2", 3, 33)
    window.act("copy")
    window.act("add_train")
    user.dialog().accept()
    assert len(document.table) == 37
    window.act("select_all")
    window.act("space")
    window.act("restore")
    assert (document.table.times == document.table.base).all()
    window.act("delete")
    window.act("undelete")
    user.dialog().accept()
    assert document.table == document.project.baseline
