from support.exports import case

from core.api import (
    retimed,
)
from core.model.editing import trains


def test_a_guessed_time_never_goes_out_as_exact(export):
    project = case("interpolated")
    assert "arrival_time" not in export(retimed(project, {"r1": 60}))[0]["stop_times.txt"][1]
    table = project.timetable
    rows, _ = export(trains.shift(table, table.events([table.index["r1"]])[2:], 20).apply(project))
    assert [row["timepoint"] for row in rows["stop_times.txt"]] == list("101111")
