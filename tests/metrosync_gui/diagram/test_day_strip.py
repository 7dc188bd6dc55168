from PySide6.QtCore import QPointF, Qt
from support.gestures import drag

HOUR = 3600


def test_periods_are_typed_dragged_and_given_trends(window, document, qtbot, user):
    window.period.field.setText("08:00-08:20, 08:30-08:50")
    qtbot.keyClick(window.period.field, Qt.Key_Return)
    strip = window.diagram.strip
    drag(strip, *(QPointF(strip.x_of(8 * HOUR + seconds), 5) for seconds in (1200, 2400)))
    strip.menu_at(8 * HOUR + 2000).actions()[2].trigger()
    assert document.project.settings.periods == (
        (8 * HOUR, 8 * HOUR + 1800, "widening"),
        (8 * HOUR + 1800, 8 * HOUR + 3000, "narrowing"),
    )
    assert len(window.optimised().after.periods) == 2
    window.optimiser.figures_action.trigger()
    assert "Syncs, 08:30–08:50" in [row[0] for row in user.dialog().rows.rows]
    user.dialog().reject()
