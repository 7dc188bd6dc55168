"""This alters trains for works and incidents: slow running, skips, closures and single track."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.alterations.workbench import Workbench
from core.arrays import Ints
from core.measures.rules.in_force import in_force_rules, overlapping
from core.measures.rules.rows import Gap
from core.model.editing.numbering import part_id
from core.model.editing.runs import Run, whole_id
from core.model.lookups.index import Index
from core.model.lookups.stretch import Passages, Stretch
from core.model.values.alteration import Alteration
from core.model.values.events import arrival_of, call_of, departure_of
from core.model.values.timetable import PASS
from core.text import trn


def slow(bench: Workbench, alteration: Alteration) -> None:
    """Lengthen the runs of the trains that enter the stretch in the span.

    Each section takes its share of the seconds lost.
    """
    table = bench.table
    stretch = Stretch(bench.project, alteration)
    passages = stretch.passages(table)
    start, end = alteration.span
    later = np.zeros(len(table.times), np.int64)
    sections = len(stretch.stations) - 1
    for train, enter, leave, _ in zip(*(column.tolist() for column in passages), strict=True):
        if start <= table.times[enter] < end:
            arrivals = np.arange(enter + 1, leave + 1, 2)
            runs = np.maximum(1, table.times[arrivals] - table.times[arrivals - 1])
            is_partial = enter == table.origins[train] or leave == table.ends[train]
            share_of_stretch = min(1, len(runs) / sections) if is_partial else 1
            lost = alteration.seconds * share_of_stretch
            lost_so_far = np.rint(lost * runs.cumsum() / runs.sum()).astype(np.int64)
            later[arrivals] += np.diff(lost_so_far, prepend=0)
    slowed = np.unique(table.train_of(np.flatnonzero(later))).tolist()
    delays = {train: later[table.span(train)].cumsum() for train in slowed}
    bench.put(Run.of(table, train).moved(delay) for train, delay in delays.items())
    bench.enforce(alteration)
    bench.clear()


def skip(bench: Workbench, alteration: Alteration) -> None:
    """Have trains pass the stations at their usual times.

    One that began or ended there does so at its next stop.
    """
    table = bench.table
    calls = Stretch(bench.project, alteration).calls(table)
    start, end = alteration.span
    in_span = (table.times[departure_of(calls)] >= start) & (table.times[arrival_of(calls)] < end)
    calls = calls[in_span & (table.flags[calls] != PASS)]
    flags = table.flags.copy()
    flags[calls] = PASS
    passing = replace(table, flags=flags)
    runs = []
    gone = []
    for train in np.unique(table.train_of(arrival_of(calls))).tolist():
        run = Run.of(passing, train)
        served = np.flatnonzero(run.flags != PASS).tolist()
        if len(served) > 1:
            runs.append(run.part(served[0], served[-1]))
        else:
            gone.append(run.id)
    bench.put(runs, gone)
    bench.enforce(alteration)


def _cut(bench: Workbench, passages: Passages, rows: Ints) -> None:
    """Take these passages out of their trains.

    The first part that is left keeps the id, and all keep their times.
    """
    table = bench.table
    holes = defaultdict(list)
    for row in rows.tolist():
        train = int(passages.train[row])
        enters = int(call_of(passages.enter[row]) - table.start[train])
        leaves = int(call_of(passages.leave[row]) - table.start[train])
        holes[train].append((enters, leaves))
    runs = []
    for train, own in holes.items():
        run = Run.of(table, train)
        edges = [0, *(call for hole in sorted(own) for call in hole), len(run.stop) - 1]
        parts = []
        for first, last in zip(edges[0::2], edges[1::2], strict=True):
            # No train turns where it may not stop.
            served = first + np.flatnonzero(run.flags[first : last + 1] != PASS)
            if len(served) > 1:
                parts.append(run.part(int(served[0]), int(served[-1])))
        runs += parts[:1]
        for part in parts[1:]:
            runs.append(part.with_train(id=part_id(whole_id(run.id), bench.taken)))
    bench.put(runs, [table.trains[train].id for train in holes])


def close(bench: Workbench, alteration: Alteration) -> None:
    """Cut every train that would be in the stretch in the span."""
    passages = Stretch(bench.project, alteration).passages(bench.table)
    _cut(bench, passages, np.flatnonzero(overlapping(passages, bench.table.times, alteration.span)))
    bench.enforce(alteration)


def _left_over(bench: Workbench, alteration: Alteration, passages: Passages) -> list[int]:
    """List the passages that find no room, when each is as early as the largest shift allows."""
    table = bench.table
    rules = bench.project.settings.rules_for(alteration.line)
    rows = np.flatnonzero(overlapping(passages, table.times, alteration.span))
    rows = rows[np.argsort(table.times[passages.enter[rows]], kind="stable")]
    free_from = [0, 0]  # by way, when the next train may enter
    owed = None  # the way whose last train was turned, and which has the next turn
    left_over = []
    for position, row in enumerate(rows.tolist()):
        way = int(passages.way[row])
        train = table.trains[passages.train[row]]
        planned = int(table.times[passages.enter[row]])
        takes = int(table.times[passages.leave[row]]) - planned
        leeway = 0 if train.locked or train.id in bench.published else rules.shift
        enters = max(planned - leeway, free_from[way])
        clear_at = enters + takes + alteration.seconds
        still_to_come = rows[position:]
        next_opposing = still_to_come[passages.way[still_to_come] != way][:1]
        its_last_moment = table.times[passages.enter[next_opposing]] + rules.shift
        takes_owed_turn = owed == 1 - way and (its_last_moment < clear_at).any()
        is_too_late = enters > planned + leeway
        if not train.locked and (is_too_late or (takes_owed_turn and leeway)):
            left_over.append(row)
            if owed is None:
                owed = way
            continue
        if owed == way:
            owed = None
        free_from[way] = enters + rules.headway_min
        free_from[1 - way] = max(free_from[1 - way], clear_at)
    return left_over


def _entering_too_soon(bench: Workbench, passages: Passages) -> Ints:
    """Return the passages of unlocked trains that enter a single track before it is clear."""
    table = bench.table
    rules, _ = in_force_rules(Index(bench.project), table.times)
    too_soon = np.zeros(len(passages.enter), bool)
    for gaps in rules:
        if gaps.kind == Gap.SINGLE:
            too_soon |= np.isin(passages.enter, gaps.second[gaps.values(table.times) < gaps.low])
    locked = np.array([table.trains[train].locked for train in passages.train.tolist()], bool)
    return np.flatnonzero(too_soon & ~locked)


def single(bench: Workbench, alteration: Alteration) -> None:
    """Have opposing trains take turns in the stretch.

    Those that do not fit are turned at its ends.
    """
    stretch = Stretch(bench.project, alteration)
    passages = stretch.passages(bench.table)
    turned = _left_over(bench, alteration, passages)
    _cut(bench, passages, np.array(turned, np.int64))
    bench.enforce(alteration)
    count = len(turned)
    before_moving = bench.project
    # The trains around may leave less room than the stretch itself does. Then more trains have to
    # turn.
    while not bench.clear():
        passages = stretch.passages(bench.table)
        rows = _entering_too_soon(bench, passages)
        if not len(rows):
            break
        bench.project = before_moving
        _cut(bench, passages, rows)
        before_moving = bench.project
        count += len(rows)
    if count:
        bench.notes.append(
            trn(
                "{count:,} train finds no room on the single track, and turns at its ends",
                "{count:,} trains find no room on the single track, and turn at its ends",
                count,
            )
        )
