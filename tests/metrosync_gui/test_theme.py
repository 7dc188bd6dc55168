from metrosync_gui.theme import DARK, theme


def test_the_dark_theme_reaches_the_diagram(window, editor, qtbot):
    window.act("dark")
    qtbot.waitUntil(
        lambda: editor.viewport().grab().toImage().pixelColor(3, 3).name() == DARK.paper
    )
    window.act("system")
    assert not theme().dark
