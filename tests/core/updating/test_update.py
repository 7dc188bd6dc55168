from dataclasses import replace

import pytest
from support.editing import slowed
from support.exports import errors
from support.feeds import feed_path, listing, real
from support.service import departures, regular

from core.api import (
    Alteration,
    InputError,
    Params,
    altered,
    example,
    load_trips,
    new_conflicts,
    on_dates,
    on_day,
    open_file,
    optimize,
    retimed,
    updated,
    write_file,
)
from core.model.editing import building, trains
from core.model.values import days
from core.model.values.timetable import Timetable
from core.model.values.tree import Link, Tie
from core.updating.update import Update
from metrosync_gui.entry import main

OLD = regular(300)


def without(project, *names):
    return project.changed(timetable=project.timetable.spliced(names, Timetable()))


def issued(project, shift=0):
    """The plan as the operator's next timetable, in which every train has the id of one some places
    on.
    """
    table = project.timetable
    ids = [train.id for train in table.trains]
    renamed = [
        train._replace(id=ids[(number + shift) % len(ids)] if shift else "n" + train.id)
        for number, train in enumerate(table.trains)
    ]
    table = Timetable.of(renamed, table.counts, table.stop, table.times, table.flags)
    return project.changed(timetable=table, baseline=table)


def leaves(project):
    return set(departures(project, "A")) ^ set(departures(OLD, "A"))


@pytest.mark.parametrize("shift", [0, 1], ids=["new ids", "ids of other trains"])
@pytest.mark.parametrize(
    ("ours", "theirs", "prefer", "result", "clash"),
    [
        (20, 0, "theirs", 20, False),
        (0, 40, "ours", 40, False),
        (20, 20, "theirs", 20, False),
        (20, 40, "theirs", 40, True),
        (20, 40, "ours", 20, True),
        (20, 149, "theirs", 149, True),
        (20, None, "theirs", None, True),
        (20, None, "ours", 20, True),
        (None, 0, "theirs", None, False),
        (None, 40, "theirs", 40, True),
        (None, 40, "ours", None, True),
        (None, None, "theirs", None, False),
    ],
)
def test_who_changed_a_train_decides_its_times(ours, theirs, prefer, result, clash, shift):
    def changed(seconds):
        return without(OLD, "t111") if seconds is None else retimed(OLD, {"t111": seconds})

    new = issued(changed(theirs), shift)
    project, notes = updated(changed(ours), new, prefer=prefer)
    assert leaves(project) == leaves(changed(result))
    assert project.baseline == new.baseline
    assert any(note.startswith("Clash") and "t111" in note for note in notes) == clash


def test_each_clash_is_chosen_by_itself():
    update = Update(retimed(OLD, {"t111": 20, "t121": 20})).take(
        issued(retimed(OLD, {"t111": 40, "t121": 40})), "new"
    )
    first = update.result()[1].entries[0]
    assert leaves(update.result({first.key})[0]) == leaves(retimed(OLD, {"t111": 20, "t121": 40}))


def test_all_our_work_is_carried_over_to_the_same_timetable_under_new_ids():
    ours = load_trips(OLD, "even").project
    ours = building.change_transfers(ours, ours.network.transfers[:1], walk=77).apply(ours)
    ours = ours.changed(
        settings=replace(ours.settings, period=(28_800, 32_400), line_rules={"P": {"shift": 200}})
    )
    ours = days.keep_plan(slowed(ours, "Q", 20), "Spare")
    ours = trains.copy(ours, [ours.timetable.index["t103"]], [150]).apply(ours)
    ours = trains.switch_off(ours, [ours.timetable.index["t105"]]).apply(ours)
    ours = ours.changed(links=(Link(Tie.GUARANTEED, "t107", "q104", "C"),))
    ours = on_dates(days.with_choices_made(ours), "2024-06-12", "Works")
    ours = altered(
        ours,
        [
            Alteration("close", "P", "B", "C", "9:00", "9:30"),
            Alteration("headway", "Q", start="9:00", end="10:00", value=240),
        ],
    ).project
    ours = optimize(ours, Params(iterations=2)).project
    moved, notes = updated(ours, issued(OLD))
    assert not [note for note in notes if note.startswith(("Clash", "Dropped"))]
    assert (moved.day, moved.plan_id, moved.settings, moved.trips) == (
        ours.day,
        ours.plan_id,
        ours.settings,
        ours.trips,
    )
    assert moved.network.transfers == ours.network.transfers
    assert moved.links == (Link(Tie.GUARANTEED, "nt107", "nq104", "C"),)
    for old, new in zip(ours.tree.plans(), moved.tree.plans(), strict=True):
        old_view = days.viewing(ours, old)
        new_view = days.viewing(moved, new)
        assert sorted(listing(new_view).values()) == sorted(listing(old_view).values())
        assert (new.alterations, len(new.switched_off), new.itineraries) == (
            old.alterations,
            len(old.switched_off),
            old.itineraries,
        )
        assert len(new_conflicts(new_view)) == len(new_conflicts(old_view))


