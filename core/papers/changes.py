"""This puts into words how each train of a plan differs from the baseline."""

from collections.abc import Iterable

import numpy as np

from core.model.editing.runs import Run, whole_id
from core.model.values.clock import format_duration
from core.model.values.project import Project
from core.model.values.timetable import PASS
from core.text import tr


def station_names(project: Project, stops: Iterable[int]) -> list[str]:
    """Return the name of each stop's station."""
    network = project.network
    return [network.station(network.stops[stop].station).name for stop in stops]


def _served(project: Project, run: Run) -> list[str]:
    return station_names(project, run.stop[run.flags != PASS].tolist())


def _calls_changed(project: Project, old: Run, new: Run) -> list[str]:
    before = station_names(project, old.stop.tolist())
    now = station_names(project, new.stop.tolist())
    phrases = []
    if now[0] != before[0]:
        phrases.append(tr("starts at {now}, not {before}", now=now[0], before=before[0]))
    if now[-1] != before[-1]:
        phrases.append(tr("ends at {now}, not {before}", now=now[-1], before=before[-1]))
    served_before = _served(project, old)
    served_now = _served(project, new)
    skipped = [name for name in now if name in served_before and name not in served_now]
    restored = [name for name in before if name in served_now and name not in served_before]
    if skipped:
        phrases.append(tr("does not stop at {stations}", stations=", ".join(skipped)))
    if restored:
        phrases.append(tr("also stops at {stations}", stations=", ".join(restored)))
    return phrases


def _by(seconds: int) -> str:
    size = format_duration(abs(seconds))
    return tr("{time} later", time=size) if seconds > 0 else tr("{time} earlier", time=size)


def _times_changed(shifts: list[int]) -> list[str]:
    """Say how a train's times have changed, given each time's shift in seconds."""
    if not any(shifts):
        return []
    if len(set(shifts)) == 1:
        return [tr("runs {shift} throughout", shift=_by(shifts[0]))]
    phrases = []
    if shifts[0]:
        phrases.append(tr("leaves {shift}", shift=_by(shifts[0])))
    if shifts[-1]:
        phrases.append(tr("arrives {shift}", shift=_by(shifts[-1])))
    largest = max(shifts, key=abs)
    if abs(largest) > max(abs(shifts[0]), abs(shifts[-1])):
        phrases.append(tr("up to {shift} on the way", shift=_by(largest)))
    return phrases or [tr("other times on the way")]


def published_times(project: Project, train: int) -> list[int | None]:
    """Return each event's time in the baseline, or None where that has no such call."""
    new = Run.of(project.timetable, train)
    number = project.baseline.index.get(new.train.id)
    if number is None:
        return [None] * len(new.times)
    old = Run.of(project.baseline, number)
    if np.array_equal(old.stop, new.stop):
        return old.times.tolist()
    by_stop = dict(zip(old.stop.tolist(), old.times.reshape(-1, 2).tolist(), strict=True))
    return [time for stop in new.stop.tolist() for time in by_stop.get(stop, (None, None))]


def change_text(project: Project, train: int) -> str:
    """Say how a train differs from the baseline's of the same id, if it does."""
    new = Run.of(project.timetable, train)
    number = project.baseline.index.get(new.train.id)
    if number is None:
        whole = project.baseline.find(whole_id(new.id))
        if whole is None:
            return tr("new train")
        return tr(
            "the rest of {train}, run as a train of its own",
            train=project.baseline.trains[whole].label,
        )
    old = Run.of(project.baseline, number)
    if new.runs_as(old) and new.train.label == old.train.label:
        return ""
    pairs = list(zip(new.times.tolist(), published_times(project, train), strict=True))[1:-1]
    phrases = [] if new.has_calls_of(old) else _calls_changed(project, old, new)
    phrases += _times_changed([now - before for now, before in pairs if before is not None])
    if new.train.label != old.train.label:
        phrases.append(tr("was numbered {number}", number=old.train.label))
    return "; ".join(phrases)
