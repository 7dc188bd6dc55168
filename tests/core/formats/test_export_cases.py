"""The edges of an export of the whole feed: nights, like days, ids, and what refers to a trip."""

import csv
import datetime as dt
import random
import stat
import zipfile
from dataclasses import replace

import gtfs_guru
import pytest
from support.feeds import CASES, feed_rows, in_words, tiny_feed

from core.api import (
    InputError,
    Params,
    evaluate,
    keep_plan,
    new_conflicts,
    on_day,
    on_plan,
    open_file,
    optimize,
    publish,
    retimed,
    write_file,
)
from core.cli import commands
from core.cli import optimize as optimize_command
from core.formats.gtfs.original import Original
from core.formats.like_days import on_like_days, originals
from core.measures.evaluation import Evaluation
from core.measures.guarantees import toggle_guarantee
from core.measures.workings import unlink
from core.model import building, trains
from core.model.baseline import set_baseline
from core.model.clock import format_time
from core.model.days import day_names, days_of
from core.model.index import Index
from core.model.settings import Rules

EXPORTS = CASES / "exports"


def case(name, **options):
    return open_file(EXPORTS / f"{name}.zip", **options).project


def errors(path):
    return {notice.code for notice in gtfs_guru.validate(str(path)).errors()}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.zip"


@pytest.fixture
def export(out):
    def export(project, **options):
        notes = write_file(project, out, layout="whole-feed", **options)
        assert not errors(out)
        return feed_rows(out), "\n".join(notes)

    return export


def unlinked(project, train):
    state = Evaluation(project)
    return unlink(state.fleet, state.times, [project.timetable.index[train]]).apply(project)


def test_a_train_keeps_its_headway_to_the_next_days():
    project = case("overnight")
    assert new_conflicts(retimed(project, {"r3": 30})) == []
    assert any("r3 is only 0 s from the next day's r0" in text for text in new_conflicts(retimed(project, {"r3": 180})))
    copied = trains.copy(project, [project.timetable.index["r3"]], [200]).apply(project)
    assert any("next day's r0" in text for text in new_conflicts(copied))


