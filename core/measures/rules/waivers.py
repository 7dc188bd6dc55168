"""This keeps the conflicts that the dispatcher accepts, and knows them again after edits."""

from collections.abc import Iterable

from core.errors import InputError
from core.measures.rules.rows import NO_EVENT, Conflict
from core.model.editing.edits import Replace
from core.model.lookups.index import Index
from core.model.values.alteration import Waiver
from core.model.values.project import Project
from core.text import tr

Identity = tuple[str, tuple[str, ...]]  # a rule, and the parties that break it
_OF_SERVICES = ("regularity", "profile", "first_train_gone", "last_train_gone")
_OF_ONE_SIZE = ("order", "night_order")  # trains have changed order, or they have not


def identity(index: Index, conflict: Conflict) -> Identity:
    """Return what stays the same about a conflict while times and other trains change."""
    if conflict.event == NO_EVENT:
        return conflict.rule, (conflict.absent,)
    train = index.table.trains[index.train_at(conflict.event)]
    if conflict.rule == "vehicles":
        return conflict.rule, (train.line,)
    if conflict.rule in _OF_SERVICES:
        return conflict.rule, (f"{train.line}/{train.direction}",)
    if conflict.other == NO_EVENT:
        return conflict.rule, (train.id,)
    other = index.table.trains[index.train_at(conflict.other)]
    return conflict.rule, tuple(sorted({train.id, other.id}))


def excess(conflict: Conflict) -> int:
    """Return by how much a conflict breaks its rule, in the rule's own unit."""
    if conflict.event == NO_EVENT or conflict.rule in _OF_ONE_SIZE:
        return 0
    limits_both_ways = conflict.rule in ("shift", "net_run", "net_dwell")
    value = abs(conflict.value) if limits_both_ways else conflict.value
    return abs(value - conflict.limit)


def waiver_for(index: Index, conflict: Conflict) -> Waiver | None:
    """Return the waiver that covers a conflict, unless there is none or it has grown since."""
    known = identity(index, conflict)
    covering = (
        each
        for each in index.project.waivers
        if each.identity == known and excess(conflict) <= each.excess
    )
    return next(covering, None)


def waive(index: Index, project: Project, conflicts: Iterable[Conflict], reason: str) -> Replace:
    """Return the edit that accepts these conflicts as large as they are now."""
    if not reason.strip():
        raise InputError(tr("Give the reason why the conflict can stay"))
    waivers = {each.identity: each for each in project.waivers}
    for conflict in conflicts:
        known = identity(index, conflict)
        waivers[known] = Waiver(*known, excess(conflict), reason.strip())
    return Replace(waivers=tuple(waivers.values()))


def withdraw(index: Index, project: Project, conflicts: Iterable[Conflict]) -> Replace:
    """Return the edit that makes these conflicts count again."""
    known = {identity(index, conflict) for conflict in conflicts}
    return Replace(waivers=tuple(each for each in project.waivers if each.identity not in known))
