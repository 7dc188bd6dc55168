from core.analysis.comparison import Comparison
from core.analysis.plans import compare_plans
from core.api import evaluate, example, hours_expected, keep_plan, load_trips, on_plan, retimed


def by_name(project):
    finding = compare_plans(Comparison(project))
    return finding, {name: cells for name, *cells in finding.rows}


def test_one_plan_is_told_how_to_make_more():
    finding, rows = by_name(example())
    assert (
        "Keep as a plan" in finding.remarks[0]
        and rows["Syncs"] == ["64", "64"]
        and "Hours saved, expected" not in rows
    )


def test_each_plan_has_its_own_figures_whichever_is_in_view():
    project = load_trips(example("beijing-2014"), "even").project
    moved = retimed(project, {train.id: 400 for train in project.timetable.trains[5:9]})
    project = keep_plan(project, "Moved", moved.timetable)
    finding, rows = by_name(project)
    assert (
        finding.columns[1:] == ("Baseline", "Working plan", "Moved")
        and rows == by_name(on_plan(project, "Moved"))[1]
    )
    assert (
        rows["Trains changed"] == ["0", "0", "4"]
        and rows["Syncs"][2] == f"{evaluate(moved).syncs:,}"
    )
    assert int(rows["Hours saved, expected"][2].replace("−", "-")) == round(hours_expected(moved))
    assert rows["New conflicts"][1] == "0" != rows["New conflicts"][2]
