"""This gathers all of a plan's rules into one value.

The conflict list, the drag strip, Best time and the search read nothing else.
"""

import numpy as np

from core.arrays import Bools, Ints
from core.measures.rules.ends import end_train_rules, published_end_trains
from core.measures.rules.fleet_limit import FleetLimit
from core.measures.rules.headway_change import change_rules, without_longest
from core.measures.rules.in_force import in_force_rules
from core.measures.rules.nights import night_rules
from core.measures.rules.omissions import omissions
from core.measures.rules.promises import narrowed_where_new, promises_of
from core.measures.rules.regularity import Regularity
from core.measures.rules.rows import Conflict, Gap, Gaps, Windows
from core.measures.rules.slack import Slack
from core.measures.rules.spacing import DEPARTURE_HEADWAYS, gap_rules
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index


class Constraints:
    """This holds all of a plan's rules as numbers, each widened to admit the baseline.

    They hold while the trains keep their order.

    Attributes:
        slack: The limits on each train by itself.
        gaps: The limits between two events.
        windows: The limits on single events, beside those of `slack`.
        regularity: The limit on each service's Σh².
        fleet_limit: The limit on each line's vehicles.
        follows_times: Whether some rows hold only near the present times, and must be made afresh
            after a move.
        omissions: The conflicts that no retiming can mend.
        anchors: Per train, whether it stays put while the trains that keep the pattern move alike.
    """

    def __init__(
        self,
        index: Index,
        times: Ints,
        formations: Formations,
        lines: Bools | None = None,
        near: Ints | None = None,
    ) -> None:
        """`times` give the trains' order.

        If the index holds the trains of only some lines, `lines` marks those.

        The times that are `near`, by default the same, say which side of an alteration's span each
        train is on.
        """
        self.index = index
        lines = np.ones(len(index.network.lines), bool) if lines is None else lines
        promises = promises_of(index.project)
        self.anchors: Bools = np.zeros(len(index.table), bool)
        if index.project.settings.keep_pattern:
            self.anchors = published_end_trains(index, promises)
        spacing = [
            self._loose_at_anchors(narrowed_where_new(index, gaps, promises))
            for gaps in gap_rules(index, times, formations)
        ]
        night_gaps, night_windows = night_rules(index, times)
        self.slack = Slack(index, self.anchors)
        works_gaps, works_windows = in_force_rules(index, times if near is None else near)
        self.follows_times = bool(works_gaps or works_windows)
        self.gaps: list[Gaps] = [
            *(without_longest(index, gaps) for gaps in spacing),
            *change_rules(index),
            *night_gaps,
            *works_gaps,
        ]
        self.windows: list[Windows] = [
            *end_train_rules(index, promises),
            *night_windows,
            *works_windows,
        ]
        self.fleet_limit = FleetLimit(index, formations)
        self.regularity = Regularity(index, spacing[DEPARTURE_HEADWAYS], self.anchors)
        self.omissions: list[Conflict] = omissions(index, promises, spacing, lines)

    def _loose_at_anchors(self, gaps: Gaps) -> Gaps:
        """Lift the longest headway from the gaps beside a first or last train.

        Where the pattern is kept, those gaps take up its shift.
        """
        if gaps.kind != Gap.HEADWAY or not self.anchors.any():
            return gaps
        after_anchor = self.anchors[self.index.train_at(gaps.first)]
        before_anchor = self.anchors[self.index.train_at(gaps.second)]
        return gaps.without_upper_limit(after_anchor | before_anchor)

    def event_windows(self) -> tuple[Ints, Ints]:
        """Return each event's earliest and latest time, under the rules that bind it alone."""
        earliest = self.slack.earliest.copy()
        latest = self.slack.latest.copy()
        for windows in self.windows:
            np.maximum.at(earliest, windows.event, windows.earliest.astype(earliest.dtype))
            np.minimum.at(latest, windows.event, windows.latest.astype(latest.dtype))
        return earliest, latest
