from dataclasses import replace

from PySide6.QtWidgets import QMenu

from core.formats.files import open_file
from core.model.values.days import keep_plan, plan_names, with_days
from core.model.values.tree import new_day


def test_plans_are_kept_switched_compared_laid_over_and_saved(
    window, document, editor, user, tmp_path
):
    syncs = window.optimised().after.syncs
    window.optimiser.keep()
    user.dialog().accept()
    assert (plan_names(document.project), document.live.figures.syncs) == (
        ["Working plan", "Plan 2"],
        64,
    )
    window.views.plan.setCurrentIndex(1)
    assert document.live.figures.syncs == syncs
    editor.lay_over("")
    assert len(editor._extras.overlaid.trains) == len(editor.drawn.trains)
    document.select([2])
    window.act("switch_off")
    window.act("compare_plans")
    window.idle()
    assert window.analysis.findings[0].rows[0] == (
        "Syncs",
        "64",
        "64",
        str(document.live.figures.syncs),
    )
    window.files.save_to(tmp_path / "plans.metrosync")
    assert open_file(tmp_path / "plans.metrosync").project == document.project
    window.act("switch_on")
    user.dialog().accept()
    assert document.live.figures.syncs == syncs


def test_the_menus_lead_to_each_plan_and_day_and_lay_a_plan_over(window, document, editor):
    project = keep_plan(document.project, "A & B")
    document.open(
        with_days(
            project, [replace(project.tree.days[0], name="Mon"), new_day("Sat", project.baseline)]
        )
    )
    plans = window.menus.plans
    menu = QMenu(window)
    plans.list_overlays(menu)
    menu.actions()[1].trigger()
    assert editor.overlaid == "A & B"
    plans.list_plans(menu)
    assert [(action.text(), action.isChecked()) for action in menu.actions()] == [
        ("Working plan", True),
        ("A && B", False),
    ]
    menu.actions()[1].trigger()
    window.act("publish_plan")
    plans.list_days(menu)
    menu.actions()[1].trigger()
    assert document.project.day == "Sat" and document.history.count() == 1
    assert [plan.published for plan in document.project.tree.days[0].plans] == [False, True]
