"""Random timetables in random layouts are read back the same, or asked about."""

import csv
import random

import pytest

from core.errors import Question
from core.formats.files import open_file
from core.model.editing.schedule import schedules

NAMES = (
    ["Alder", "Birch Road", "Cedar", "Dunes", "Elm Park", "Ferry", "Glen", "Harbour"],
    ["青山", "白沙", "红桥", "东湖", "西门", "南园", "北港", "中山路"],
    ["Älvsjö", "Bergshamra", "Duvbo", "Fittja", "Gärdet", "Husby", "Kista", "Masmo"],
    ["가람", "나래", "다솜", "라온", "마루", "바다", "사랑", "아라"],
)
CLOCKS = (
    lambda t: f"{t // 3600:02d}:{t // 60 % 60:02d}:00",
    lambda t: f"{t // 3600 % 24}:{t // 60 % 60:02d}",
    lambda t: f"{t // 3600 % 12 or 12}:{t // 60 % 60:02d} {'AP'[t // 43200 % 2]}M",
    lambda t: f"{t // 3600 % 24:02d}.{t // 60 % 60:02d}",
)


def random_trains(dice, stations):
    """Each a dict of its stations' arrivals and departures."""
    runs = [60 * dice.randint(2, 5) for _ in stations]
    time = dice.choice([5, 9, 22]) * 3600
    dwell = dice.choice([0, 0, 60])
    found = []
    for _ in range(dice.randint(2, 12)):
        time += 60 * dice.choice([4, 6, 10, 15])
        first = dice.choice([0, 0, 0, 1]) * bool(found)
        end = len(stations) - dice.choice([0, 0, 0, 1]) * bool(found)
        clock = time
        calls = {}
        for place, (station, run) in enumerate(zip(stations, runs, strict=True)):
            if first <= place < end:
                calls[station] = clock, clock + dwell * (first < place < end - 1)
            clock += dwell + run
        found.append(calls)
    return found


def as_grid(dice, stations, found, first_number, style):
    clock, sides, numbered, ends, blank, corner = style
    two = any(a != d for calls in found for a, d in calls.values())
    rows = [
        [corner, *[""] * two, *(f"{numbered}{first_number + 2 * n}" for n in range(len(found)))]
    ] * (numbered is not None)
    rows += [["määränpää", *[""] * two, *(list(calls)[-1] for calls in found)]] * ends
    for station in stations:
        for side in (0, 1)[not two :]:
            times = [clock(calls[station][side]) if station in calls else blank for calls in found]
            rows.append([station, *[sides[side]] * two, *times])
    return rows


def as_calls(found, first_number, clock):
    return [
        [f"T{first_number + 2 * n}", station, *map(clock, times)]
        for n, calls in enumerate(found)
        for station, times in calls.items()
    ]


@pytest.mark.parametrize("batch", range(4))
def test_a_random_layout_reads_back_the_same_or_asks(tmp_path, batch):
    asked = 0
    for seed in range(100 * batch, 100 * batch + 100):
        dice = random.Random(seed)
        stations = dice.sample(dice.choice(NAMES), dice.randint(4, 8))
        ways = [
            (way, random_trains(dice, way))
            for way in (stations, stations[::-1])[: dice.randint(1, 2)]
        ]
        clock = dice.choice(CLOCKS)
        layout = dice.choice(["columns", "rows", "calls"])
        style = (
            clock,
            dice.choice([("arr", "dep"), ("着", "発"), ("", "")]),
            dice.choice([None, "", "K"]),
        )
        style += (
            dice.random() < 0.3,
            dice.choice(["", "-", "…"]),
            dice.choice(["", "asema", "Station"]),
        )
        rows = [["Aikataulu"]] * dice.randrange(2) + [["juna", "asema", "tulo", "lähtö"]] * (
            layout == "calls"
        ) * dice.randrange(2)
        for number, (way, found) in enumerate(ways):
            if layout == "calls":
                rows += as_calls(found, 101 + number, clock)
            else:
                grid = as_grid(dice, way, found, 101 + number, style)
                rows += [*(grid if layout == "columns" else zip(*grid, strict=True)), []]
        with (path := tmp_path / "table.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=dice.choice(",;\t")).writerows(rows)
        try:
            read = sorted(
                list(train.calls) for train in schedules(open_file(path).project).values()
            )
        except Question:
            asked += 1
            continue
        assert read == sorted(
            [(s, *times) for s, times in calls.items()] for _, found in ways for calls in found
        ), seed
    assert asked <= 15


def test_a_header_that_names_trains_and_stations_is_believed_whatever_they_are_called(tmp_path):
    rows = [
        f"{train},S{stop},{hour}:0{stop}"
        for train, hour in (("early", 7), ("late", 8))
        for stop in (1, 4, 8)
    ]
    (tmp_path / "calls.csv").write_text("\n".join(["train,station,departure", *rows]), "utf-8")
    assert set(schedules(open_file(tmp_path / "calls.csv").project)) == {"early", "late"}
