import math

import numpy as np
import pytest
from support.editing import from_nothing
from support.networks import loose, written
from support.service import between, departures, regular

from core.alterations.applying import with_alterations
from core.api import Alteration, Rules, altered, evaluate, new_conflicts
from core.errors import InputError
from core.model.editing import building, services, trains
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


def with_headway(project, seconds, start=None, end=None, **more):
    return altered(
        project, Alteration("headway", "P", start=start, end=end, value=seconds, **more)
    ).project


@pytest.mark.parametrize(("start", "end"), [("8:00", "9:00"), ("7:00", "11:05"), (None, None)])
def test_the_headway_that_runs_already_changes_nothing(start, end):
    project = regular()
    assert with_headway(project, 600, start, end).timetable == project.timetable


@pytest.mark.parametrize(
    ("start", "end"),
    [(None, "8:00"), ("6:58", "8:00"), ("10:00", None), ("10:00", "11:04"), (None, None)],
)
def test_the_first_and_the_last_train_stay_where_the_span_reaches_them(start, end):
    project = regular()
    old, new = (
        departures(each, "A")
        for each in (project, with_headway(project, 420, start, end, direction=0))
    )
    assert (new[0], new[-1]) == (old[0], old[-1])
    assert min(np.diff(new)) >= 210


def test_old_trains_become_the_new_ones_nearest_to_them():
    project = regular()
    changed = with_headway(project, 300, "8:30", "9:30")
    assert changed.timetable.index.keys() >= project.timetable.index.keys()
    assert abs(changed.timetable.times - changed.baseline_times).max() <= 300


def test_each_new_train_runs_as_the_old_ones_of_its_hour_do():
    trains = {f"t{n} P 0": f"A {8 + n}:00, B {8 + n}:{10 + n}" for n in range(4)}
    table = with_headway(written(trains, rules=loose()), 1200).timetable
    minutes = (table.times[table.ends] - table.times[table.origins]) // 60
    assert minutes[np.argsort(table.times[table.origins])].tolist() == [
        10,
        10,
        11,
        11,
        11,
        12,
        12,
        12,
        13,
        13,
    ]


def test_short_turns_keep_their_share_and_their_hours():
    trains = {}
    for number in range(24):
        hour, minute = divmod(420 + 10 * number, 60)
        calls = f"A {hour}:{minute:02d}, B {hour}:{minute + 3:02d}"
        is_short = number % 2 and number > 10
        trains[f"t{number + 10} P 0"] = calls if is_short else f"{calls}, C {hour}:{minute + 6:02d}"
    changed = with_headway(written(trains, rules=loose()), 300)
    onward = set(departures(changed, "B"))
    short = [time for time in departures(changed, "A") if time + 180 not in onward]
    assert not between(short, "0:00", "8:45")
    assert len(between(short, "9:30", "10:30")) == 6


@pytest.mark.parametrize(("seconds", "vehicles"), [(460, 3), (345, 4), (280, 5)])
def test_the_two_directions_are_laid_so_that_vehicles_turn_at_once(seconds, vehicles):
    """A round trip takes 1,380 s with its two turnarounds."""
    changed = with_headway(regular(900, "5:00", "13:00"), seconds, "7:00", "11:00")
    in_span = [
        train.id
        for train, leaves in zip(
            changed.timetable.trains,
            changed.timetable.times[changed.timetable.origins],
            strict=True,
        )
        if train.line == "P" and 27_000 <= leaves < 37_800
    ]
    table = changed.timetable.named(in_span)
    assert evaluate(changed.changed(timetable=table, baseline=table)).vehicles <= vehicles + (
        seconds > 300
    )


def test_new_trains_are_laid_between_those_of_a_line_that_shares_the_track():
    trains = {}
    for number in range(19):
        hour, minute = divmod(420 + 10 * number, 60)
        trains[f"q{number} Q 0"] = f"A {hour}:{minute:02d}, B {hour}:{minute + 3:02d}"
        if number % 2 == 0:
            trains[f"t{number} P 0"] = f"A {hour}:{minute + 5:02d}, B {hour}:{minute + 8:02d}"
    project = written(trains, shared=True, rules=loose(shared_headway=240))
    changed = with_headway(project, 600, "8:00", "9:00")
    now, before = (
        list(between(departures(each, "A", line="Q"), "8:00", "9:00"))
        for each in (changed, project)
    )
    assert now == before
    assert set(np.diff(between(departures(changed, "A"), "8:00", "9:00"))) == {600}


def test_a_ramp_keeps_out_of_the_next_headways_span():
    bands = [
        Alteration("headway", "P", "A", start="8:00", end="9:00", value=240),
        Alteration("headway", "P", "A", start="9:00", end="10:00", value=840),
    ]
    leaving = departures(altered(regular(), bands).project, "A")
    assert set(np.diff(between(leaving, "8:00", "9:00"))) == {240}
    # The step between the two lies within the later one's first headway.
    assert set(np.diff(between(leaving, "9:13", "10:00"))) == {840}


def test_the_least_headway_is_the_rule_s_where_vehicles_are_no_limit():
    _, notes = altered(
        regular(), Alteration("headway", "P", start="8:30", end="9:30", value="least")
    )
    assert notes[0].endswith("is 120 s")


