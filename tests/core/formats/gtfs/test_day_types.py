from support.feed_cases import case

from core.model.values.days import day_names


def test_day_types_become_days():
    project = case("export_whole_feed").project
    assert (day_names(project), project.day) == (["Mon-Fri", "Sat-Sun"], "Mon-Fri")
    assert case("export_whole_feed", day="sat-sun").project.timetable != project.timetable
