from dataclasses import replace

import pytest

from core.api import example, keep_plan, on_day, on_plan, retimed
from core.model.values.days import with_days
from core.model.values.tree import new_day


@pytest.fixture
def project():
    sample = keep_plan(example(), "Kept")
    return with_days(
        sample, [replace(sample.day_in_view, name="Mon"), new_day("Sat", sample.baseline)]
    )


def test_looking_around_leaves_the_tree_alone_and_remembers_each_days_plan(project):
    looked = on_day(on_day(on_plan(project, "Kept"), "Sat"), "Mon")
    assert looked.tree is project.tree
    assert looked.plan == "Kept"


def test_scripts_change_each_part_at_its_own_level(project):
    settings = replace(project.settings, period=(28_800, 29_000), count="pairs")
    changed = replace(retimed(project, {"L1-0-0803": 5}), name="Other", settings=settings)
    saturday = on_day(changed, "Sat")
    assert changed.settings == settings
    assert (saturday.name, saturday.settings.count, saturday.settings.period) == (
        "Other",
        "pairs",
        None,
    )
    assert on_plan(changed, "Kept").timetable == project.timetable != changed.timetable


def test_an_unknown_part_is_refused(project):
    with pytest.raises(TypeError, match="colour"):
        replace(project, colour="red")
