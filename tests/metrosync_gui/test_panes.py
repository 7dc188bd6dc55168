from metrosync_gui.window import Window


def test_the_layout_is_remembered(window):
    window.panes.root.setSizes([300, 370])
    sizes = window.panes.root.sizes()
    window.close()
    again = Window()
    again.resize(window.size())
    again.show()
    assert again.panes.root.sizes() == sizes
    again.close()
    again.deleteLater()


def test_parts_are_enlarged_moved_out_and_put_back(window, qtbot):
    window.act("enlarge_map")
    qtbot.waitUntil(lambda: window.map.width() > 1000)
    window.act("detach_diagram")
    assert window.diagram.window() is not window and window.diagram.isVisible()
    window.act("usual_layout")
    qtbot.waitUntil(lambda: window.map.width() < 400)
    assert (
        window.diagram.window() is window and window.diagram.isVisible() and window.tabs.isVisible()
    )
