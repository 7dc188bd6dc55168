from support.gestures import CTRL, click
from support.networks import written


def test_workings_are_picked_in_the_bar_chart_and_linked(window, document, editor):
    document.open(
        written({"a P 0": "A 8:00, B 8:10", "b P 1": "B 8:13, A 8:23", "c P 1": "B 8:18, A 8:28"})
    )
    window.show_panel(panel := window.vehicles)
    bars = dict(panel.chart.bars())
    assert bars[0].top() == bars[1].top() != bars[2].top()
    click(panel.chart, bars[0].center())
    click(panel.chart, bars[2].center(), CTRL)
    panel.link_button.click()
    assert [train.block for train in document.table.trains] == ["P-w01", "P-w02", "P-w01"]
    panel.unlink_button.click()
    assert len({train.block for train in document.table.trains}) == 3
