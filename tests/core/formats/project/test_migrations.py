from support.feeds import ROOT

from core.api import evaluate, open_file
from core.formats.alterations import altered
from core.measures.live.conflict_texts import new_conflicts
from core.model.values import days

VERSION_1 = ROOT / "tests/fixtures/version-1.metrosync"


def test_a_version_1_file_opens_whole():
    project = open_file(VERSION_1).project
    table = project.timetable
    assert (len(table), len(project.baseline), [t.id for t in table.trains if t.locked]) == (
        30,
        30,
        ["L1-0-0803"],
    )
    assert "L3-1-0826" in project.baseline.index.keys() - table.index.keys()
    assert (table.times - table.base)[table.span(0)].tolist() == [25] * 10
    assert (
        project.settings.period,
        project.settings.rules_for("L2").step,
        project.settings.rules.first_train,
    ) == (
        (28_800, 30_600),
        5,
        (28_800, 29_400),
    )
    assert [band.passengers for band in project.demand] == [450]
    assert project.network.line("L1").itinerary.runs == (200, 300, 190, 200)
    assert evaluate(project.as_baseline()).syncs_day == 64


def test_a_version_2_file_opens_whole():
    project = open_file(ROOT / "tests/fixtures/version-2.metrosync").project
    assert [(day.name, [plan.name for plan in day.plans]) for day in project.tree.days] == [
        ("Sunday", [""]),
        ("Weekday", ["", "Kept"]),
    ]
    assert (len(project.switched_off), len(project.settings.periods), project.source.data) == (
        1,
        2,
        b"made-up",
    )
    assert (
        project.trips.passengers.sum() > 0 and project.network.transfers[0].specials[0].walk == 30
    )


def test_a_version_3_file_opens_whole():
    project = open_file(ROOT / "tests/fixtures/version-3.metrosync").project
    assert [(plan.name, plan.published) for plan in project.day_in_view.plans] == [
        ("", False),
        ("Slowed", True),
    ]
    assert (project.settings.walk_spread, project.settings.delays.chance) == (0.3, 0.1)
    assert (
        project.network.line("L1").itinerary.runs[0] == 260
        and (project.timetable.standard != project.timetable.base).any()
    )
    assert days.on_plan(project, "").network.line("L1").itinerary.runs[0] == 200


def test_a_version_4_file_opens_whole():
    project = open_file(ROOT / "tests/fixtures/version-4.metrosync").project
    assert (project.day, project.dates) == ("Cup final", ("2027-01-09",))
    assert [each.kind for each in project.alterations] == ["close"]
    assert (project.settings.punctuality, project.settings.rules.headway_change) == (75, 0.2)
    assert {waiver.reason for waiver in project.waivers} == {"Crew change"}
    assert new_conflicts(project) == []
    assert len(altered(project, [], replace=True).project.timetable) == len(project.baseline) == 75
