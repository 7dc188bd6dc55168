"""This carries one plan over: its trains, line edits, links, alterations and waivers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.alterations.applying import with_alterations
from core.alterations.checks import checked
from core.alterations.wording import sentence
from core.errors import InputError
from core.measures.live.conflict_texts import conflicts_heading, new_conflicts
from core.model.editing.building import itinerary_of, put_line
from core.model.values.alteration import Alteration
from core.model.values.days import plan_name
from core.model.values.network import Itinerary
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Link
from core.text import tr
from core.updating.counterparts import Counterparts
from core.updating.ledger import Kind, Ledger
from core.updating.matching import Trip, matched, trips_of
from core.updating.network import mapped_itinerary
from core.updating.trains import TrainMerge


class DayMatch(NamedTuple):
    """This holds a day as it was published and as it is now, and which train is which."""

    was: dict[str, Trip]
    now: dict[str, Trip]
    pairs: dict[str, str]
    links: tuple[Link, ...]  # that were published


class PlanUpdate:
    """This carries one plan over to a newer timetable.

    The plan that `ours` has in view goes into the one that `new` has in view, which runs the new
    baseline.
    """

    def __init__(self, ours: Project, new: Project, pairs: Counterparts, ledger: Ledger) -> None:
        self._ours = ours
        self._new = new
        self._pairs = pairs
        self._ledger = ledger
        plan = plan_name(ours.plan) if ours.has_several_plans else ""
        self._scope = ", ".join(filter(None, (new.day, plan)))
        self._ids: dict[str, str] = {}

    def _note(self, kind: Kind, subject: str, detail: str) -> None:
        self._ledger.add(kind, self._scope, subject, detail)

    def carried(self, day: DayMatch) -> Project:
        """Return the new project with the plan carried over.

        Our edits come in two layers. Those that were there before the alterations go in first. Then
        the alterations are applied afresh, and last come the edits that were made to their trains.
        """
        ours = self._ours
        reworking = ours.reworking
        with_all = ours.timetable.spliced((), ours.switched_off)
        unaltered = with_all.spliced(
            [*reworking.made.index, *reworking.replaced.index], reworking.replaced
        )
        changed = self._merge(day.was, unaltered, day.now, day.pairs)
        self._carry_line_edits(changed)
        links = {*ours.links} - {*reworking.made_links} | {*reworking.replaced_links}
        self._carry_links(day.links, links)
        self._switch_off()
        if ours.alterations:
            self._carry_alterations()
            self._carry_later_edits(with_all.named(reworking.made.index))
        self._carry_waivers()
        conflicts = [] if self._new.is_baseline else new_conflicts(self._new)
        if conflicts:
            self._note(
                Kind.REMARK,
                conflicts_heading(len(conflicts)).rstrip(":："),
                conflicts[0],
            )
        return self._new

    def _carry_later_edits(self, edited: Timetable) -> None:
        """Carry over what was done to the trains that our alterations had made."""
        ours = self._ours
        if edited == ours.reworking.made:
            return
        was = trips_of(ours.reworking.made, ours.network, self._pairs)
        now = trips_of(self._new.timetable, self._new.network)
        made = {name: trip for name, trip in now.items() if name in self._new.reworking.made.index}
        self._merge(was, edited, now, matched(was, made))
        self._switch_off()

    def _merge(
        self,
        was: Mapping[str, Trip],
        ours: Timetable,
        now: Mapping[str, Trip],
        pairs: Mapping[str, str],
    ) -> set[str]:
        """Merge our trains into the new plan, and return the new ids of those that changed."""
        network = self._ours.network
        merge = TrainMerge(self._new, network, self._ledger, self._scope)
        merge.merge(was, trips_of(ours, network, self._pairs), now, pairs)
        self._new = merge.project
        self._ids |= merge.ids
        return merge.changed

    def _switch_off(self) -> None:
        table = self._new.timetable
        names = {self._ids.get(name, "") for name in self._ours.switched_off.index}
        chosen = table.named(names)
        off = self._new.switched_off.spliced(chosen.index, chosen)
        self._new = self._new.changed(
            timetable=table.spliced(chosen.index, Timetable()), switched_off=off
        )

    def _carry_line_edits(self, changed: set[str]) -> None:
        """Have the operator's other trains follow our line edits.

        The trains that were carried over have the edits in them already.
        """
        for edited in self._ours.itineraries:
            name = self._ours.network.line(edited.line).name
            line, flipped = self._pairs.services.get((edited.line, 0), ("", 1))
            old = mapped_itinerary(edited.original, self._pairs)
            own = mapped_itinerary(edited.own, self._pairs)
            new = self._new
            theirs = None if flipped else itinerary_of(new.as_baseline(), new.network.line(line))
            is_as_it_was = (
                old and theirs and (theirs.stations, theirs.runs) == (old.stations, old.runs)
            )
            if not (old and own and theirs and is_as_it_was):
                cause = tr(
                    "Our edit of the line holds only for the trains that were carried over, as "
                    "the line has changed"
                )
                self._note(Kind.DROPPED, name, cause)
                continue
            table = new.timetable
            kept = table.named(
                train.id for train in table.trains if train.id in changed or train.locked
            )
            new = new.changed(timetable=table.spliced(kept.index, Timetable()))
            if not own.back_runs and not old.back_runs:
                own = replace(own, back_runs=_back_runs(theirs, old, own))
            new = put_line(new, new.network.line(line), own).apply(new)
            self._new = new.changed(timetable=new.timetable.spliced((), kept))
            self._note(Kind.CARRIED, name, tr("Our edit of its stations and times"))

    def _mapped_links(self, links: Iterable[Link]) -> dict[Link, Link | None]:
        ids = self._ids
        stations = self._pairs.stations | {"": ""}

        def mapped(link: Link) -> Link | None:
            if link.before in ids and link.after in ids and link.station in stations:
                return Link(link.tie, ids[link.before], ids[link.after], stations[link.station])
            return None

        return {link: mapped(link) for link in sorted(links)}

    def _carry_links(self, published: Iterable[Link], ours: set[Link]) -> None:
        undone = set(self._mapped_links(set(published) - ours).values())
        made = self._mapped_links(ours - set(published))
        for link in (link for link, new in made.items() if new is None):
            self._note(
                Kind.DROPPED,
                f"{link.before} → {link.after}",
                tr("The link or guarantee, as one of its trains is gone"),
            )
        carried = [link for link in made.values() if link]
        if carried:
            self._note(Kind.CARRIED, tr("Links and guarantees"), f"{len(carried):,}")
        links = dict.fromkeys((*(link for link in self._new.links if link not in undone), *carried))
        self._new = self._new.changed(links=tuple(links))

    def _mapped_alteration(self, alteration: Alteration) -> Alteration:
        stations = self._pairs.stations | {"": ""}
        ends = {alteration.from_station, alteration.to_station}
        if alteration.line not in self._pairs.lines or not ends <= stations.keys():
            raise InputError(tr("Its line, or one of its stations, is gone"))
        line, direction = self._pairs.services[alteration.line, alteration.direction or 0]
        mapped = replace(
            alteration,
            line=line,
            from_station=stations[alteration.from_station],
            to_station=stations[alteration.to_station],
            direction=None if alteration.direction is None else direction,
        )
        return checked(self._new, mapped)

    def _carry_alterations(self) -> None:
        wanted = {}
        for alteration in self._ours.alterations:
            subject = sentence(self._ours, alteration)
            try:
                wanted[subject] = self._mapped_alteration(alteration)
            except InputError as error:
                self._note(Kind.DROPPED, subject, str(error))
        try:
            self._apply(wanted)
        except InputError:  # one at a time, to find those that cannot be applied
            for subject, alteration in wanted.items():
                try:
                    self._apply({subject: alteration})
                except InputError as error:
                    self._note(Kind.DROPPED, subject, str(error))

    def _apply(self, alterations: Mapping[str, Alteration]) -> None:
        self._new, notes = with_alterations(
            self._new, [*self._new.alterations, *alterations.values()]
        )
        for subject in alterations:
            self._note(Kind.CARRIED, tr("Alteration"), subject)
        for note in notes:
            self._note(Kind.REMARK, tr("Alteration"), note)

    def _carry_waivers(self) -> None:
        pairs = self._pairs
        services = {
            f"{line}/{way}": "{}/{}".format(*new) for (line, way), new in pairs.services.items()
        }
        names = pairs.lines | services | self._ids
        waivers = []
        for waiver in self._ours.waivers:
            if names.keys() >= set(waiver.parties):
                parties = sorted(names[party] for party in waiver.parties)
                waivers.append(waiver._replace(parties=tuple(parties)))
            else:
                self._note(
                    Kind.DROPPED,
                    waiver.reason,
                    tr("The waiver, as one of its trains is gone"),
                )
        self._new = self._new.changed(waivers=tuple(waivers))


def _back_runs(theirs: Itinerary, old: Itinerary, own: Itinerary) -> tuple[int, ...]:
    """Return the running times of direction 1 after an edit that knew one for both directions.

    Each direction's is changed by as much.
    """
    if not theirs.back_runs:
        return ()
    longer_back = np.subtract(theirs.back_runs, old.runs).tolist()
    allowance = dict(zip(pairwise(old.stations), longer_back, strict=False))
    sections = pairwise((*own.stations, own.stations[0]))
    runs = zip(own.runs, sections, strict=False)
    return tuple(max(0, run + allowance.get(section, 0)) for run, section in runs)