def test_a_timetable_of_another_network_is_refused():
    with pytest.raises(InputError, match="another network"):
        updated(OLD, example())


def test_bart_moves_on_four_years():
    ours = altered(
        real("bart_2019"), Alteration("skip", real("bart_2019").network.lines[0].id, "Rockridge")
    ).project
    ours = retimed(ours, {ours.timetable.trains[0].id: 30})
    moved, notes = updated(ours, feed_path("bart"))
    assert moved.baseline == on_day(real("bart"), moved.day).baseline
    assert len(moved.alterations) == 1
    assert any("New stations" in note and "Milpitas" in note for note in notes)


def test_works_a_match_and_a_retiming_are_published_and_survive_the_next_feed(tmp_path):
    close, extra, times = (tmp_path / name for name in ("close.csv", "extra.csv", "times.csv"))
    close.write_text(
        "kind,line,from,to,start,end,value\nclose,Purple,Indiranagar,Mahatma Gandhi Road,,,\n"
    )
    extra.write_text(
        "kind,line,from,to,start,end,value\nextra,Purple,Cubbon Park,Whitefield "
        "(Kadugodi),22:00,23:00,300\n"
    )
    write_file(retimed(real("bengaluru"), {"t1573": 20}), times)
    p, q, feed, newer = (
        str(tmp_path / name) for name in ("p.metrosync", "q.metrosync", "out.zip", "newer.zip")
    )
    write_file(retimed(real("bengaluru"), {"t1397": 15}), newer, layout="whole-feed")
    for command in (
        [
            "convert",
            str(feed_path("bengaluru")),
            p,
            "--only-dates",
            "2024-06-12,2024-06-16",
            "--alter",
            str(close),
        ],
        ["convert", p, p, "--only-dates", "2024-06-19", "--alter", str(extra)],
        ["convert", p, p, "--day", "Mon-Fri", "--times", str(times)],
        ["update", p, newer, q, "--list", str(tmp_path / "list.csv")],
        ["convert", q, feed, "--whole-feed"],
    ):
        assert main(command) == 0
    assert not errors(tmp_path / "out.zip")
    project, published = (open_file(path).project for path in (q, feed))
    assert len(on_day(project, "2024-06-19").alterations) == 1
    assert listing(on_day(project, "Mon-Fri")) == listing(
        retimed(real("bengaluru"), {"t1573": 20, "t1397": 15})
    )
    shown = {date: day for day in project.tree.days for date in day.dates}
    written = {date: day for day in published.tree.days for date in day.dates}
    assert shown.keys() == written.keys()
    for ours, theirs in {(shown[date].name, written[date].name) for date in shown}:
        assert sorted(listing(on_day(project, ours)).values()) == sorted(
            listing(on_day(published, theirs)).values()
        )
    assert "Carried over" in (tmp_path / "list.csv").read_text()


def test_the_same_timetable_again_changes_nothing_of_edits_before_and_after_an_alteration():
    def shifted(project, name, seconds):
        table = project.timetable
        return trains.shift(table, table.events([table.index[name]]), seconds).apply(project)

    slow = Alteration("slow", "P", "B", "C", 8 * 3600, 9 * 3600, 40)
    project = shifted(altered(shifted(OLD, "t129", 25), slow).project, "t129", 10)
    assert updated(project, OLD).project.timetable == project.timetable
