from dataclasses import replace

import pytest
from support.exports import validated
from support.feed_cases import case
from support.feeds import FEEDS, feed_rows, listing, real

from core.api import evaluate, example, open_file, write_file
from core.model.editing import trains


def exported(project, path):
    write_file(project, path)
    return feed_rows(path)


def test_the_one_day_export_alters_nothing(tmp_path):
    path = tmp_path / "day.zip"
    stops = exported(case("export_renames_stop").project, path)["stops.txt"]
    assert next(row["stop_name"] for row in stops if row["stop_id"] == "C2") == "Centre (westbound)"
    files = exported(case("export_flips_direction").project, path)
    assert next(row["direction_id"] for row in files["trips.txt"] if row["trip_id"] == "r1") == "0"
    assert not next(row for row in files["routes.txt"] if row["route_id"] == "A2").get(
        "route_color"
    )
    assert "1" in [
        row["transfer_type"]
        for row in exported(case("timed_transfer").project, path)["transfers.txt"]
    ]
    project = case("export_drops_walk").project
    write_file(replace(project, settings=replace(project.settings, walk=45)), path)
    assert evaluate(open_file(path).project).syncs == 1


@pytest.mark.parametrize("name", ["sample", "beijing-2014", "hyderabad", "bart", "tokyo_toei"])
def test_an_independent_validator_accepts_the_export(tmp_path, name):
    project = real(name) if name in FEEDS else example(name)
    project = trains.copy(project, [0], [45]).apply(project)
    write_file(project, tmp_path / "out.zip")
    assert [
        (notice.code, notice.message) for notice in validated(tmp_path / "out.zip").errors()
    ] == []
    back = open_file(tmp_path / "out.zip").project
    assert listing(back) == listing(project)
    assert {stop.id for stop in back.network.stops} == {stop.id for stop in project.network.stops}
    # Where a stop serves both directions of a route, GTFS cannot tell their walks apart.
    if name != "bart":
        assert (
            evaluate(replace(back, settings=project.settings)).syncs_day
            == evaluate(project).syncs_day
        )
