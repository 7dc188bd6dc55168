"""Files, figures and start-up."""

import csv
import io
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from support.feeds import FEEDS, MORNING, feed_path, real

from benchmarks.meters import head, latencies, row, spread, timed
from core.api import open_file, write_file
from core.measures.live.state import Live

OPEN = """
import sys, time
from benchmarks.meters import megabytes
from core.api import evaluate, open_file
began = time.perf_counter()
trains = evaluate(open_file(sys.argv[1]).project).trains
print(trains, time.perf_counter() - began, megabytes())
"""

# The real entry point. It prints the time once the diagram of the file asked for has been painted.
START = """
import os, sys, time
from metrosync_gui.app import application
from metrosync_gui.entry import main
from PySide6.QtCore import QTimer

def look():
    for window in app.topLevelWidgets():
        if hasattr(window, "optimiser") and window.windowHandle().isExposed():
            if len(sys.argv) == 1 or window.document.project.date:
                window.repaint()
                shown = time.time()
                from benchmarks.meters import megabytes
                print(shown, megabytes(), flush=True)
                os._exit(0)

app = application()
timer = QTimer(interval=10, timeout=look)
timer.start()
main()
"""


def _python(script, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)], check=True, stdout=subprocess.PIPE
    )
    return [float(word) for word in done.stdout.split()]


def _ten_cities(source, path):
    """Ten copies of a feed under new ids, two degrees apart."""
    ids = (
        "stop_id",
        "parent_station",
        "route_id",
        "trip_id",
        "block_id",
        "route_short_name",
        "stop_name",
    )
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            header, *rows = csv.reader(io.StringIO(old.read(name).decode("utf-8-sig")))
            renamed = [place for place, column in enumerate(header) if column.endswith(ids)]
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(header)
            for copy in range(10 if renamed else 1):
                for cells in map(list, rows):
                    for place in renamed:
                        cells[place] = cells[place] and f"{cells[place]}{'abcdefghij'[copy]}"
                    if "stop_lon" in header:
                        cells[header.index("stop_lon")] = (
                            float(cells[header.index("stop_lon")]) + 2 * copy
                        )
                    writer.writerow(cells)
            new.writestr(name, text.getvalue())


def files():
    with tempfile.TemporaryDirectory() as folder:
        _ten_cities(feed_path("beijing"), large := Path(folder, "beijing × 10.zip"))
        head("Feed", "Trains", "Open and evaluate (s)", "Peak memory (MB)")
        paths = [*map(feed_path, FEEDS), large]
        # In turn, so a busy spell slows all alike.
        rounds = [[_python(OPEN, path) for path in paths] for _ in range(5)]
        for path, *runs in zip(paths, *rounds, strict=True):
            trains, seconds, memory = zip(*runs, strict=True)
            row(path.stem, f"{trains[0]:,.0f}", spread(seconds, ".2f"), f"{max(memory):.0f}")
        project = real("beijing")
        saved = Path(folder, "day.metrosync")
        print(
            "\nSave Beijing (s):",
            spread([timed(write_file, project, saved) for _ in range(5)], ".2f"),
        )
        print(
            "Open it, with figures (s):",
            spread([timed(lambda: Live(open_file(saved)[0])) for _ in range(5)], ".2f"),
        )


def figures():
    from core.measures.journeys.planner import Planner

    dice = random.Random(0)
    for name, period in (("09:00-10:30", MORNING), ("whole day", None)):
        project = real("beijing", period=period)
        live = Live(project)
        table = project.timetable

        def move(events, shift, live=live, table=table):
            live.move(events, table.times[events] + shift)
            _ = live.figures

        moves = [
            (table.events([dice.randrange(len(table))]), dice.randint(-60, 60)) for _ in range(1000)
        ]
        print(f"Figures after a move, {name}:", latencies([timed(move, *each) for each in moves]))
    planner = Planner(project)
    stations = sorted({station.name for station in project.network.stations})
    queries = [(*dice.sample(stations, 2), dice.randrange(6 * 3600, 22 * 3600)) for _ in range(501)]
    print("A journey:", latencies([timed(planner.journey, *query) for query in queries][1:]))


def start():
    for name, arguments in (("the sample", []), ("Beijing", [feed_path("beijing")])):
        measured = [(time.time(), *_python(START, *arguments)) for _ in range(6)][1:]
        seconds = spread([shown - began for began, shown, _ in measured], ".2f")
        print(
            f"From the command to a window with {name}: {seconds} s, peak "
            f"{max(m[2] for m in measured):.0f} MB"
        )
