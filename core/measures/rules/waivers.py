"""Conflicts that the dispatcher has accepted, and how a conflict is known again after an edit."""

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
    """Return what stays the same about a conflict while times change and other trains come and
    go.
    """
    if conflict.event == NO_EVENT:
        return conflict.rule, (conflict.absent,)
    train = index.table.trains[index.train_at(conflict.event)]
    if conflict.rule == "vehicles":
        return conflict.rule, (train.line,)
    if conflict.rule in _OF_SERVICES:
        return conflict.rule, (f"{train.line}/{train.direction}",)
    other = (
        train if conflict.other == NO_EVENT else index.table.trains[index.train_at(conflict.other)]
    )
    return conflict.rule, tuple(sorted({train.id, other.id}))


def excess(conflict: Conflict) -> int:
    """Return by how much a conflict breaks its rule, in the rule's own unit."""
    if conflict.event == NO_EVENT or conflict.rule in _OF_ONE_SIZE:
        return 0
    signed_limit = conflict.rule in ("shift", "net_run", "net_dwell")
    return abs((abs(conflict.value) if signed_limit else conflict.value) - conflict.limit)


def waiver_for(index: Index, conflict: Conflict) -> Waiver | None:
    """Return the waiver that covers a conflict, if there is one and the conflict has not grown
    since.
    """
    known = identity(index, conflict)
    covering = (
        each
        for each in index.project.waivers
        if each[:2] == known and excess(conflict) <= each.excess
    )
    return next(covering, None)


def waive(index: Index, project: Project, conflicts: Iterable[Conflict], reason: str) -> Replace:
    """Return the edit that accepts these conflicts as large as they are now."""
    if not reason.strip():
        raise InputError(tr("Give the reason why the conflict can stay"))
    waivers = {each[:2]: each for each in project.waivers}
    for conflict in conflicts:
        known = identity(index, conflict)
        waivers[known] = Waiver(*known, excess(conflict), reason.strip())
    return Replace(waivers=tuple(waivers.values()))


def withdraw(index: Index, project: Project, conflicts: Iterable[Conflict]) -> Replace:
    """Return the edit that makes these conflicts count again."""
    known = {identity(index, conflict) for conflict in conflicts}
    return Replace(waivers=tuple(each for each in project.waivers if each[:2] not in known))
