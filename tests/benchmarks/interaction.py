"""The real window with the whole Beijing day. Each time includes the repaint."""

import gc
import os
import random
import tempfile
import time
from contextlib import contextmanager
from itertools import cycle, islice, pairwise
from pathlib import Path
from unittest.mock import patch

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPointF, QTimer
from PySide6.QtWidgets import QApplication
from support import gestures
from support.feeds import MORNING, real

from benchmarks.meters import latencies, megabytes, megabytes_allocated, spread, timed
from core.api import Params
from core.formats.ridership.loading import load_trips
from core.model.editing import services, trains
from core.model.values.days import keep_plan
from core.search.solve import optimize
from metrosync_gui.app import application, share_interpreter
from metrosync_gui.window import Window


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def until(condition):
    while not condition():
        wait(0.002)


def painted(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    QApplication.processEvents()
    return time.perf_counter() - began


def _end_if_asked():
    """Nobody is there to answer, so the benchmark would wait for ever."""
    if dialog := QApplication.activeModalWidget():
        print("Failed: the window asks:", getattr(dialog, "text", dialog.windowTitle)(), flush=True)
        os._exit(1)


@contextmanager
def window_on(name="beijing"):
    application()
    _collector = share_interpreter()
    window = Window(real(name, period=MORNING))
    window.show()
    window.watchdog = QTimer(window, interval=1000, timeout=_end_if_asked)
    window.watchdog.start()
    wait(0.5)
    yield window
    window.optimiser.discard()
    window.document.history.setClean()
    window.close()


def drag_steps(window, count, steps=600):
    document = window.document
    editor = window.diagram.editor
    in_view = editor.drawn.trains[editor.shown(in_view=True)].tolist()
    in_view = [
        train for train in in_view if editor.area.contains(gestures.on_train(editor, train, 2))
    ]
    chosen = sorted(in_view, key=lambda train: document.table.times[document.table.origins[train]])[
        2 : 2 + count
    ]
    document.select(chosen)
    wait(0.1)
    start = gestures.on_train(editor, chosen[-1], 2)
    times = []
    gestures.press(editor.viewport(), start)
    gestures.move(editor.viewport(), start + QPointF(4, 0))
    assert editor.drag is not None and len(document.selected) == count
    for step in range(steps):
        times.append(
            painted(gestures.move, editor.viewport(), start + QPointF(abs(step % 120 - 60) - 30, 0))
        )
        time.sleep(max(0, 0.008 - times[-1]))  # a mouse reports 125 times a second
    gestures.release(editor.viewport(), start)
    document.history.undo()
    return times


def editing():
    with window_on() as window:
        document = window.document
        for count in (1, 20):
            print(f"A drag step, {count} selected:", latencies(drag_steps(window, count)))
        window.tabs.setCurrentWidget(window.grid)
        print("A drag step, 20 selected, grid open:", latencies(drag_steps(window, 20)))
        for tab in (window.optimiser, window.grid):
            window.tabs.setCurrentWidget(tab)
            times = {"Change line": [], "Add a train": [], "Delete a train": [], "Undo": []}
            for line in document.project.network.lines[::-1]:
                direction = next(
                    train.direction for train in document.table.trains if train.line == line.id
                )

                def add(line=line, direction=direction):
                    document.apply(
                        "Add", services.add_train(document.project, line.id, direction, 34_000)
                    )

                times["Change line"].append(painted(document.focus, line.id))
                times["Add a train"].append(painted(add))
                painted(document.select, window.diagram.editor.drawn.trains[40:41].tolist())
                times["Delete a train"].append(painted(window.menus.trains.delete))
                times["Undo"] += [painted(document.history.undo) for _ in range(2)]
            for name, seconds in times.items():
                print(f"{name}{', grid open' * (tab is window.grid)}:", latencies(seconds))


def running():
    with window_on() as window:
        optimiser = window.optimiser
        stops = []
        ticks = []
        optimiser.controls.seconds.setValue(600)
        timer = QTimer(interval=5, timeout=lambda: ticks[-1].append(time.perf_counter()))
        for number in range(10):
            optimiser.toggle()
            until(lambda: window.diagram.editor.proposal is not None)
            ticks.append([])
            timer.start()
            wait(1 + number / 7)
            timer.stop()
            if number == 5:
                print("A drag step during a run:", latencies(drag_steps(window, 1)))
            stops.append(
                timed(
                    lambda: (
                        optimiser.toggle(),
                        until(lambda: optimiser.result and not optimiser.run),
                    )
                )
            )
            optimiser.discard()  # or the next run would ask about it
        print(
            "Pauses of a 5 ms timer during a run:",
            latencies([b - a for run in ticks for a, b in pairwise(run)]),
        )
        print("From Stop to the result on screen (ms):", spread(1000 * np.array(stops)))


def _edit(document, dice):
    table = document.table
    train = dice.randrange(len(table))
    kind = dice.random()
    document.reveal(table.span(train).start + 1)
    if kind < 0.9:
        document.apply(
            "Move", trains.shift(table, table.events([train]), dice.choice([-20, -5, 5, 20]))
        )
    elif kind < 0.95:
        document.apply("Copy", trains.copy(document.project, [train], [60]))
    else:
        document.apply("Delete", trains.delete(table, [train]))


def endurance():
    """Twenty rounds of 100 edits and one accepted optimisation, after two rounds that load
    everything.
    """
    with window_on() as window:
        dice = random.Random(0)
        document = window.document
        optimiser = window.optimiser

        def work(rounds):
            for _ in range(rounds):
                for _ in range(100):
                    painted(_edit, document, dice)
                optimiser.controls.set_params(Params(iterations=3, seed=dice.randrange(100)))
                # Random edits leave conflicts, and the second answer is to optimise anyway.
                with patch("metrosync_gui.panels.optimiser.panel.ask", return_value=1):
                    optimiser.toggle()
                until(lambda: optimiser.run is None)
                optimiser.accept()

        def report(when):
            wait(3.5)  # for the autosave
            until(lambda: not window.tasks.running)
            QApplication.sendPostedEvents(None, QEvent.DeferredDelete)
            gc.collect()
            threads = len(os.listdir("/proc/self/task"))
            objects = len(gc.get_objects())
            memory = (
                f"{megabytes('VmRSS'):.0f} MB resident, {megabytes_allocated():.0f} MB allocated"
            )
            print(f"{when}: {memory}, {threads} threads, {objects:,} objects", flush=True)

        work(2)
        report("At the start")
        for done in (1000, 2000):
            work(10)
            report(f"After {done:,} edits and {done // 100} optimisations")
        document.history.clear()
        report("With the undo history cleared")


def first_steps(window, count=40):
    """The press, and the first step after it, of so many drags."""
    document = window.document
    editor = window.diagram.editor
    presses = []
    steps = []
    in_view = [
        train
        for train in editor.drawn.trains[editor.shown(in_view=True)].tolist()
        if editor.area.contains(gestures.on_train(editor, train, 2))
    ]
    for train in islice(cycle(in_view[:-2]), count):
        document.select([])
        wait(0.02)
        presses.append(
            painted(gestures.press, editor.viewport(), start := gestures.on_train(editor, train, 2))
        )
        steps.append(painted(gestures.move, editor.viewport(), start + QPointF(5, 0)))
        assert editor.drag is not None
        gestures.release(editor.viewport(), start)
        document.history.undo()
    document.select([])
    return presses, steps


def viewing():
    with window_on() as window:
        document = window.document
        editor = window.diagram.editor
        for name, seconds in zip(
            ("The press before a drag", "Its first step"), first_steps(window), strict=True
        ):
            print(f"{name}:", latencies(seconds))
        for directions in ((0,), (0, 1)):
            window.diagram.direction.choose(directions)
            editor.fit_period()
            view = editor.viewport()
            corner = editor.area.topLeft() + QPointF(300, 2)
            gestures.press(view, corner)
            pans = [
                painted(gestures.move, view, corner + QPointF(4 + abs(n % 100 - 50) * 4, 0))
                for n in range(300)
            ]
            gestures.release(view, corner)
            zooms = [
                painted(gestures.wheel, view, editor.area.center(), 1 - 2 * (n // 8 % 2))
                for n in range(160)
            ]
            print(f"Pan, {len(directions)} directions:", latencies(pans))
            print(f"Zoom, {len(directions)} directions:", latencies(zooms))
        result = optimize(document.project, Params(iterations=3))
        document.change_to(
            "Keep", keep_plan(document.project, "Optimised", result.project.timetable)
        )
        print(
            "Switch plans:",
            latencies([painted(window.views.plan.setCurrentIndex, 1 - n % 2) for n in range(20)]),
        )
        document.change_to("Trips", load_trips(document.project, "even").project)
        window.diagram.direction.choose((0,))
        editor.fit_period()
        wait(0.5)
        print("A drag step while riders are due:", latencies(drag_steps(window, 1)))


def longest_stall(window, act):
    """The longest that the window's thread is held by an action, and by all that follows from
    it.
    """
    ticks = [time.perf_counter()]
    timer = QTimer(interval=2, timeout=lambda: ticks.append(time.perf_counter()))
    timer.start()
    act()
    wait(0.6)
    until(lambda: window.optimiser.run or not window.tasks.running)
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(ticks))


def _stalls(window, folder):
    document = window.document
    optimiser = window.optimiser

    def move():
        document.apply(
            "Move",
            trains.shift(document.table, document.table.events([len(document.table) // 2]), 1),
        )

    def edit_line():
        window.menus.network.edit_line()
        dialog = QApplication.activeModalWidget()
        dialog.cells()[1][2].stepUp()
        dialog.accept()

    def add_table():
        (folder / "new.csv").write_text(
            "station,x1,x2\nNorth,9:00,9:10\nSouth,9:04,9:14\nEast,9:09,9:19\n"
        )
        with patch(
            "metrosync_gui.actions.imports.files_to_open", return_value=[folder / "new.csv"]
        ):
            window.menus.imports.add_tables()
        until(QApplication.activeModalWidget)
        QApplication.activeModalWidget().accept()

    def report():
        with patch(
            "metrosync_gui.actions.exports.file_to_save", return_value=folder / "report.pdf"
        ):
            window.menus.exports.report()

    optimiser.controls.seconds.setValue(600)
    optimiser.toggle()
    until(lambda: window.preview.live)
    yield "An edit during a run", move
    yield (
        "Stop, and the result",
        lambda: (optimiser.stop(), until(lambda: optimiser.result and not optimiser.run)),
    )
    yield "An edit with a result pending", move
    yield "Flip", window.preview.flip
    with patch("metrosync_gui.panels.optimiser.panel.ask", return_value=0):
        yield "Accept after an edit", optimiser.accept
    for name in "AB":
        document.change_to("Keep", keep_plan(document.project, name))
    yield "The report", report
    yield "Set as baseline, with three plans", window.menus.trains.set_baseline
    yield "Edit line", edit_line
    yield "Add a table", add_table


def stalls():
    """Each action once in each city."""
    for name in ("beijing", "nyc"):
        with window_on(name) as window, tempfile.TemporaryDirectory() as folder:
            window.watchdog.stop()
            for action, act in _stalls(window, Path(folder)):
                print(f"{name}, {action}: {1000 * longest_stall(window, act):.0f} ms", flush=True)
