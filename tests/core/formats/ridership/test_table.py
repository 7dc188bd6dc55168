import datetime as dt
from dataclasses import replace

import pytest
from support.ridership import CLEAN, NETWORK

from core.errors import InputError, Question

HOUR = 3600


READ = {("Alder", "Cedar", 8 * HOUR, 9 * HOUR): 120, ("Cedar", "Alder", 9 * HOUR, 10 * HOUR): 30}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.split("\n", 1)[1],
        CLEAN.replace("09:00,120", "08:59,120").replace(",", ";"),
        "Ridership, May\n\nDate,Hour,Origin Station,Destination "
        "Station,Ridership\n2026-05-06,8,Alder,Cedar,120\n2026-05-06,9,Cedar,Alder,30",
        "2026-05-06,8,Alder,Cedar,120\n2026-05-06,9,Cedar,Alder,30",
        "date,hour,origin,destination,riders\n6 May 2026,8,Alder,Cedar,120\n"
        "06-May-26,9,Cedar,Alder,30\nTotal,,,,150",
        "lähtö,pääte,aika,määrä\nALDER,cedar station,08:00-09:00,120\nCedar,Alder,9-10,30",
        "时段,进站车站,出站车站,客流\n8:00,Alder,Cedar,100\n8:00,Alder,Cedar,20\n9:00,Cedar,Alder,30\n合计,,,150",
        "destination,origin,from,to,count\nCedar,Alder,8:00,9:00,120\nAlder,Cedar,9:00,10:00,30",
        "08:00-09:00\nfrom\\to,Alder,Cedar\nAlder,,120\nCedar,0,\n\n09:00-10:00\nfrom\\to,Alder,Cedar\nAlder,0,0\nCedar,30,0",
    ],
)
def test_layouts(read_ridership, text):
    assert read_ridership(text) == READ


def test_what_is_open_is_asked(read_ridership):
    with pytest.raises(Question, match="--trips-origins"):
        read_ridership(",Alder,Cedar\nAlder,0,120\nCedar,30,0")
    dated = "date,hour,from,to,riders\n2026-05-06,8,Alder,Cedar,1\n2026-05-07,8,Alder,Cedar,2"
    with pytest.raises(Question, match="--trips-date"):
        read_ridership(dated)
    assert list(read_ridership(dated, date=dt.date(2026, 5, 7)).values()) == [2]
    with pytest.raises(Question, match="which column"):
        read_ridership("Alder,Cedar,300,120\nCedar,Alder,400,30")


def test_the_day_type_follows_the_day_in_view(read_ridership):
    text = "day,from,to,hour,riders\nWeekday,Alder,Cedar,8,9\nSaturday,Alder,Cedar,8,4"
    assert list(read_ridership(text).values()) == [9]
    assert list(read_ridership(text, replace(NETWORK, date="2026-05-09")).values()) == [4]


def test_fare_gate_records_are_pooled(read_ridership):
    rows = [
        "Alder,Cedar,2026-05-06 08:01:10,2026-05-06 08:41:00",
        "Alder,Cedar,2026-05-06 08:14:00,",
        "Alder,Cedar,soon,",
    ]
    assert read_ridership("\n".join(["origin,destination,entry_time,exit_time", *rows])) == {
        ("Alder", "Cedar", 8 * HOUR, 8 * HOUR + 900): 2
    }
    assert read_ridership.project.trips.left_out == 1 and any(
        "row 4" in note for note in read_ridership.notes
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("8:00,9:00,-1", "from 0.*E4"),
        ("8:00,7:00,1", "end after.*D4"),
        ("8:00,9:00,x", "not a number"),
    ],
)
def test_a_bad_row_names_its_cell(read_ridership, row, cause):
    with pytest.raises(InputError, match=f"trips.csv, row 4: .*{cause}"):
        read_ridership(f"{CLEAN}Alder,Cedar,{row}")


def test_a_missing_or_broken_count_is_named(read_ridership):
    assert read_ridership(CLEAN + "Alder,Birchington,08:00,09:00,n/a") == READ
    assert "row 4: it gives no passengers" in "\n".join(read_ridership.notes)
    with pytest.raises(InputError, match=r"#REF!.*C2"):
        read_ridership("from\\to,Alder,Cedar\nAlder,0,#REF!\nCedar,30,0")
