import numpy as np
import pytest
from support.service import between, departures

from core.api import day_names, new_conflicts, on_day, open_file
from core.errors import Question
from core.formats.tables.choices import SheetChoices, TableChoices

STATIONS = "Station,Minutes from the start\nAlder,0\nBirch,3\nCedar,7\n\n"


def opened(tmp_path, text, **options):
    (tmp_path / "Red.csv").write_text(text, "utf-8")
    return open_file(tmp_path / "Red.csv", **options)


def gaps(project, start, end):
    return set(np.diff(between(departures(project, "Alder", line="Red"), start, end)).tolist())


@pytest.mark.parametrize(
    "bands",
    [
        "From,To,Headway (min)\n06:00,07:00,10\n07:00,09:00,5\n",
        'Zeitraum,Takt\n6 bis 7 Uhr,10 Minuten\n7-9 Uhr,"5,0"\n',
        "Intervalle (s),Début\n600,06:00\n300,07:00\n300,08:00\n",
        "Headways\nBand,Weekday,Sunday\n06:00-07:00,10,\n07:00-09:00,5:00,12\n",
    ],
)
def test_a_table_of_headways_opens_as_a_line_with_alterations(tmp_path, bands):
    project = opened(tmp_path, STATIONS + bands).project
    assert (gaps(project, "6:00", "7:00"), gaps(project, "7:00", "9:00")) == ({600}, {300})
    assert {each.kind for each in project.alterations} == {"headway"}
    assert project.network.line("Red").itinerary.runs == (180, 240)
    assert project.is_baseline
    assert new_conflicts(project) == []
    if "Sunday" in day_names(project):
        assert gaps(on_day(project, "Sunday"), "6:00", "9:00") == {720}


def test_the_stations_are_asked_for(tmp_path):
    text = "From,To,Headway\n06:00,07:00,10\n"
    with pytest.raises(Question, match="--stations"):
        opened(tmp_path, text)
    project, notes = opened(
        tmp_path,
        text,
        choices=TableChoices(sheets={"*": SheetChoices(stations=("Alder", "Birch"))}),
    )
    assert len(project.timetable) == 12
    assert "2 minutes" in notes[0]
