from dataclasses import replace

from core.api import evaluate, example


def test_the_case_study_is_at_the_papers_scale_and_says_it_is_made_up():
    project = example("beijing-2014")
    figures = evaluate(replace(project))
    assert (
        figures.lines,
        figures.trains,
        len({t.source.station for t in project.network.transfers}),
    ) == (16, 640, 45)
    assert "made-up" in project.name and project.demand
