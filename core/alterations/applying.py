"""This gives a plan its alterations. It is the one way to add, change or take them off."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.alterations import works
from core.alterations.carrying import LaterEdits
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
from core.progress import Progress, nth_part, part, silent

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
    replaced = project.reworking.replaced
    table = project.timetable.spliced(replaced.index, replaced)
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
    same_train = [
        number
        for number, their_number in zip(own.tolist(), theirs.tolist(), strict=True)
        if table.trains[number] == other.trains[their_number]
    ]
    same = np.setdiff1d(same_train, table.train_of(events[differs]))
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
        own_progress = nth_part(part(progress, 0, 0.7), number, len(in_order))
        own_progress(0)
        if alteration.kind == "headway":
            on_line = [each for each in in_order if each.line == alteration.line]
            headways = [each for each in on_line if each.kind == "headway"]
            headway(bench, alteration, headways, own_progress)
        else:
            _APPLY[alteration.kind](bench, alteration)
    other_blocks = {train.block for train in rest.trains if train.block}
    after = paired_afresh(before, bench.project, other_blocks)
    altered = after.changed(alterations=tuple(alterations))
    notes = [*bench.notes, *remarks(before, altered, bench.pushed)]
    made = _differing(after.timetable, table)
    replaced = _differing(table, after.timetable)
    kept = project.reworking
    lost_links = (link for link in project.links if link not in after.links)
    new_links = (link for link in after.links if link not in project.links)
    reworking = Reworking(
        replaced=kept.replaced.spliced((), replaced),
        made=kept.made.spliced((), made),
        replaced_links=(*kept.replaced_links, *lost_links),
        made_links=(*kept.made_links, *new_links),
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
    taken_back = set(reworking.made_links) - set(made_links)
    links = (set(project.links) - taken_back) | set(back)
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
    """Return the project with just these alterations in the plan in view.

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
    edits = LaterEdits(project, lines)
    changed = _unaltered(project, lines, edits.unaltered)
    if generated:
        changed = changed.changed(baseline=_apart(project.baseline, generated)[1])
    notes: list[str] = []
    own = [alteration for alteration in wanted if alteration.line in lines]
    if own:
        changed, notes = _applied(changed, lines, own, progress)
    if generated:
        made = changed.reworking.made.of_lines(generated)
        changed = changed.changed(baseline=changed.baseline.spliced((), made.rebased()))
    table, lost = edits.carried_to(changed.timetable)
    changed = changed.changed(timetable=table, alterations=wanted)
    progress(0.8)
    cleared = _cleared(project, changed, lines)
    return Changed(cleared.project, [*notes, *lost, *cleared.notes])


def _as_part_of_alterations(project: Project, table: Timetable, times: Ints) -> Project:
    """Give some trains these times as the alterations' work, which is undone with them."""
    moved = np.flatnonzero(table.retimed(times))
    was = table.take(moved)
    now = table.with_times(times).take(moved)
    made = replace(now, base=now.times).with_standard(was.standard)
    reworking = project.reworking
    untouched = was.named(was.index.keys() - reworking.made.index.keys())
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
        replaced = reworking.replaced.of_lines(lines)
        made = reworking.made.of_lines(lines)
        return project.changed(
            timetable=project.timetable.of_lines(lines),
            baseline=project.baseline.of_lines(lines),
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
    if any(alteration.line in lines for alteration in after.alterations):
        after = _as_part_of_alterations(after, start.timetable, found.project.timetable.times)
        if not found.notes:
            return Changed(after, [])
        # The standard has moved, which may have cleared the rest.
        found = resolved_beyond(alone(after), known)
    cleared = found.project.timetable
    table = after.timetable.spliced(cleared.index, cleared)
    return Changed(after.changed(timetable=table), found.notes)
