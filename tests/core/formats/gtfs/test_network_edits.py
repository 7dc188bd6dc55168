from dataclasses import replace

from support.feeds import tiny_feed

from core.api import (
    open_file,
)
from core.model.editing import building


def test_names_and_colours_reach_the_feed(export, tmp_path):
    project = open_file(tiny_feed(tmp_path)).project
    for line, name in zip(project.network.lines, ("Ruby", "Navy"), strict=True):
        project = building.put_line(
            project, replace(line, name=name, color="#123456", capacity=900)
        ).apply(project)
    project = building.put_station(
        project, replace(project.network.station("X"), name="Centre")
    ).apply(project)
    rows, notes = export(project)
    assert [(row["route_short_name"], row["route_color"]) for row in rows["routes.txt"]] == [
        ("Ruby", "123456"),
        ("Navy", "123456"),
    ]
    assert [row["stop_name"] for row in rows["stops.txt"]].count(
        "Centre"
    ) == 3 and "no place for them: capacities" in notes
