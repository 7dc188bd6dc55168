"""Conflicts in plain words."""

import numpy as np

from core.measures.live import Live
from core.measures.rules.conflicts import watch_of
from core.measures.rules.rows import NO_EVENT, Conflict
from core.model.clock import format_time
from core.model.days import published_views
from core.model.index import Index
from core.model.project import Project
from core.text import tr, trn


def _sentences() -> dict[str, str]:
    return {
        "order": tr("{train} and {other} have changed order at {station}"),
        "headway_short": tr("{train} is only {value} s behind {other} at {station}; the least is {limit} s"),
        "headway_long": tr("{train} is {value} s behind {other} at {station}; the most is {limit} s"),
        "change_short": tr("The gap from {other} to {train} at {station} shrinks to {value} s; the least is {limit} s"),
        "change_long": tr("The gap from {other} to {train} at {station} grows to {value} s; the most is {limit} s"),
        "shared_short": tr(
            "{train} is only {value} s behind {other} on shared track at {station}; the least is {limit} s"
        ),
        "turnaround_short": tr("{other} has {value} s to turn round as {train} at {station}; it needs {limit} s"),
        "seated_short": tr(
            "{train} leaves {station} {value} s after its vehicle arrives as {other}; the least is {limit} s"
        ),
        "seated_long": tr("{train} stands {value} s at {station} with the riders of {other}; the most is {limit} s"),
        "guaranteed_short": tr(
            "The guaranteed connection from {other} to {train} at {station} has {value} s; it needs {limit} s"
        ),
        "guaranteed_long": tr(
            "The guaranteed connection from {other} to {train} at {station} takes {value} s; the most is {limit} s"
        ),
        "shift": tr("{train} is {value:+} s from its baseline at {station}; the most is {limit} s"),
        "first_train": tr("{train} is the first train and leaves {station} at {time}; the limit is {limit_time}"),
        "last_train": tr("{train} is the last train and leaves {station} at {time}; the limit is {limit_time}"),
        "first_train_gone": tr("The first train of {service} now leaves {station} at {time}; it was {limit_time}"),
        "last_train_gone": tr("The last train of {service} now leaves {station} at {time}; it was {limit_time}"),
        "guaranteed_gone": tr("{train} has a guaranteed connection with {absent}, which does not run"),
        "guaranteed_apart": tr("{other} and {train} have a guaranteed connection, and no longer meet there"),
        "night_short": tr("{train} is only {value} s from {absent} at {station}; the least headway is {limit} s"),
        "night_order": tr("{train} and {absent} have changed order at {station}"),
        "running": tr("{train} takes {value} s to reach {station}; the limit is {limit} s"),
        "dwell": tr("{train} stands {value} s at {station}; the limit is {limit} s"),
        "net_run": tr("The running time of {train} changes by {value:+} s in all; the most is {limit} s"),
        "net_dwell": tr("The dwell of {train} changes by {value:+} s in all; the most is {limit} s"),
        "regularity": tr("The headways of {service} are less even than in the baseline"),
        "profile": tr("The trains of {service} do not share one profile: they differ by up to {value} s"),
    }


def describe(index: Index, conflict: Conflict) -> str:
    """One conflict, in a sentence."""
    if conflict.event == NO_EVENT:
        return tr("{service} has no train left", service=conflict.absent)
    train = index.train_at(conflict.event)
    text = _sentences()[conflict.rule].format(
        train=index.table.trains[train].id,
        other=index.table.trains[index.train_at(conflict.other)].id,
        service=index.service_name(int(index.train_service[train])),
        station=index.station_name(conflict.event),
        absent=conflict.absent,
        value=conflict.value,
        limit=conflict.limit,
        time=format_time(conflict.value),
        limit_time=format_time(conflict.limit),
    )
    return text if conflict.places == 1 else tr("{text} ({count} places)", text=text, count=conflict.places)


def conflicts_heading(count: int) -> str:
    """What stands above a list of new conflicts."""
    return trn(
        "The timetable has {count:,} new conflict:", "The timetable has {count:,} new conflicts, such as:", count
    )


def new_conflicts(project: Project) -> list[str]:
    """The rules that the plan in view breaks and the baseline did not, a sentence each.

    Args:
        project: The project.
    """
    watch = watch_of(project)
    return [describe(watch.index, conflict) for conflict in watch.new()]


def conflicts_brought(live: Live, changed: Project) -> list[str]:
    """The conflicts that a changed project has, and `live` does not, a sentence each."""

    def identity(state: Live, conflict: Conflict) -> tuple[object, ...]:
        if conflict.absent:
            return conflict.rule, conflict.absent
        trains = sorted(
            state.index.train_at(np.array([conflict.event, conflict.other if conflict.other >= 0 else conflict.event]))
        )
        if conflict.rule in ("regularity", "profile", "first_train_gone", "last_train_gone"):
            return conflict.rule, int(state.index.service_at(conflict.event)), -1
        return conflict.rule, *(state.index.table.trains[train].id for train in trains)

    after, known = Live(changed, live), {identity(live, conflict) for conflict in live.conflicts}
    return [describe(after.index, conflict) for conflict in after.conflicts if identity(after, conflict) not in known]


def published_conflicts(project: Project) -> list[str]:
    """List the new conflicts of every day's plan to publish, each after its day's name."""
    edited = (view for view in published_views(project) if not view.is_baseline)
    return [f"{view.day}: {text}" if view.has_several_days else text for view in edited for text in new_conflicts(view)]
