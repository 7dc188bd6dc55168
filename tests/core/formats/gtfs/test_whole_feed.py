import datetime as dt
import random
from dataclasses import replace

import pytest
from support.editing import other_days, turn_short
from support.exports import case
from support.feeds import in_words, tiny_feed

from core.api import (
    evaluate,
    keep_plan,
    on_day,
    on_plan,
    open_file,
    publish,
    retimed,
)
from core.formats.gtfs.original import Original, Validity
from core.formats.like_days import on_like_days, originals
from core.measures.figures.evaluation import Evaluation
from core.measures.vehicles.workings import unlink
from core.model.editing import building, trains
from core.model.editing.baseline import set_baseline
from core.model.values.clock import format_time
from core.model.values.days import day_names, with_each_day


def test_a_rare_day_is_written_while_another_is_in_view(export):
    project = retimed(case("many_days", date=dt.date(2027, 1, 21)), {"r17": 60})
    assert "Trips changed: 1" in export(on_day(project, other_days(project)[0].name))[1]


def test_the_plan_to_publish_is_written_whichever_is_in_view(export):
    project = publish(retimed(keep_plan(case("unlink"), "Old"), {"g1": 60}))
    assert "Trips changed: 1" in export(on_plan(project, "Old"))[1]


def test_a_walk_is_said_to_hold_on_all_dates(export):
    project = case("from_date_walk")
    project = building.change_transfers(project, project.network.transfers, walk=200).apply(project)
    assert "A walk holds on all dates" in export(project, since=dt.date(2027, 3, 1))[1]


def random_feed(folder, dice):
    """Services that overlap into several day types, with links, guarantees, translations and a
    frequency.
    """
    weeks = {
        "wk": "1,1,1,1,1,0,0",
        "all": "1,1,1,1,1,1,1",
        "fri": "0,0,0,0,1,0,0",
        "sat": "0,0,0,0,0,1,0",
    }
    trips = []
    calls = []
    transfers = []
    translations = []
    for number in range(6):
        service = "all" if number < 2 else dice.choice(list(weeks))
        start = 6 * 3600 + 1800 * number
        ways = {
            "r": ("r", 0, ("W", "X1", "E"), 0),
            "q": ("r", 1, ("E", "X1", "W"), 900),
            "b": ("b", 0, ("N", "X2", "S"), 150),
        }
        for letter, (route, direction, stops, later) in ways.items():
            trips.append(f"{route},{service},{letter}{number},{direction},To {stops[-1]}")
            for place, stop in enumerate(stops):
                time = (
                    "" if place == 1 and number == 5 else format_time(start + later + 200 * place)
                )
                calls.append(f"{letter}{number},{time},{time},{stop},{10 * place},Sign")
        transfers += dice.sample(
            [f"E,E,r{number},q{number},4", f"X1,X2,r{number},b{number},1"], dice.randint(0, 2)
        )
        translations += [
            f"trips,trip_headsign,it,A,r{number},",
            f"stop_times,stop_headsign,it,B,b{number},20",
        ]
    return tiny_feed(
        folder,
        calendar=(
            "wk,1,1,1,1,1,0,0,20200106,20200131",
            "\n".join(f"{s},{d},20200106,20200119" for s, d in weeks.items()),
        ),
        trips="\n".join(
            ["route_id,service_id,trip_id,direction_id,trip_headsign", *trips, "b,all,f,1,"]
        ),
        stop_times="\n".join(
            ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,stop_headsign", *calls]
            + [f"f,10:0{n}:00,10:0{n}:00,{stop},{n}," for n, stop in enumerate(("S", "X2", "N"))]
        ),
        frequencies="trip_id,start_time,end_time,headway_secs\nf,06:00:00,07:00:00,1200",
        transfers="\n".join(
            [
                "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type",
                "X1,X2,,,0",
                "X2,X1,,,0",
                *transfers,
            ]
        ),
        feed_info="feed_publisher_name,feed_publisher_url,feed_lang\nMade-up,https://example.com,en",
        translations="\n".join(
            ["table_name,field_name,language,translation,record_id,record_sub_id", *translations]
        ),
    )


def randomly_edited(project, dice):
    project = on_day(project, dice.choice(day_names(project)))
    table = project.timetable
    network = project.network
    train = dice.randrange(len(table))
    line = dice.choice(network.lines)
    last = int(table.counts[train]) - 1
    plan = building.itinerary_of(project, line)
    edits = [
        lambda: trains.shift(table, table.events([train]), dice.randint(-40, 40)),
        lambda: trains.shift(table, table.events([train])[2:], dice.randint(1, 40)),
        lambda: trains.copy(project, [train], [dice.randint(300, 600)]),
        lambda: trains.delete(table, [train]),
        lambda: trains.switch_off(project, [train]),
        lambda: turn_short(table, train, *dice.choice([(0, 1), (last - 1, last)])),
        lambda: unlink(Evaluation(project).fleet, table.times, [train]),
        lambda: building.put_line(project, replace(line, name=line.name + "x", color="#00aa00")),
        lambda: building.put_line(
            project, line, replace(plan, runs=tuple(run + 10 for run in plan.runs))
        ),
        lambda: building.put_station(
            project, replace(dice.choice(network.stations), name=f"New {dice.random()}")
        ),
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
    reach = Original(project).reach(project, Validity(since))
    back = open_file(out).project
    for day in project.tree.days:
        for date in day.dates:
            edited = dt.date.fromisoformat(date) in reach[day.name].dates
            wanted = on_day(
                project if edited else replace(start, network=project.network), day.name
            )
            found = on_day(back, next(own.name for own in back.tree.days if date in own.dates))
            assert sorted(in_words(found).values()) == sorted(in_words(wanted).values())
            if edited and date == day.dates[-1]:
                ours = evaluate(wanted)
                theirs = evaluate(found)
                assert (theirs.trains, theirs.syncs_day, theirs.vehicles) == (
                    ours.trains,
                    ours.syncs_day,
                    ours.vehicles,
                )


def test_a_days_dates_and_not_its_name_say_what_is_changed(export, out):
    project = retimed(case("friday_ids"), {"r1": 60})
    first = project.day
    swapped = {first: "Fri", "Fri": first}
    export(with_each_day(project, lambda day: replace(day, name=swapped[day.name])))
    assert in_words(open_file(out, day=first).project)["r1"].startswith("Alder 08:01")
    assert in_words(open_file(out, day="Fri").project)["r1~unchanged"].startswith("Alder 08:00")
