"""This finds the lines that a rule can tie together: by track, a vehicle or a guarantee."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.model.lookups.index import Index


class Coupling(NamedTuple):
    """This tells which lines a rule can tie to each other. It only grows as trains come and go.

    Lines that were tied once are measured together from then on.
    """

    sections: dict[int, int]  # by a pair of stops, a line that runs from the one to the other
    blocks: dict[str, int]  # a line that each block runs on
    tied: Bools  # a square of lines

    @classmethod
    def of(cls, index: Index) -> "Coupling":
        """Return the coupling of all the trains of a timetable."""
        network = index.network
        tied = np.eye(len(network.lines), dtype=bool)
        for one, other in network.timed_lines:
            tied[network.line_index[one], network.line_index[other]] = True
        nothing = cls({}, {}, tied)
        return nothing.with_trains(index, np.arange(len(index.table)))

    def with_trains(self, index: Index, trains: Ints) -> "Coupling":
        """Return the coupling with these trains of a timetable added."""
        table = index.table
        line = index.train_line
        tied = self.tied.copy()
        calls = table.calls(trains)
        calls = calls[index.not_last[calls]]
        stop_count = len(index.network.stops)
        section = table.stop[calls].astype(np.int64) * stop_count + table.stop[calls + 1]
        sections = dict(self.sections)
        for use in np.unique(section * len(tied) + line[index.call_train[calls]]).tolist():
            used, own = divmod(use, len(tied))
            first_user = sections.setdefault(used, own)
            tied[first_user, own] = True
        blocks = dict(self.blocks)
        for train, own in zip(trains.tolist(), line[trains].tolist(), strict=True):
            block = table.trains[train].block
            if block and blocks.setdefault(block, own) != own:
                tied[blocks[block], own] = True
        for link in index.project.links:
            before = table.find(link.before)
            after = table.find(link.after)
            if before is not None and after is not None:
                tied[line[before], line[after]] = True
        return Coupling(sections, blocks, tied | tied.T)

    def around(self, lines: Bools) -> Bools:
        """Mark the `lines`, and all that are tied to them directly or through others."""
        more = lines @ self.tied
        return self.around(more) if more.sum() > lines.sum() else lines
