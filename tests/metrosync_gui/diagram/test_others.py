from support.networks import written


def test_the_next_days_trains_are_drawn_where_the_days_meet(window, document, editor):
    document.open(
        written(
            {
                "early P 0": "A 0:20, B 0:30",
                "noon P 0": "A 12:00, B 12:10",
                "late P 0": "A 24:10, B 24:20",
            }
        )
    )
    editor.look_at((11 * 3600, 13 * 3600), None)
    assert editor.night_strokes() == []
    editor.look_at((24 * 3600, 25 * 3600), None)
    (strokes,) = editor.night_strokes()
    assert (strokes.x.min(), strokes.x.max()) == (
        24 * 3600 + 1200,
        24 * 3600 + 1800,
    ) and editor.nights_in_view
