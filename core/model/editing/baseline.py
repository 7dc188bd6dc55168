"""This puts trains back to the baseline, makes a plan the baseline, and counts what differs."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.model.editing.building import following_line_edits
from core.model.editing.edits import Replace, Retime, Splice
from core.model.editing.trains import unlocked
from core.model.values.days import with_plans
from core.model.values.events import arrival_of
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import EditedItinerary, Plan, Reworking


def trains_changed(project: Project) -> int:
    """Count the trains that are retimed, reshaped, added, deleted or switched off."""
    table = project.timetable
    baseline = project.baseline
    own, theirs = table.matching(baseline)
    calls = table.calls(own)
    flags_differ = table.flags[calls] != baseline.flags[baseline.calls(theirs)]
    other_stops = table.train_of(arrival_of(calls[flags_differ]))
    retimed = np.flatnonzero(table.retimed(project.baseline_times))
    unchanged = np.setdiff1d(own, np.append(retimed, other_stops))
    return len(table.index.keys() | baseline.index.keys()) - len(unchanged)


def restore(project: Project, ids: Collection[str]) -> Retime | Splice:
    """Put trains back as the baseline has them, deleted and shortened ones too.

    They follow the plan's line edits and alterations.
    """
    table = project.timetable
    standard = project.standard_service
    made = project.reworking.made.index
    present = unlocked(table, (table.index[name] for name in ids if name in table.index))
    own = table.take(present)
    locked = table.index.keys() - own.index.keys()
    wanted = {name for name in ids if name in standard.index and name not in locked}
    unaltered = standard.named(wanted - made.keys())
    altered = project.reworking.made.named(wanted)
    whole = following_line_edits(project, unaltered).spliced((), altered)
    alike, theirs = whole.matching(own)
    calls = whole.calls(alike)
    other_flags = whole.flags[calls] != own.flags[own.calls(theirs)]
    alike = np.setdiff1d(alike, whole.train_of(arrival_of(calls[other_flags])))
    reshaped = whole.take(np.setdiff1d(np.arange(len(whole)), alike))
    if not len(reshaped):
        events = table.events(present)
        return Retime(events, table.standard[events])
    restored = own.with_times(own.standard).spliced(reshaped.index, reshaped)
    return Splice(tuple(own.index), restored)


def set_baseline(project: Project) -> Replace:
    """Make the plan in view the day's baseline.

    The day's other plans are then measured from it too.
    """
    chosen = project.timetable
    none_locked = tuple(train._replace(locked=False) for train in chosen.trains)
    baseline = replace(chosen.rebased(), trains=none_locked)
    plans = [_measured_from(project, plan) for plan in project.day_in_view.plans]
    rebased = with_plans(project, plans).changed(baseline=baseline, baseline_links=project.links)
    if not project.has_several_plans and not project.has_several_days:
        # Nothing is left that runs the itineraries as they were.
        rebased = rebased.changed(network=project.network, itineraries=())
    return Replace.by(rebased)


def _measured_from(project: Project, plan: Plan) -> Plan:
    """Return a plan as it is measured from the new baseline.

    The alterations of the plan in view become a part of that baseline.
    """
    chosen = project.timetable
    if plan.id == project.plan_id:
        plan = replace(plan, alterations=(), reworking=Reworking())
    table = plan.timetable
    altered = table.named(plan.reworking.made.index)
    return replace(
        plan,
        timetable=_over(chosen, table).spliced(altered.index, altered),
        switched_off=_over(chosen, plan.switched_off),
        itineraries=_itineraries_over(project, plan),
        reworking=replace(plan.reworking, replaced=_over(chosen, plan.reworking.replaced)),
    )


def _over(chosen: Timetable, table: Timetable) -> Timetable:
    """Return the table with the times of `chosen` as its baseline.

    A train that this lacks, or has with other calls, is bound to its own times. Line edits that
    only one of the two has stay between the table's standard and its baseline.
    """
    own, theirs = table.matching(chosen)
    events = table.events(own)
    their_events = chosen.events(theirs)
    base = table.times.copy()
    standard = table.times.copy()
    base[events] = chosen.times[their_events]
    standard[events] = base[events] + table.standard[events] - chosen.standard[their_events]
    return replace(table, base=base).with_standard(standard)


def _itineraries_over(project: Project, plan: Plan) -> tuple[EditedItinerary, ...]:
    """Return a plan's edited itineraries, once the baseline has those of the plan in view."""
    now = {each.line: each.own for each in project.itineraries}
    own = {each.line: each._replace(own=each.original) for each in project.itineraries}
    own |= {each.line: each for each in plan.itineraries}
    return tuple(each._replace(baseline=now.get(each.line, each.original)) for each in own.values())
