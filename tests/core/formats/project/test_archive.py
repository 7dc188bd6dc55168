import errno
import json
import os
import random
import zipfile
from dataclasses import replace

import pytest
from support.feeds import ROOT
from support.networks import random_project

from core.api import InputError, Project, example, open_file, write_file
from core.model.editing import trains
from core.model.values import days
from core.model.values.network import Match, Special
from core.model.values.ridership import even_trips
from core.model.values.settings import Period
from core.model.values.tree import Link, SourceFeed, Tie, new_day

VERSION_1 = ROOT / "tests/fixtures/version-1.metrosync"


@pytest.mark.parametrize("source", [*range(8), "sample", "beijing-2014", None])
def test_everything_comes_back(tmp_path, source):
    project = (
        Project()
        if source is None
        else random_project(source)
        if isinstance(source, int)
        else example(source)
    )
    write_file(project, tmp_path / "work.metrosync")
    assert open_file(tmp_path / "work.metrosync").project == project


def rewritten(path, change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(path, "w") as new:
        files = {name: old.read(name) for name in old.namelist()}
        change(document := json.loads(files["project.json"]), files)
        for name, data in (files | {"project.json": json.dumps(document)}).items():
            new.writestr(name, data)
    return path


def test_a_newer_file_asks_for_an_update(tmp_path):
    with pytest.raises(InputError, match=r"newer MetroSync \(format 5"):
        open_file(
            rewritten(
                tmp_path / "new.metrosync",
                lambda document, _: document.update(version=5, network=None),
            )
        )


@pytest.mark.parametrize(
    "change",
    [
        lambda document, _: document.pop("settings"),
        lambda document, _: document["network"]["stations"].pop(),
        lambda document, _: document["network"]["lines"].pop(),
        lambda document, _: document["settings"]["rules"].update(shift="far"),
        lambda document, _: document["network"]["transfers"][0].update(walk=-4),
        lambda _, files: files.pop("baseline/stop.i32"),
        lambda _, files: files.update({"timetable/times.i32": files["timetable/times.i32"][:-8]}),
        lambda _, files: files.update({"timetable/times.i32": files["timetable/times.i32"][::-1]}),
    ],
)
def test_damage_is_reported(tmp_path, change):
    with pytest.raises(InputError, match=r"bad\.metrosync is damaged"):
        open_file(rewritten(tmp_path / "bad.metrosync", change))


def test_flipped_bytes_are_reported_or_harmless(tmp_path):
    dice = random.Random(0)
    whole = open_file(VERSION_1).project
    refused = 0
    for _ in range(200):
        data = bytearray(VERSION_1.read_bytes())
        data[dice.randrange(len(data))] ^= dice.randrange(1, 256)
        (tmp_path / "bad.metrosync").write_bytes(data)
        try:
            assert open_file(tmp_path / "bad.metrosync").project == whole
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("name", ["work.metrosync", "work.csv", "work.zip"])
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch, name):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (path := tmp_path / name).write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="could not be written: No space"):
        write_file(replace(example(), name="new"), path)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [(name, b"old")]


def with_everything():
    """Two days, two plans, a train switched off, periods, trips, links, special terms and a source
    feed.
    """
    project = random_project(3)
    first, *rest = project.network.transfers
    special = Special(Match(route="r"), Match(train="t"), 30, timed=True)
    network = replace(
        project.network,
        transfers=(replace(first, timed=True, specials=(special,)), *rest),
        line_changes=(first,),
    )
    ids = [train.id for train in project.timetable.trains]
    project = replace(
        days.keep_plan(project, "Kept"),
        network=network,
        day="Weekday",
        dates=("2026-01-05", "2026-01-06"),
        trips=even_trips(network.stations),
        links=(Link(Tie.GUARANTEED, ids[0], ids[1], "A"),),
        pairing=(("AA", "A"),),
        source=SourceFeed("feed.zip", b"made-up", None, "gbk"),
        settings=replace(
            project.settings,
            period=None,
            periods=(Period(0, 60, "widening"), Period(90, 99)),
            keep_pattern=True,
        ),
    )
    project = trains.switch_off(
        project, [next(n for n, t in enumerate(project.timetable.trains) if not t.locked)]
    ).apply(project)
    return days.with_days(
        project, [new_day("Sunday", project.baseline.take([0])), *project.tree.days]
    )


def test_days_plans_and_trips_come_back(tmp_path):
    for project in (
        with_everything(),
        days.on_plan(with_everything(), "kept"),
        days.on_day(with_everything(), "Sunday"),
    ):
        write_file(project, tmp_path / "work.metrosync")
        assert open_file(tmp_path / "work.metrosync").project == project
    assert days.on_day(project, "Weekday") == with_everything()


def test_rules_for_a_line_that_is_not_there_do_not_spoil_a_file(tmp_path):
    stray = rewritten(
        tmp_path / "old.metrosync",
        lambda document, _: document["settings"]["line_rules"].update(gone={"shift": 1}),
    )
    assert open_file(stray).project == open_file(VERSION_1).project
    write_file(
        replace(example(), settings=replace(example().settings, line_rules={"gone": {"shift": 1}})),
        stray,
    )
    assert open_file(stray).project == example()


def test_what_would_not_open_is_not_saved(tmp_path):
    write_file(example(), path := tmp_path / "work.metrosync")
    with pytest.raises(InputError, match="was not saved"):
        write_file(replace(example(), network=replace(example().network, lines=())), path)
    assert open_file(path).project == example()
