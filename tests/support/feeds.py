"""The real feeds, where they are at hand, and a tiny made-up one."""

import csv
import datetime as dt
import io
import os
import random
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from core.formats.files import open_file
from core.model.editing.schedule import schedules
from core.model.values.clock import format_minute, format_time

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("METROSYNC_DATA") or ROOT.parent / "shared" / "data")
CASES = ROOT / "tests" / "cases"
FEEDS = {
    "beijing": ("2026-09-16", 11_168, 28),
    "hyderabad": ("2026-01-07", 1_062, 3),
    "delhi": ("2019-01-02", 5_379, 11),
    "nyc": ("2018-06-27", 6_831, 22),
    "tokyo_toei": ("2026-03-18", 2_818, 6),
    "bart": ("2023-04-05", 1_025, 6),
    "mexico_city": ("2018-01-03", 9_546, 14),
}
DATES = {name: about[0] for name, about in FEEDS.items()}
DATES |= {"bengaluru": "2024-03-13", "bart_2019": "2019-02-13", "kuala_lumpur": "2019-01-02"}
MORNING = (9 * 3600, 10 * 3600 + 1800)


def feed_path(name):
    return data_path(f"{name}.zip")


@cache
def _opened(name):
    return open_file(feed_path(name), date=dt.date.fromisoformat(DATES[name])).project


def real(name, **settings):
    project = _opened(name)
    return replace(project, settings=replace(project.settings, **settings))


TINY = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\na,Made-up Metro,https://example.com,Europe/Paris",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
    "W,West,48.0,1.98,,\nX,Cross,48.0,2.0,1,\nX1,Cross,48.0,2.0,0,X\nX2,Cross,48.0,2.0,0,X\n"
    "E,East,48.0,2.04,,\nN,North,48.02,2.0,,\nS,South,47.98,2.0,,",
    "routes": "route_id,route_short_name,route_type,route_color\nr,Red,1,FF0000\nb,Blue,401,",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,"
    "end_date\n"
    "wk,1,1,1,1,1,0,0,20200106,20200131",
    "trips": "route_id,service_id,trip_id,direction_id\nr,wk,r1,0\nb,wk,b1,0",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,"
    "drop_off_type\n"
    "r1,08:00:00,08:00:00,W,1,,\nr1,08:03:00,08:03:30,X1,2,,\nr1,08:09:00,08:09:00,E,3,,\n"
    "b1,08:02:00,08:02:00,N,1,,\nb1,08:05:00,08:06:00,X2,2,,\nb1,08:10:00,08:10:00,S,3,,",
}


def tiny_feed(folder, encoding="utf-8", **files):
    """A text replaces a file, or extends it if it starts a new line.

    A pair is a substitution; None removes it.
    """
    texts = dict(TINY)
    for name, change in files.items():
        if isinstance(change, tuple):
            assert change[0] in texts[name]
            texts[name] = texts[name].replace(*change)
        else:
            texts[name] = texts[name] + change if change and change[0] == "\n" else change
    with zipfile.ZipFile(path := folder / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in texts.items():
            if text is not None:
                archive.writestr(f"{name}.txt", text.encode(encoding))
    return path


def listing(project):
    """What a timetable says, free of the order of its stops: per train, its service and its
    calls.
    """
    table = project.timetable
    network = project.network
    names = [network.station(stop.station).name for stop in network.stops]
    return {
        train.id: (
            network.line(train.line).name,
            train.direction,
            [names[stop] for stop in table.stop[table.calls([number])].tolist()],
            table.times[table.span(number)].tolist(),
        )
        for number, train in enumerate(table.trains)
    }


def data_path(name):
    if not (path := DATA / name).exists():
        pytest.skip(f"the real data is not at hand: set METROSYNC_DATA to a folder with {name}")
    return path


def in_words(project):
    """Per train, its calls as "A 06:00, B 06:03-06:04"."""
    return {
        name: ", ".join(
            f"{call.station} " + "-".join(map(format_minute, dict.fromkeys(call[1:])))
            for call in train.calls
        )
        for name, train in schedules(project).items()
    }


def feed_rows(path):
    """Per file of a feed's zip or folder, its rows without their empty cells."""
    if path.is_dir():
        contents = {file.name: file.read_bytes() for file in path.iterdir()}
    else:
        with zipfile.ZipFile(path) as archive:
            contents = {
                Path(name).name: archive.read(name)
                for name in archive.namelist()
                if "__MACOSX" not in name
            }
    return {
        name: [
            {column: cell for column, cell in row.items() if cell}
            for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline=""))
        ]
        for name, data in contents.items()
        if name.endswith(".txt")
    }


def night_feed(folder, seed, days="1,1,1,1,1,0,0"):
    """Two lines that cross, with trains around midnight on two day types."""
    dice = random.Random(seed)
    trips = []
    calls = []
    for service, route, start in (
        (s, r, t) for s in ("wk", "we") for r in "rb" for t in (300, 86_400 - 1500)
    ):
        for number in range(8):
            name = f"{service}{route}{start}-{number}"
            leaves = start + 420 * number + dice.randrange(60)
            trips.append(f"{route},{service},{name},0")
            for place, stop in enumerate(("W", "X1", "E") if route == "r" else ("N", "X2", "S")):
                calls.append(
                    ",".join([name, *[format_time(leaves + 200 * place)] * 2, stop, str(place)])
                )
    weekend = ",".join("10"[int(day)] for day in days.split(","))
    return tiny_feed(
        folder,
        calendar=("wk,1,1,1,1,1,0,0", f"we,{weekend},20200106,20200131\nwk,{days}"),
        trips="\n".join(["route_id,service_id,trip_id,direction_id", *trips]),
        stop_times="\n".join(["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls]),
    )
