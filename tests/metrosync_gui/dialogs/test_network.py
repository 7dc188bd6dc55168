from dataclasses import replace

from support.feeds import listing, real


def test_editing_a_line_changes_only_what_was_edited(window, document, user):
    document.open(before := real("nyc"))
    document.focus(line=next(line.id for line in before.network.lines if line.name == "5"))
    window.act("edit_line")
    name, dwell, *_ = user.dialog().cells()[10]
    station = before.network.station(name.property("station"))
    dwell.setValue(dwell.value() + 1)
    name.setText("Respelt")
    user.dialog().accept()
    after = document.project
    assert after.baseline is before.baseline and after.network.stops == before.network.stops
    assert (
        after.timetable.stop == before.timetable.stop
    ).all() and after.timetable.trains == before.timetable.trains
    assert after.network.transfers == before.network.transfers
    assert after.network.station(station.id) == replace(station, name="Respelt")
    for train, (line, _, stations, times) in listing(after).items():
        was = before.timetable.times[before.timetable.span(before.timetable.index[train])]
        stops_there = line == "5" and "Respelt" in stations[1:-1]
        place = 2 * stations.index("Respelt") + 1 if stops_there else len(times)
        assert (times - was).tolist() == [0] * place + [1] * (len(times) - place)