def test_a_line_with_no_trains_needs_the_hours_of_its_headway():
    project = from_nothing()
    line = Line("N", "N", "#000000", Itinerary(("A", "D"), (200,), (0, 0)))
    with pytest.raises(InputError, match="needs a start and an end"):
        altered(
            building.put_line(project, line).apply(project),
            Alteration("headway", "N", start="8:00", value=300),
        )


@pytest.mark.parametrize(
    ("seconds", "turnaround"), [(420, 240), (480, 120), (540, 200), (300, 150)]
)
def test_the_directions_are_offset_so_that_the_fewest_vehicles_run_the_headway(seconds, turnaround):
    run = 570  # seconds from one terminus to the other
    changed = with_headway(regular(rules=Rules(turnaround=turnaround)), seconds, "8:00", "10:00")
    out = np.array(departures(changed, "A"))
    back = np.array(departures(changed, "E", direction=1))
    leaves = between(out, "8:30", "9:00")[0]
    returns = back[back >= leaves + run + turnaround][0]
    leaves_again = out[out >= returns + run + turnaround][0]
    assert (leaves_again - leaves) // seconds == math.ceil(2 * (run + turnaround) / seconds)


def test_the_way_to_a_new_headway_is_stepped_before_its_span():
    leaving = departures(with_headway(regular(), 180, "9:00", "10:00"), "A")
    gaps = np.diff(between(leaving, "8:20", "9:04"))
    assert np.all(np.diff(gaps) <= 0)
    assert np.count_nonzero((gaps > 180) & (gaps < 600)) >= 3


def test_other_trains_give_way_before_those_of_the_new_headway():
    running = {}
    for number in range(13):
        hour, minute = divmod(420 + 15 * number, 60)
        running[f"t{number} P 0"] = f"A {hour}:{minute:02d}, B {hour}:{minute + 3:02d}"
        running[f"q{number} Q 0"] = f"A {hour}:{minute + 7:02d}, B {hour}:{minute + 10:02d}"
    project = written(running, shared=True, rules=loose(shared_headway=120))
    changed = with_headway(project, 330, "8:00", "9:00")
    assert set(np.diff(between(departures(changed, "A"), "8:06", "9:00"))) == {330}
    assert departures(changed, "A", line="Q") != departures(project, "A", line="Q")


def test_a_headway_is_timed_at_the_origin_where_all_trains_run_the_whole_line():
    running = {f"t{n} P 0": f"A 8:{n}0, B 8:{n}{3 + n % 2}, C 8:{n}7" for n in range(6)}
    changed = with_headway(written(running, rules=loose()), 300, "8:00", "8:50")
    assert set(np.diff(between(departures(changed, "A"), "8:00", "8:50"))) == {300}


def test_a_ramp_may_reach_into_the_span_of_the_other_directions_headway():
    own = Alteration("headway", "P", "A", start="8:00", end="9:00", value=240, direction=0)
    other = Alteration("headway", "P", "E", start="9:00", end="10:00", value=840, direction=1)
    project = regular(rules=loose())
    alone = departures(altered(project, own).project, "A")
    assert departures(altered(project, [own, other]).project, "A") == alone


def test_a_span_that_is_shorter_than_its_headway_changes_nothing_beyond_the_ramps():
    project = regular()
    changed = with_headway(project, 240, "8:00", "8:01", direction=0)
    assert new_conflicts(changed) == []
    assert between(departures(changed, "A"), "8:45", "24:00") == between(
        departures(project, "A"), "8:45", "24:00"
    )


def test_a_span_that_begins_long_before_the_first_train_starts_the_day_itself():
    changed = with_headway(regular(), 420, "6:00", "8:00", direction=0)
    assert between(departures(changed, "A"), "0:00", "8:00") == list(range(21_600, 28_800, 420))


def test_the_least_headway_on_a_shared_track_pushes_none_of_its_own_trains_off_it():
    own = {f"p{n} P 0": f"A 8:{n}0, B 8:{n}3" for n in range(6)}
    others = {f"q{n} Q 0": f"A 8:{n}5, B 8:{n}8" for n in range(6)}
    rules = loose(headway_min=60, headway_max=900, shared_headway=60)
    changed = with_headway(written(own | others, shared=True, rules=rules), "least", "8:10", "8:40")
    (gap,) = set(np.diff(between(departures(changed, "A"), "8:10", "8:40")))
    assert 120 <= gap < 600


@pytest.mark.parametrize(("apart", "note"), [(60, "The shortest"), (61, "No even headway")])
def test_a_headway_is_called_the_shortest_only_if_it_fits_between_locked_trains(apart, note):
    """Line Q runs every two minutes, so there is room for P only just in the middle."""
    own = {"first P 0": "A 7:01, B 7:02", "last P 0": "A 10:01, B 10:02"}
    others = {f"q{n} Q 0": f"A 8:{2 * n:02}, B 8:{2 * n + 1:02}" for n in range(30)}
    rules = loose(headway_min=60, headway_max=600, shared_headway=apart)
    project = written(own | others, shared=True, rules=rules)
    table = project.timetable
    project = trains.lock(table, table.numbers_on({"Q"}), True).apply(project)
    least = Alteration("headway", "P", start="8:11", end="8:45", value="least")
    assert altered(project, least).notes[0].startswith(note)


def test_the_search_for_the_least_headway_reports_its_progress_between_tries():
    shares = []
    with_alterations(regular(), [Alteration("headway", "P", value="least")], shares.append)
    assert shares == sorted(shares)
    assert len({share for share in shares if 0 < share < 0.7}) > 3