def night_feed(folder, seed, days="1,1,1,1,1,0,0"):
    """Two lines that cross, with trains around midnight on two day types."""
    dice, trips, calls = random.Random(seed), [], []
    for service, route, start in ((s, r, t) for s in ("wk", "we") for r in "rb" for t in (300, 86_400 - 1500)):
        for number in range(8):
            name, leaves = f"{service}{route}{start}-{number}", start + 420 * number + dice.randrange(60)
            trips.append(f"{route},{service},{name},0")
            for place, stop in enumerate(("W", "X1", "E") if route == "r" else ("N", "X2", "S")):
                calls.append(",".join([name, *[format_time(leaves + 200 * place)] * 2, stop, str(place)]))
    weekend = ",".join("10"[int(day)] for day in days.split(","))
    return tiny_feed(
        folder,
        calendar=("wk,1,1,1,1,1,0,0", f"we,{weekend},20200106,20200131\nwk,{days}"),
        trips="\n".join(["route_id,service_id,trip_id,direction_id", *trips]),
        stop_times="\n".join(["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls]),
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_search_keeps_clear_of_the_days_before_and_after(tmp_path, seed):
    project = open_file(night_feed(tmp_path, seed)).project
    settings = replace(project.settings, rules=Rules(regularity=False), keep_pattern=seed == 5)
    result = optimize(replace(project, settings=settings), Params(iterations=6, seed=seed))
    assert (result.gain > 0 or seed == 5) and new_conflicts(result.project) == []
    table, other = result.project.timetable, project.other_days[0].timetable
    for theirs, late, early in ((t, a, b) for t in (table, other) for a in range(len(table)) for b in range(len(t))):
        if table.trains[late].line == theirs.trains[early].line:
            now = abs(table.times[table.origins[late]] - 86_400 - theirs.times[theirs.origins[early]])
            was = abs(table.base[table.origins[late]] - 86_400 - theirs.base[theirs.origins[early]])
            assert now >= min(was, settings.rules.headway_min)


def test_an_unlinked_pair_loses_its_row(export, out):
    rows, _ = export(unlinked(case("unlink"), "r1"))
    assert "transfers.txt" not in rows and evaluate(open_file(out).project).vehicles == 2


def test_nothing_names_the_call_that_a_short_turn_has_cut(export):
    project = case("short_turn")
    rows, notes = export(trains.turn_short(project.timetable, project.timetable.index["r1"], 0, 1).apply(project))
    assert not rows.keys() & {"transfers.txt", "translations.txt"} and "no longer meet: 1" in notes
    assert "Cedar" not in str([rows["trips.txt"], rows["stop_times.txt"]])
    assert rows["feed_info.txt"][0]["feed_version"].startswith("v1+")


def test_rows_are_written_only_for_trips_that_meet(export):
    rows, _ = export(retimed(case("split_links"), {"r1": 300, "g1": 300}))
    assert [row["transfer_type"] for row in rows["transfers.txt"]] == ["4", "4"]
    rows, _ = export(retimed(case("frequency_links"), {"r1@08:00:00": 10, "g1@08:01:00": 10}))
    assert 330 < len(rows["transfers.txt"]) <= 340


def test_a_guarantee_on_frequency_trains_names_trips_that_exist(export, tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nr1,08:00:00,09:00:00,600\nb1,08:02:00,09:00:00,600"
    project = open_file(tiny_feed(tmp_path, frequencies=frequencies)).project
    table = project.timetable
    events = table.span(table.index["r1@08:00:00"]).start + 2, table.span(table.index["b1@08:02:00"]).start + 3
    rows, _ = export(toggle_guarantee(Index(project), *events).apply(project))
    assert [row["to_trip_id"] for row in rows["transfers.txt"]] == ["b1@08:02:00"]


def test_names_and_colours_reach_the_feed(export, tmp_path):
    project = open_file(tiny_feed(tmp_path)).project
    for line, name in zip(project.network.lines, ("Ruby", "Navy"), strict=True):
        project = building.put_line(project, replace(line, name=name, color="#123456", capacity=900)).apply(project)
    project = building.put_station(project, replace(project.network.station("X"), name="Centre")).apply(project)
    rows, notes = export(project)
    assert [(row["route_short_name"], row["route_color"]) for row in rows["routes.txt"]] == [
        ("Ruby", "123456"),
        ("Navy", "123456"),
    ]
    assert [row["stop_name"] for row in rows["stops.txt"]].count(
        "Centre"
    ) == 3 and "no place for them: capacities" in notes


def test_a_rare_day_is_written_while_another_is_in_view(export):
    project = retimed(case("many_days", date=dt.date(2027, 1, 21)), {"r17": 60})
    assert "Trips changed: 1" in export(on_day(project, project.other_days[0].name))[1]


def test_an_id_stays_with_most_of_its_dates_and_like_days_need_no_new_one(export, out, tmp_path):
    project = retimed(case("friday_ids"), {"r1": 60})
    _, notes = export(project, id_list=tmp_path / "ids.csv")
    assert "New trip ids: 1" in notes and in_words(open_file(out).project)["r1"].startswith("Alder 08:01")
    listed = list(csv.DictReader((tmp_path / "ids.csv").read_text("utf-8-sig").splitlines()))
    assert {row["new_trip_id"]: row["dates"] for row in listed} == {"r1": "51", "r1~unchanged": "12"}
    for edited in (project, set_baseline(project).apply(project)):
        rows, notes = export(edited, like_days=True)
        assert len(rows["trips.txt"]) == 3 and "Fri: 1 train takes the edit" in notes
        assert in_words(open_file(out, date=dt.date(2027, 1, 8)).project)["r1"].startswith("Alder 08:01")


def test_like_days_keep_their_own_edits():
    project = retimed(case("friday_ids"), {"r1": 60, "g1": 60})
    project = on_day(retimed(on_day(project, "Fri"), {"r1": -60}), project.day)
    friday = in_words(on_day(on_like_days(project, originals(project))[0], "Fri"))
    assert (friday["r1"][:11], friday["g1"][:11]) == ("Alder 07:59", "Cedar 08:11")


def test_the_plan_to_publish_is_written_whichever_is_in_view(export):
    project = publish(retimed(keep_plan(case("unlink"), "Old"), {"g1": 60}))
    assert "Trips changed: 1" in export(on_plan(project, "Old"))[1]


def test_a_guessed_time_never_goes_out_as_exact(export):
    project = case("interpolated")
    assert "arrival_time" not in export(retimed(project, {"r1": 60}))[0]["stop_times.txt"][1]
    table = project.timetable
    rows, _ = export(trains.shift(table, table.events([table.index["r1"]])[2:], 20).apply(project))
    assert [row["timepoint"] for row in rows["stop_times.txt"]] == list("101111")


def test_a_walk_is_said_to_hold_on_all_dates(export):
    project = case("from_date_walk")
    project = building.change_transfers(project, project.network.transfers, walk=200).apply(project)
    assert "A walk holds on all dates" in export(project, since=dt.date(2027, 3, 1))[1]


def test_all_files_come_out_in_one_encoding(export):
    rows, _ = export(retimed(case("mixed_encoding", encoding="gbk"), {"g1": 60}))
    assert {row["stop_id"] for row in rows["stop_times.txt"]} <= {row["stop_id"] for row in rows["stops.txt"]}


@pytest.mark.parametrize("unpacked", [False, True])
def test_every_file_keeps_its_name_and_folder(export, out, tmp_path, unpacked):
    with zipfile.ZipFile(source := EXPORTS / "other_files.zip") as archive:
        archive.extractall(tmp_path / "feed")
        export(open_file(tmp_path / "feed" if unpacked else source).project)
        with zipfile.ZipFile(out) as written:
            assert {n: written.read(n) for n in written.namelist()} == {n: archive.read(n) for n in archive.namelist()}


def test_a_read_only_target_is_refused_before_the_search_and_a_late_failure_keeps_the_result(
    tmp_path, capsys, monkeypatch
):
    (target := tmp_path / "out.csv").write_text("old")
    target.chmod(stat.S_IRUSR)
    with pytest.raises(InputError, match="read-only"):
        write_file(case("unlink"), target)
    search, arguments = (
        optimize_command._search,
        ["optimize", "example:sample", "--iterations", "2", "--out", str(target)],
    )
    monkeypatch.setattr(optimize_command, "_search", lambda *_: pytest.fail("it searched"))
    assert commands.run(arguments, None) == 2 and "read-only" in capsys.readouterr().err
    target.chmod(stat.S_IRUSR | stat.S_IWUSR)
    monkeypatch.setattr(optimize_command, "_search", lambda *given: (target.chmod(stat.S_IRUSR), search(*given))[1])
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert commands.run(arguments, None) == 2 and target.read_text() == "old"
    kept = open_file(capsys.readouterr().err.strip().rpartition("kept in ")[2]).project
    assert kept.timetable != kept.baseline


def random_feed(folder, dice):
    """Services that overlap into several day types, with links, guarantees, translations and a frequency."""
    weeks = {"wk": "1,1,1,1,1,0,0", "all": "1,1,1,1,1,1,1", "fri": "0,0,0,0,1,0,0", "sat": "0,0,0,0,0,1,0"}
    trips, calls, transfers, translations = [], [], [], []
    for number in range(6):
        service, start = "all" if number < 2 else dice.choice(list(weeks)), 6 * 3600 + 1800 * number
        ways = {
            "r": ("r", 0, ("W", "X1", "E"), 0),
            "q": ("r", 1, ("E", "X1", "W"), 900),
            "b": ("b", 0, ("N", "X2", "S"), 150),
        }
        for letter, (route, direction, stops, later) in ways.items():
            trips.append(f"{route},{service},{letter}{number},{direction},To {stops[-1]}")
            for place, stop in enumerate(stops):
                time = "" if place == 1 and number == 5 else format_time(start + later + 200 * place)
                calls.append(f"{letter}{number},{time},{time},{stop},{10 * place},Sign")
        transfers += dice.sample([f"E,E,r{number},q{number},4", f"X1,X2,r{number},b{number},1"], dice.randint(0, 2))
        translations += [f"trips,trip_headsign,it,A,r{number},", f"stop_times,stop_headsign,it,B,b{number},20"]
    return tiny_feed(
        folder,
        calendar=(
            "wk,1,1,1,1,1,0,0,20200106,20200131",
            "\n".join(f"{s},{d},20200106,20200119" for s, d in weeks.items()),
        ),
        trips="\n".join(["route_id,service_id,trip_id,direction_id,trip_headsign", *trips, "b,all,f,1,"]),
        stop_times="\n".join(
            ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,stop_headsign", *calls]
            + [f"f,10:0{n}:00,10:0{n}:00,{stop},{n}," for n, stop in enumerate(("S", "X2", "N"))]
        ),
        frequencies="trip_id,start_time,end_time,headway_secs\nf,06:00:00,07:00:00,1200",
        transfers="\n".join(
            ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type", "X1,X2,,,0", "X2,X1,,,0", *transfers]
        ),
        feed_info="feed_publisher_name,feed_publisher_url,feed_lang\nMade-up,https://example.com,en",
        translations="\n".join(["table_name,field_name,language,translation,record_id,record_sub_id", *translations]),
    )


def randomly_edited(project, dice):
    project = on_day(project, dice.choice(day_names(project)))
    table, network = project.timetable, project.network
    train, line = dice.randrange(len(table)), dice.choice(network.lines)
    last = int(table.counts[train]) - 1
    plan = building.itinerary_of(project, line)
    edits = [
        lambda: trains.shift(table, table.events([train]), dice.randint(-40, 40)),
        lambda: trains.shift(table, table.events([train])[2:], dice.randint(1, 40)),
        lambda: trains.copy(project, [train], [dice.randint(300, 600)]),
        lambda: trains.delete(table, [train]),
        lambda: trains.switch_off(project, [train]),
        lambda: trains.turn_short(table, train, *dice.choice([(0, 1), (last - 1, last)])),
        lambda: unlink(Evaluation(project).fleet, table.times, [train]),
        lambda: building.put_line(project, replace(line, name=line.name + "x", color="#00aa00")),
        lambda: building.put_line(project, line, replace(plan, runs=tuple(run + 10 for run in plan.runs))),
        lambda: building.put_station(project, replace(dice.choice(network.stations), name=f"New {dice.random()}")),
        lambda: building.change_transfers(project, network.transfers, walk=dice.randint(30, 200)),
        lambda: set_baseline(project),
    ]
    return dice.choice(edits)().apply(project)


@pytest.mark.parametrize("seed", range(40))
def test_random_edits_are_valid_and_run_on_just_the_dates_stated(export, out, tmp_path, seed):
    dice = random.Random(seed)
    project = start = open_file(random_feed(tmp_path, dice)).project
    for _ in range(dice.randint(1, 7)):
        project = randomly_edited(project, dice)
    if seed % 3 == 0:
        project = on_like_days(project, originals(project))[0]
    since = dt.date(2020, 1, 13) if seed % 4 == 1 else None
    export(project, since=since)
    reach, back = Original(project).reach(project, since), open_file(out).project
    for day in days_of(project):
        for date in day.dates:
            edited = dt.date.fromisoformat(date) in reach[day.name].dates
            wanted = on_day(project if edited else replace(start, network=project.network), day.name)
            found = on_day(back, next(own.name for own in days_of(back) if date in own.dates))
            assert sorted(in_words(found).values()) == sorted(in_words(wanted).values())
            if edited and date == day.dates[-1]:
                ours, theirs = evaluate(wanted), evaluate(found)
                assert (theirs.trains, theirs.syncs_day, theirs.vehicles) == (
                    ours.trains,
                    ours.syncs_day,
                    ours.vehicles,
                )
