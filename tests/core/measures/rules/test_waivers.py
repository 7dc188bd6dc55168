import pytest
from support.editing import conflicts, done, moved
from support.networks import loose, written
from support.service import regular

from core.analysis.comparison import Comparison
from core.analysis.report import report_sections
from core.api import InputError, Rules, new_conflicts, open_file, resolved, retimed, write_file
from core.measures.live.state import Live
from core.measures.rules.waivers import excess, waive


@pytest.fixture
def waived():
    project = retimed(regular(300, rules=Rules(regularity=False, turnaround=None)), {"t113": 220})
    live = Live(project)
    assert len(live.conflicts) == 1
    with pytest.raises(InputError, match="reason"):
        waive(live.index, project, live.conflicts, " ")
    return done(project, waive(live.index, project, live.conflicts, "Agreed with control"))


@pytest.mark.parametrize(("further", "count"), [(-1, 0), (0, 0), (1, 1)])
def test_a_waived_conflict_counts_again_once_it_grows(waived, further, count):
    assert len(new_conflicts(retimed(waived, {"t113": further}))) == count


def test_a_waiver_is_saved_reported_and_left_alone_by_resolving(waived, tmp_path):
    write_file(waived, tmp_path / "p.metrosync")
    assert open_file(tmp_path / "p.metrosync").project.waivers == waived.waivers
    assert resolved(waived).project == waived
    listed = {section.title: section.rows for section in report_sections(Comparison(waived))}
    assert listed["Waived conflicts"][0][1] == "Agreed with control"


def test_a_waiver_is_for_its_two_trains_alone():
    three = {f"{name} P 0": f"A 8:{n}0, B 8:{n}5" for n, name in enumerate("abc")}
    project = written(three, rules=loose(headway_min=550))
    early = moved(project, "b", -60)
    live = Live(early)
    waivers = waive(live.index, early, live.conflicts, "Agreed").apply(early).waivers
    assert [waiver.parties for waiver in waivers] == [("a", "b")]
    assert conflicts(moved(project, "b", 60).changed(waivers=waivers)) == [
        ("headway_short", 540, 550)
    ]


def test_a_change_of_order_has_no_size_so_its_waiver_holds_however_far_the_train_goes():
    project = written({"a P 0": "A 8:00, B 8:03", "b P 0": "A 8:10, B 8:13"}, rules=loose())
    (conflict,) = Live(moved(project, "a", 900)).conflicts
    assert (conflict.rule, excess(conflict)) == ("order", 0)
