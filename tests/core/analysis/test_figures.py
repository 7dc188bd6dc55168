"""The figures in words."""

from core.analysis.figures import cut_remark
from core.examples import example


def test_quicker_runs_are_remarked_on_and_whole_shifts_are_not():
    table = example().timetable
    quicker = table.times.copy()
    quicker[table.origins] += 30
    assert "30 s quicker" in cut_remark(table, table.with_times(quicker))[0]
    assert cut_remark(table, table.with_times(table.times - 30)) == cut_remark(table, table) == []
