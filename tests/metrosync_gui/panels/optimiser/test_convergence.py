from PySide6.QtCore import Qt

from core.api import Params


def test_methods_are_laid_over_each_other_and_can_be_discarded(window, document, user):
    user.answers = ["Discard them"]
    for method in ("pso-sa", "ga"):
        window.optimiser.controls.set_params(Params(method=method, iterations=3))
        window.act("optimise")
        window.idle()
    assert [curve.name() for curve in window.optimiser.chart.getPlotItem().listDataItems()] == [
        "Best, PSO-SA",
        "Trial",
        "Best, Genetic algorithm",
    ]
    window.act("discard")
    assert document.history.count() == 0 and window.diagram.editor.proposal is None


def test_a_short_run_is_plotted_in_seconds_and_hands_the_keys_back(window, editor, qtbot):
    window.activateWindow()
    window.optimiser.controls.set_params(Params(iterations=3))
    window.act("optimise")
    window.idle()
    window.optimiser.chart.grab()
    assert window.optimiser.chart.getAxis("bottom").autoSIPrefixScale == 1
    window.optimiser.accept_button.setFocus()
    qtbot.mouseClick(window.optimiser.accept_button, Qt.LeftButton)
    assert window.focusWidget() is editor
