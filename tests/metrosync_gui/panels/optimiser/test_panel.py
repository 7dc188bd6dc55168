import numpy as np
from support.feeds import listing

from core.api import Params, evaluate, open_file
from core.model.editing import trains
from core.model.editing.edits import Replace
from core.model.values.days import on_plan


def running(window, qtbot):
    window.optimiser.controls.seconds.setValue(600)
    window.act("optimise")
    qtbot.waitUntil(
        lambda: window.diagram.editor.proposal is not None and window.optimiser._pending(),
        timeout=60_000,
    )


def test_edits_made_during_a_run_are_kept(window, document, user, qtbot):
    running(window, qtbot)
    document.apply("Move", trains.shift(document.table, document.table.events([3]), -7))
    document.apply("Delete", trains.delete(document.table, [29]))
    edited = listing(document.project)
    window.act("stop")
    window.idle()
    user.willing = ["Accept anyway"]
    window.act("accept")
    assert "Your edits during the run are kept" in window.notes.text.text()
    assert (
        listing(document.project)["L1-0-0816"] == edited["L1-0-0816"]
        and listing(document.project).keys() == edited.keys()
    )
    assert listing(document.project) != edited


def test_closing_during_a_run_offers_to_keep_its_best(window, user, qtbot, tmp_path):
    running(window, qtbot)
    assert not window.close() and window.optimiser.run
    user.answers = ["Accept them", "Save"]
    user.path = tmp_path / "kept"
    assert window.close()
    assert evaluate(open_file(tmp_path / "kept.metrosync").project).syncs > 64


def test_accepting_under_tighter_rules_asks_first(window, document, user):
    window.optimised()
    document.apply("Rules", Replace(settings=document.project.settings.with_rules(shift=5)))
    window.act("accept")
    assert "now breaks" in user.asked[0] and not document.live.conflicts and window.optimiser.result
    user.answers = ["Accept anyway"]
    window.act("accept")
    assert document.live.conflicts


def test_optimising_again_asks_about_the_last_result_and_never_stops_a_run(window, user):
    window.optimised()
    result = window.optimiser.result
    window.act("optimise")
    assert (
        "not accepted" in user.asked[0]
        and window.optimiser.result is result
        and not window.optimiser.run
    )
    window.optimiser.controls.set_params(Params())
    user.answers = ["Discard them"]
    window.act("optimise")
    window.act("optimise")
    assert not window.optimiser.run.stopping
    window.act("stop")
    window.idle()


def test_a_result_shows_its_effect_on_journeys_and_can_be_continued(window):
    first = window.optimised()
    assert "Made-up riders" in window.optimiser.outcome.saving.toolTip()
    window.act("continue")
    window.idle()
    assert window.optimiser.result is not first and window.optimiser.result.gain >= first.gain


def test_limits_on_what_changes(window):
    window.optimiser.controls.max_changes.setValue(3)
    window.optimiser.controls.whole_trains.click()
    table = (result := window.optimised(60)).project.timetable
    assert 0 < result.trains_changed <= 3
    assert all(
        np.ptp((table.times - table.base)[table.span(train)]) == 0 for train in range(len(table))
    )


def test_advice_is_taken_with_one_click(window, document):
    document.apply("Rules", Replace(settings=document.project.settings.with_rules(shift=5)))
    tight = window.optimised().gain
    window.optimiser.seek_advice()
    window.idle()
    assert window.optimiser.outcome.advice[0].sentence.startswith("Largest shift 900 s: about ")
    window.optimiser.outcome.take_button.click()
    window.idle()
    assert document.project.settings.rules.shift == 900 and window.optimiser.result.gain > tight


def test_a_result_goes_to_the_plan_that_it_was_made_for(window, document, user):
    window.act("keep_plan")
    user.dialog().accept()
    syncs = window.optimised().after.syncs
    window.views.plan.setCurrentIndex(1)
    window.act("accept")
    assert (document.project.plan, document.live.figures.syncs) == ("", syncs)
    assert evaluate(on_plan(document.project, "Plan 2")).syncs == 64
