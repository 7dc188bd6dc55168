def test_rules_for_the_network_and_a_line(window, document, user):
    window.act("rules")
    dialog = user.dialog()
    dialog.accept()
    assert document.history.count() == 0
    window.act("rules")
    dialog = user.dialog()
    dialog.paper_button.click()
    dialog.scope.choose("L2")
    dialog.fields["headway_min"][0].setValue(700)
    dialog.accept()
    assert "longest headway" in dialog.error.text()
    dialog.fields["headway_min"][0].setValue(150)
    dialog.accept()
    settings = document.project.settings
    assert (settings.count, settings.rules.efficiency_floor, settings.line_rules) == (
        "pairs",
        0.6,
        {"L2": {"headway_min": 150}},
    )
    assert window.figures.tiles["syncs"].value == "400"
