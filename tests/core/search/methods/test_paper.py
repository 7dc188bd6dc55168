from dataclasses import replace

from support.searching import check

from core.api import Params, example


def test_the_paper_preset_runs_its_hundred_iterations():
    project = replace(example(), settings=example().settings.with_paper_preset())
    result = check(project, Params().with_paper_preset())
    assert result.iterations == 100 and result.after.syncs > 500
