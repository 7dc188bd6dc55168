from core.model.editing.edits import Replace


def test_one_click_sets_period_and_trend(window, document):
    document.apply("", Replace(settings=document.project.settings.with_rules(trend="none")))
    window.period.period.activated.emit(1)
    assert (document.project.settings.period, document.project.settings.rules.trend) == (
        (28_800, 30_600),
        "widening",
    )
