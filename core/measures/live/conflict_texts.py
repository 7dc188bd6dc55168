"""This puts conflicts into plain words."""

from core.measures.live.state import Live
from core.measures.rules.conflicts import watch_of
from core.measures.rules.rows import NO_EVENT, Conflict
from core.measures.rules.waivers import identity, waiver_for
from core.model.lookups.index import Index
from core.model.values.clock import format_time
from core.model.values.days import published_views
from core.model.values.project import Project
from core.text import tr, trn


def _sentences() -> dict[str, str]:
    return {
        "order": tr("{train} and {other} have changed order at {station}"),
        "headway_short": tr(
            "{train} is only {value} s behind {other} at {station}; the least is {limit} s"
        ),
        "headway_long": tr(
            "{train} is {value} s behind {other} at {station}; the most is {limit} s"
        ),
        "change_short": tr(
            "The gap from {other} to {train} at {station} shrinks to {value} s; the least is "
            "{limit} s"
        ),
        "change_long": tr(
            "The gap from {other} to {train} at {station} grows to {value} s; the most is {limit} s"
        ),
        "shared_short": tr(
            "{train} is only {value} s behind {other} on shared track at {station}; the least is "
            "{limit} s"
        ),
        "turnaround_short": tr(
            "{other} has {value} s to turn round as {train} at {station}; it needs {limit} s"
        ),
        "seated_short": tr(
            "{train} leaves {station} {value} s after its vehicle arrives as {other}; the least "
            "is {limit} s"
        ),
        "seated_long": tr(
            "{train} stands {value} s at {station} with the riders of {other}; the most is "
            "{limit} s"
        ),
        "guaranteed_short": tr(
            "The guaranteed connection from {other} to {train} at {station} has {value} s; it "
            "needs {limit} s"
        ),
        "guaranteed_long": tr(
            "The guaranteed connection from {other} to {train} at {station} takes {value} s; the "
            "most is {limit} s"
        ),
        "shift": tr("{train} is {value:+} s from its baseline at {station}; the most is {limit} s"),
        "first_train": tr(
            "{train} is the first train and leaves {station} at {time}; the limit is {limit_time}"
        ),
        "last_train": tr(
            "{train} is the last train and leaves {station} at {time}; the limit is {limit_time}"
        ),
        "first_train_gone": tr(
            "The first train of {service} now leaves {station} at {time}; it was {limit_time}"
        ),
        "last_train_gone": tr(
            "The last train of {service} now leaves {station} at {time}; it was {limit_time}"
        ),
        "guaranteed_gone": tr(
            "{train} has a guaranteed connection with {absent}, which does not run"
        ),
        "guaranteed_apart": tr(
            "{other} and {train} have a guaranteed connection, and no longer meet there"
        ),
        "night_short": tr(
            "{train} is only {value} s from {absent} at {station}; the least headway is {limit} s"
        ),
        "night_order": tr("{train} and {absent} have changed order at {station}"),
        "running": tr("{train} takes {value} s to reach {station}; the limit is {limit} s"),
        "dwell": tr("{train} stands {value} s at {station}; the limit is {limit} s"),
        "net_run": tr(
            "The running time of {train} changes by {value:+} s in all; the most is {limit} s"
        ),
        "net_dwell": tr(
            "The dwell of {train} changes by {value:+} s in all; the most is {limit} s"
        ),
        "closed": tr("{train} runs over the closed stretch at {station} at {time}"),
        "skipped": tr("{train} calls at {station} at {time}, while the station is skipped"),
        "slow_short": tr(
            "{train} takes {value} s over the slow stretch to {station}; it needs {limit} s"
        ),
        "slow_span": tr("{train} enters the slow stretch at {station} at {time}, at full speed"),
        "single_short": tr(
            "{train} enters single track at {station} {value} s after {other} has left it; the "
            "least is {limit} s"
        ),
        "single_span": tr(
            "{train} is on single track at {station} at {time}, with no path of its own"
        ),
        "vehicles": tr("{line} needs {value} vehicles when {train} leaves; the most is {limit}"),
        "regularity": tr("The headways of {service} are less even than in the baseline"),
        "profile": tr(
            "The trains of {service} do not all have the same running and dwell times: they "
            "differ by up to {value} s"
        ),
    }


def rule_names() -> dict[str, str]:
    """Return what a dispatcher calls each family of rules."""
    return {
        "headway": tr("headways"),
        "change": tr("the limit on changing a gap"),
        "shared": tr("headways on shared track"),
        "turnaround": tr("turnarounds"),
        "seated": tr("through running"),
        "guaranteed": tr("a guaranteed connection"),
        "night": tr("the trains of the next day"),
        "shift": tr("the largest shift"),
        "running": tr("running times"),
        "dwell": tr("dwells"),
        "first_train": tr("the first train"),
        "last_train": tr("the last train"),
        "locked": tr("a locked train"),
        "closed": tr("the closure"),
        "skipped": tr("the skipped station"),
        **dict.fromkeys(("slow", "slow_span"), tr("the slow stretch")),
        **dict.fromkeys(("single", "single_span"), tr("single track")),
    }


def describe(index: Index, conflict: Conflict) -> str:
    """Return one conflict, in a sentence."""
    if conflict.event == NO_EVENT:
        return tr("{service} has no train left", service=conflict.absent)
    train = index.train_at(conflict.event)
    text = _sentences()[conflict.rule].format(
        train=index.table.trains[train].id,
        other=index.table.trains[index.train_at(conflict.other)].id,
        service=index.service_name(int(index.train_service[train])),
        station=index.station_name(conflict.event),
        line=index.network.line(index.table.trains[train].line).name,
        absent=conflict.absent,
        value=conflict.value,
        limit=conflict.limit,
        time=format_time(conflict.value),
        limit_time=format_time(conflict.limit),
    )
    if conflict.occurrences == 1:
        return text
    return tr("{text} ({count} places)", text=text, count=conflict.occurrences)


def conflicts_heading(count: int) -> str:
    """Return what stands above a list of new conflicts."""
    return trn(
        "The timetable has {count:,} new conflict:",
        "The timetable has {count:,} new conflicts, such as:",
        count,
    )


def new_conflicts(project: Project) -> list[str]:
    """Return the rules that the plan in view breaks and the baseline did not, a sentence each.

    Args:
        project: The project.
    """
    watch = watch_of(project)
    return [describe(watch.index, conflict) for conflict in watch.new()]


def conflicts_brought(live: Live, changed: Project) -> list[str]:
    """List the conflicts that a changed project has, and `live` does not, a sentence each."""
    after = Live(changed, live)
    known = {identity(live.index, conflict) for conflict in live.conflicts}
    return [
        describe(after.index, each)
        for each in after.conflicts
        if identity(after.index, each) not in known
    ]


def waived_conflicts(project: Project) -> list[tuple[str, str]]:
    """List the conflicts of the plan in view that are waived, each as a sentence and its reason."""
    if not project.waivers:
        return []
    watch = watch_of(project)
    covered = ((conflict, waiver_for(watch.index, conflict)) for conflict in watch.waived())
    return [
        (describe(watch.index, conflict), waiver.reason) for conflict, waiver in covered if waiver
    ]


def published_conflicts(project: Project) -> list[str]:
    """List the new conflicts of every day's plan to publish, each after its day's name."""
    edited = (view for view in published_views(project) if not view.is_baseline)
    return [
        f"{view.day}: {text}" if view.has_several_days else text
        for view in edited
        for text in new_conflicts(view)
    ]
