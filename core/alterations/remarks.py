"""This tells a dispatcher what an altered service means, beyond its figures."""

import numpy as np

from core.measures.rules.promises import END_RULES, day_ends
from core.model.lookups.index import Index
from core.model.values.clock import format_time
from core.model.values.project import Project
from core.text import tr, trn


def _turning_stations(index: Index) -> set[int]:
    table = index.table
    return set(index.call_station[np.append(table.start[:-1], table.start[1:] - 1)].tolist())


def remarks(before: Project, after: Project, pushed: set[str]) -> list[str]:
    """Compare some lines' trains before and after their alterations.

    `pushed` are those moved to clear conflicts.
    """
    old = Index(before)
    new = Index(after)
    network = after.network
    notes = []
    if len(old.table):
        turning = _turning_stations(new) - _turning_stations(old)
        if turning:
            names = ", ".join(sorted(network.stations[station].name for station in turning))
            notes.append(
                tr(
                    "No train of the baseline starts or ends at {stations}. Does the track let "
                    "trains turn there?",
                    stations=names,
                )
            )
        notes += _on_day_ends(old, new)
    altered = {alteration.line for alteration in after.alterations}
    others = {
        train.line
        for train in new.table.trains
        if train.id not in old.table.index or train.id in pushed
    } - altered
    if others:
        names = ", ".join(sorted(network.line(line).name for line in others))
        notes.append(tr("Trains of {lines} change too, as they share the track", lines=names))
    moved = len(pushed & new.table.index.keys())
    if moved:
        notes.append(
            trn(
                "{count:,} train was moved to keep its distance",
                "{count:,} trains were moved to keep their distance",
                moved,
            )
        )
    lost = len(before.links) - len(after.links)
    if lost:
        notes.append(
            trn(
                "{count:,} stated link between two trains no longer holds",
                "{count:,} stated links between two trains no longer hold",
                lost,
            )
        )
    return notes


def _on_day_ends(old: Index, new: Index) -> list[str]:
    """Return a note for each service whose first or last departure has changed.

    It names the platform where that changed most.
    """
    sentences = {
        "first_train": tr(
            "The first train of {service} now leaves {station} at {time}; it was {limit_time}"
        ),
        "last_train": tr(
            "The last train of {service} now leaves {station} at {time}; it was {limit_time}"
        ),
    }
    was = day_ends(old)
    now = day_ends(new)
    notes = []
    for rule in END_RULES:
        cells, own, theirs = np.intersect1d(was[rule].cell, now[rule].cell, return_indices=True)
        services, stations = np.divmod(cells, len(new.network.stations))
        change = np.abs(now[rule].time[theirs] - was[rule].time[own])
        for service in np.unique(services[change > 0]).tolist():
            worst = np.where(services == service, change, 0).argmax()
            time_now = int(now[rule].time[theirs[worst]])
            time_before = int(was[rule].time[own[worst]])
            note = sentences[rule].format(
                service=old.service_name(service),
                station=new.network.stations[stations[worst]].name,
                time=format_time(time_now),
                limit_time=format_time(time_before),
            )
            notes.append(note)
    return notes
