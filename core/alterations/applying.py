"""Giving a plan its alterations: the one way in which they are added, changed and taken off."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.alterations import works
from core.alterations.carrying import Edits
from core.alterations.checks import check_together, checked
from core.alterations.extra import extra
from core.alterations.headway import headway
from core.alterations.pairing import paired_afresh
from core.alterations.remarks import remarks
from core.alterations.resolving import Changed, resolved_beyond
from core.alterations.workbench import Workbench
from core.arrays import Ints
from core.measures.rules.conflicts import watch_of
from core.measures.rules.coupling import Coupling
from core.measures.rules.waivers import identity
from core.model.lookups.index import Index
from core.model.values.alteration import KINDS, Alteration
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Reworking
from core.progress import Progress, silent

_APPLY = {
    "extra": extra,
    "slow": works.slow,
    "skip": works.skip,
    "close": works.close,
    "single": works.single,
}


def _tied_lines(project: Project, lines: Collection[str]) -> set[str]:
    """Return these lines, and all that share track or vehicles with them."""
    network = project.network
    table = project.timetable.spliced(project.reworking.replaced.index, project.reworking.replaced)
    coupling = Coupling.of(Index(project.changed(timetable=table)))
    tied = coupling.around(np.array([line.id in lines for line in network.lines], bool))
    return {line.id for line, is_tied in zip(network.lines, tied.tolist(), strict=True) if is_tied}


def _apart(table: Timetable, lines: Collection[str]) -> tuple[Timetable, Timetable]:
    """Return the trains of these lines, and those of the others."""
    own = np.array([train.line in lines for train in table.trains], bool)
    return table.take(np.flatnonzero(own)), table.take(np.flatnonzero(~own))


def _differing(table: Timetable, other: Timetable) -> Timetable:
    """Return the trains of a table that the other does not have just so."""
    own, theirs = table.matching(other)
    events = table.events(own)
    their_events = other.events(theirs)
    differs = np.repeat(table.flags[table.calls(own)] != other.flags[other.calls(theirs)], 2)
    for name in ("times", "base", "standard"):
        differs |= getattr(table, name)[events] != getattr(other, name)[their_events]
    same = [
        a
        for a, b in zip(own.tolist(), theirs.tolist(), strict=True)
        if table.trains[a] == other.trains[b]
    ]
    same = np.setdiff1d(same, table.train_of(events[differs])).tolist()
    return table.take(np.setdiff1d(np.arange(len(table)), same))


def _applied(
    project: Project, lines: set[str], alterations: Sequence[Alteration], progress: Progress
) -> Changed:
    """Apply alterations to some lines that have none."""
    table, rest = _apart(project.timetable, lines)
    # The gaps between trains are measured from the altered service, so it must know earlier edits
    # as its own.
    bench = Workbench(project, replace(table, base=table.times).with_standard(table.standard))
    before = bench.project
    in_order = sorted(alterations, key=lambda each: (KINDS.index(each.kind), each.span, repr(each)))
    for number, alteration in enumerate(in_order):
        progress(0.7 * number / len(in_order))
        if alteration.kind == "headway":
            headway(
                bench,
                alteration,
                [a for a in in_order if (a.kind, a.line) == ("headway", alteration.line)],
            )
        else:
            _APPLY[alteration.kind](bench, alteration)
    after = paired_afresh(
        before, bench.project, {train.block for train in rest.trains if train.block}
    )
    notes = [
        *bench.notes,
        *remarks(before, after.changed(alterations=tuple(alterations)), bench.pushed),
    ]
    made = _differing(after.timetable, table)
    replaced = _differing(table, after.timetable)
    kept = project.reworking
    reworking = Reworking(
        replaced=kept.replaced.spliced((), replaced),
        made=kept.made.spliced((), made),
        replaced_links=(
            *kept.replaced_links,
            *(link for link in project.links if link not in after.links),
        ),
        made_links=(*kept.made_links, *(link for link in after.links if link not in project.links)),
    )
    table = project.timetable.spliced(replaced.index, made)
    return Changed(project.changed(timetable=table, links=after.links, reworking=reworking), notes)


def _unaltered(project: Project, lines: set[str], table: Timetable) -> Project:
    """Return the project with these trains, and no trace of what alterations did to the `lines`."""
    reworking = project.reworking
    own_replaced, replaced = _apart(reworking.replaced, lines)
    own_made, made = _apart(reworking.made, lines)
    names = own_replaced.index.keys() | own_made.index.keys()
    back = [link for link in reworking.replaced_links if names & {link.before, link.after}]
    replaced_links = tuple(link for link in reworking.replaced_links if link not in back)
    made_links = tuple(
        link for link in reworking.made_links if not names & {link.before, link.after}
    )
    links = {
        link for link in project.links if link in made_links or link not in reworking.made_links
    } | set(back)
    in_order = dict.fromkeys(
        link for link in (*project.baseline_links, *project.links, *back) if link in links
    )
    return project.changed(
        timetable=table,
        links=tuple(in_order),
        reworking=Reworking(replaced, made, replaced_links, made_links),
    )


def _generated_lines(project: Project, lines: set[str]) -> set[str]:
    """Return the lines that have no trains but those which alterations make.

    These trains are their baseline too.

    A baseline that other plans are measured from is left as it is.
    """
    if project.has_several_plans:
        return set()
    made = project.reworking.made.index
    published = {train.line for train in project.baseline.trains if train.id not in made}
    return lines - published - project.reworking.replaced.lines


def with_alterations(
    project: Project, alterations: Iterable[Alteration], progress: Progress = silent
) -> Changed:
    """Return the project with just these alterations in the plan in view, in place of those that it
    has.

    The lines whose alterations differ are altered afresh. Edits made since are kept, or named in
    the notes.
    """
    valid = (
        each if each in project.alterations else checked(project, each) for each in alterations
    )
    wanted = tuple(dict.fromkeys(valid))
    check_together(project, wanted)
    differing = set(wanted) ^ set(project.alterations)
    if not differing:
        return Changed(project, [])
    lines = _tied_lines(project, {alteration.line for alteration in differing})
    generated = _generated_lines(project, lines)
    edits = Edits(project, lines)
    changed = _unaltered(project, lines, edits.unaltered)
    if generated:
        changed = changed.changed(baseline=_apart(project.baseline, generated)[1])
    notes: list[str] = []
    own = [alteration for alteration in wanted if alteration.line in lines]
    if own:
        changed, notes = _applied(changed, lines, own, progress)
    if generated:
        made = _apart(changed.reworking.made, generated)[0]
        changed = changed.changed(baseline=changed.baseline.spliced((), made.rebased()))
    table, lost = edits.carried_to(changed.timetable)
    changed = changed.changed(timetable=table, alterations=wanted)
    progress(0.8)
    cleared = _cleared(project, changed, lines)
    return Changed(cleared.project, [*notes, *lost, *cleared.notes])


def _as_part_of_alterations(project: Project, table: Timetable, times: Ints) -> Project:
    """Give some of the plan's trains these times, as the alterations' own work, which is undone
    with them.
    """
    moved = np.flatnonzero(table.retimed(times))
    was = table.take(moved)
    now = table.with_times(times).take(moved)
    made = replace(now, base=now.times).with_standard(was.standard)
    reworking = project.reworking
    untouched = was.take(
        [number for name, number in was.index.items() if name not in reworking.made.index]
    )
    reworking = replace(
        reworking,
        replaced=reworking.replaced.spliced((), untouched),
        made=reworking.made.spliced(made.index, made),
    )
    return project.changed(
        timetable=project.timetable.spliced(made.index, made), reworking=reworking
    )


def _cleared(before: Project, after: Project, lines: set[str]) -> Changed:
    """Clear the conflicts that the change has brought to these lines, and name those that stay."""

    def alone(project: Project) -> Project:
        reworking = project.reworking
        replaced, made = (_apart(table, lines)[0] for table in (reworking.replaced, reworking.made))
        return project.changed(
            timetable=_apart(project.timetable, lines)[0],
            baseline=_apart(project.baseline, lines)[0],
            reworking=replace(reworking, replaced=replaced, made=made),
        )

    known = set()
    if not before.is_baseline:
        watch = watch_of(alone(before))
        known = {identity(watch.index, conflict) for conflict in watch.new()}
    start = alone(after)
    found = resolved_beyond(start, known)
    if found.project is start:
        return Changed(after, [])
    table = found.project.timetable
    if not any(alteration.line in lines for alteration in after.alterations):
        return Changed(
            after.changed(timetable=after.timetable.spliced(table.index, table)), found.notes
        )
    after = _as_part_of_alterations(after, start.timetable, table.times)
    if not found.notes:
        return Changed(after, [])
    # The standard has moved, which may have cleared the rest.
    found = resolved_beyond(alone(after), known)
    table = found.project.timetable
    return Changed(
        after.changed(timetable=after.timetable.spliced(table.index, table)), found.notes
    )
