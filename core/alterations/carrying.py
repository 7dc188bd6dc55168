"""This keeps the edits made to altered trains, while the alterations are changed."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.model.editing.runs import Run, runs_of, whole_id, with_runs
from core.model.values.events import events_between
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.text import first_few, trn

_NAMED = 8  # trains in a note


def _of_lines(table: Timetable, lines: Collection[str]) -> dict[str, Run]:
    return runs_of(table, table.numbers_on(lines))


def _is_unedited(made: Run, now: Run | None) -> bool:
    return now is not None and now.train == made.train and now.runs_as(made)


class LaterEdits:
    """This takes the alterations off some lines, and keeps the edits that were made since.

    An edit goes with its train where the train runs as it did.

    Attributes:
        unaltered: The plan's trains without those alterations.
    """

    def __init__(self, project: Project, lines: Collection[str]) -> None:
        made = _of_lines(project.reworking.made, lines)
        self._made = made
        table = project.timetable
        self._now = runs_of(table, [table.index[name] for name in made if name in table.index])
        self._waiting = {
            name for name, run in made.items() if not _is_unedited(run, self._now.get(name))
        }
        replaced = _of_lines(project.reworking.replaced, lines)
        parts = defaultdict(list)
        for name in made:
            parts[name if name in replaced else whole_id(name)].append(name)
        restored = [self._with_edits(run, parts[name]) for name, run in replaced.items()]
        off = project.switched_off.index
        self.unaltered = with_runs(
            table, (run for run in restored if run and run.id not in off), made
        )

    def _with_edits(self, run: Run, parts: list[str]) -> Run | None:
        """Return the train as it was before the alterations, with what was done to it since.

        `parts` are the ids of the trains that the alterations left of it.
        """
        if not self._waiting.intersection(parts):
            return run
        first = self._made[parts[0]]
        now = self._now.get(first.id)
        # Reshaped or deleted, and not by an alteration.
        if first.runs_as(run) and not (now and now.has_calls_of(run)):
            self._waiting.discard(first.id)
            return now and now.with_train(block=run.train.block)
        # A train that a new headway has only moved is another departure, under the old one's id.
        same_steps = np.array_equal(np.diff(first.times), np.diff(run.times))
        stands_for_it = first.leaves in run.times or not same_steps
        keep_their_calls = all(
            name in self._now and self._now[name].has_calls_of(self._made[name]) for name in parts
        )
        if not stands_for_it or not keep_their_calls:
            return run
        drift = self._drift(run, parts)
        # The lock is put back once the alterations have been applied, as they would refuse a locked
        # train.
        for name in parts:
            self._made[name] = replace(self._now[name], train=self._made[name].train)
            if self._now[name].train == self._made[name].train:
                self._waiting.discard(name)
        return replace(run, times=np.maximum.accumulate(run.times + drift))

    def _drift(self, run: Run, parts: list[str]) -> Ints:
        """Return the seconds by which edits to a train's `parts` have moved each of its events.

        Events that the alterations took out move as those around them do.
        """
        drift = np.full(len(run.times), np.nan)
        position = 0
        for made in sorted((self._made[name] for name in parts), key=lambda part: part.times[0]):
            position += run.stop[position:].tolist().index(made.stop[0])
            events = events_between(position, position + len(made.stop))
            drift[events] = self._now[made.id].times - made.times
        known = np.flatnonzero(~np.isnan(drift))
        return np.rint(np.interp(np.arange(len(drift)), known, drift[known])).astype(np.int64)

    def carried_to(self, table: Timetable) -> tuple[Timetable, list[str]]:
        """Make the remaining edits to the trains that run as before, and name those lost."""
        runs = []
        deleted = []
        lost = []
        for name in sorted(self._waiting):
            made = self._made[name]
            now = self._now.get(name)
            fresh = Run.of(table, table.index[name]) if name in table.index else None
            if fresh and fresh.runs_as(made):
                deleted.append(name)
                if now:
                    runs.append(now.with_train(block=fresh.train.block))
            elif fresh and now and now.runs_as(made):
                runs.append(fresh.with_train(locked=now.train.locked, number=now.train.number))
            elif fresh or now:
                lost.append(name)
        notes = []
        if lost:
            names = first_few(lost, _NAMED)
            notes.append(
                trn(
                    "The edits of {count:,} train are dropped, as it no longer runs as it did: "
                    "{names}",
                    "The edits of {count:,} trains are dropped, as they no longer run as they "
                    "did: {names}",
                    len(lost),
                    names=names,
                )
            )
        return with_runs(table, runs, deleted), notes
