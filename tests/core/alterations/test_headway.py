import numpy as np
import pytest
from support.editing import from_nothing
from support.service import between, departures, regular

from core.api import Alteration, altered, evaluate, new_conflicts
from core.model.editing import building, services
from core.model.values.network import Itinerary, Line


@pytest.mark.parametrize("seconds", [240, 450, 840])
def test_trains_leave_evenly_in_the_span_and_as_before_beyond_the_ramps(seconds):
    project = regular()
    changed = altered(
        project, Alteration("headway", "P", "C", start="8:30", end="9:30", value=seconds)
    ).project
    for direction in (0, 1):
        old, new = (departures(each, "C", direction) for each in (project, changed))
        assert set(np.diff(between(new, "8:30", "9:30"))) == {seconds}
        assert between(new, "0:00", "8:00") == between(old, "0:00", "8:00")
        assert between(new, "10:00", "24:00") == between(old, "10:00", "24:00")
        assert (
            min(seconds, 600) * 0.8
            <= min(np.diff(new))
            <= max(np.diff(new))
            <= max(seconds, 600) * 1.2
        )


def test_one_direction_leaves_the_other_alone():
    project = regular()
    changed = altered(
        project, Alteration("headway", "P", start="8:30", end="9:30", value=300, direction=1)
    ).project
    assert departures(changed, "C", 0) == departures(project, "C", 0)
    assert len(departures(changed, "C", 1)) > len(departures(project, "C", 1))


def test_new_trains_are_named_in_the_line_s_own_scheme():
    project = regular()
    changed = altered(
        project, Alteration("headway", "P", start="8:30", end="9:30", value=300)
    ).project
    added = [train for train in changed.timetable.trains if train.id not in project.timetable.index]
    assert {(train.id[0], int(train.id[1:]) % 2, train.direction) for train in added} == {
        ("t", 1, 0),
        ("t", 0, 1),
    }


@pytest.mark.parametrize("vehicles", [6, 9])
def test_the_least_headway_keeps_to_the_vehicles_that_there_are(vehicles):
    project = regular(line_rules={"P": {"max_vehicles": vehicles}})
    changed, notes = altered(
        project, Alteration("headway", "P", start="8:30", end="9:30", value="least")
    )
    assert new_conflicts(changed) == []
    assert "shortest headway" in notes[0]
    assert (
        vehicles - 1
        <= evaluate(building.delete_line(changed, "Q").apply(changed)).vehicles
        <= vehicles
    )


def test_a_line_with_no_trains_gets_its_service_and_its_baseline_from_bands():
    project = from_nothing()
    project = building.put_line(
        project, Line("N", "N", "#000000", Itinerary(("A", "D"), (200,), (0, 0)))
    ).apply(project)
    for peak in (300, 240):
        bands = services.headways(
            "N", None, [services.Band(25_200, 600), services.Band(28_800, peak)], 32_400
        )
        project = altered(project, bands, replace=True).project
        assert departures(project, "A", line="N")[0] == 25_200
        assert set(np.diff(between(departures(project, "A", line="N"), "8:00", "9:00"))) == {peak}
        assert project.is_baseline
        assert new_conflicts(project) == []
