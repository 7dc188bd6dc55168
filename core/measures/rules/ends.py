"""These are the rules on the first and the last train."""

import numpy as np

from core.arrays import Bools, Ints, key_call, pack, ranges
from core.measures.rules.promises import END_RULES, DayEnd, Promises, end_departures
from core.measures.rules.rows import (
    UNBOUNDED,
    Conflict,
    Windows,
    window_conflicts,
)
from core.model.lookups.index import Index
from core.model.values.events import departure_of
from core.model.values.service_numbers import line_of


def end_train_rules(index: Index, promises: Promises) -> list[Windows]:
    """Bind the departures at both ends of the day.

    With the rule as published, the first and the last departure stay as they are at every platform.
    With a window, only the start of a service's first or last train is bound.
    """
    found = []
    for rule, way in END_RULES.items():
        found.append(_as_published(index, rule, way, promises.ends[rule]))
        found.append(_within_windows(index, rule, way))
        found.append(_not_cut_short(index, rule, way, promises.ends[rule]))
    return [windows for windows in found if len(windows.event)]


def published_end_trains(index: Index, promises: Promises) -> Bools:
    """Mark the trains that make a first or a last departure which has to stay as published."""
    marked = np.zeros(len(index.table), bool)
    for rule, way in END_RULES.items():
        marked[index.train_at(_as_published(index, rule, way, promises.ends[rule]).event)] = True
    return marked


def _is_published(index: Index, rule: str, services: Ints) -> Bools:
    """Mark the `services` whose first or last train has no window, and so keeps its time."""
    by_line = np.array([getattr(rules, rule) is None for rules in index.rules], bool)
    return by_line[line_of(services)]


def _common(index: Index, platforms: Ints, promised: DayEnd) -> tuple[Ints, Ints]:
    """Find the platforms that the baseline has too.

    Return their positions among the `platforms`, and among the `promised`.
    """
    cells = index.platform_cell[platforms]
    _, own, theirs = np.intersect1d(cells, promised.cell, assume_unique=True, return_indices=True)
    return own, theirs


def _departures_at(index: Index, platforms: Ints, times: Ints) -> Ints:
    """Return the events that leave each platform at its time, by the baseline.

    Trains that tie are all among them.
    """
    keys = index.baseline_departures
    first = np.searchsorted(keys, pack(platforms, times))
    end = np.searchsorted(keys, pack(platforms, times + 1))
    return departure_of(key_call(keys[ranges(first, end)]))


def _as_published(index: Index, rule: str, way: int, promised: DayEnd) -> Windows:
    """Hold each platform's first or last train to its published time.

    A train that was added beyond the published one is bound too, and does not set that one free.
    """
    platforms, events = end_departures(index, way)
    own, theirs = _common(index, platforms, promised)
    times = index.table.base[events]
    is_end = np.ones(len(platforms), bool)
    # Where the published train is gone, the next one may move to take its place.
    is_end[own] = way * (times[own] - promised.time[theirs]) >= 0
    bound_platforms = np.append(platforms[is_end], platforms[own])
    bound_times = np.append(times[is_end], promised.time[theirs])
    bound = np.unique(_departures_at(index, bound_platforms, bound_times))
    bound = bound[_is_published(index, rule, index.service_at(bound))]
    standard = index.table.standard[bound]
    return _windows(rule, bound, standard, standard, index.train_at(bound))


def _within_windows(index: Index, rule: str, way: int) -> Windows:
    """Hold each service's first or last train to the window that the rules give.

    Each window is widened to admit the time at which its train starts.
    """
    table = index.table
    rows = []
    for service in np.unique(index.train_service).tolist():
        window = getattr(index.rules[line_of(service)], rule)
        if window:
            origins = table.origins[index.train_service == service]
            leaves = table.standard[origins]
            start = int(leaves.max() if way > 0 else leaves.min())
            widened = min(window[0], start), max(window[1], start)
            rows += [(event, *widened) for event in origins[leaves == start]]
    events, earliest, latest = np.array(rows, np.int64).reshape(-1, 3).T
    return _windows(rule, events, earliest, latest, index.train_at(events))


def _not_cut_short(index: Index, rule: str, way: int, promised: DayEnd) -> Windows:
    """Have another train leave in place of a first or last one that is gone or turned short."""
    platforms, events = end_departures(index, way)
    own, theirs = _common(index, platforms, promised)
    events = events[own]
    services = index.service_at(events)
    # Under a window, the day may be cut short as far as the window's edge towards midday.
    windows = np.array([getattr(rules, rule) or (0, 0) for rules in index.rules], np.int64).reshape(
        -1, 2
    )
    inner_edge = windows[line_of(services), 0 if way > 0 else 1]
    leeway = np.maximum(0, way * (promised.train_start[theirs] - inner_edge))
    limit = promised.time[theirs] - way * np.where(_is_published(index, rule, services), 0, leeway)
    short = way * (limit - index.table.base[events]) > 0
    limit = limit[short]
    unbounded = np.full(len(limit), way * UNBOUNDED)
    earliest = limit if way > 0 else unbounded
    latest = unbounded if way > 0 else limit
    return _windows(f"{rule}_gone", events[short], earliest, latest, services[short])


def _windows(rule: str, events: Ints, earliest: Ints, latest: Ints, group: Ints) -> Windows:
    """Return windows for these events, in which the broken rows of a `group` are one conflict."""

    def explain(rows: Ints, times: Ints) -> list[Conflict]:
        own = times[events[rows]]
        limits = np.clip(own, earliest[rows], latest[rows])
        return window_conflicts(rule, events[rows], own, limits, group[rows])

    return Windows(events, earliest, latest, explain, rule.removesuffix("_gone"))
