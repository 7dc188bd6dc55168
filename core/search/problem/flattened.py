"""This flattens a project into what the kernels and the exact solver need."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy

import numpy as np

from core.arrays import Bools, Floats, Ints, records
from core.errors import InputError
from core.measures.figures import headways
from core.measures.figures.chances import Chances
from core.measures.figures.evaluation import Evaluation
from core.measures.rules.constraints import Constraints
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.riders.costs import RiderCosts
from core.search import tuning
from core.search.kernels import data
from core.search.kernels.data import FENCES, Score, State
from core.search.params import Params
from core.search.problem.limits import build_limits
from core.search.problem.objective import Objective, reference_headways
from core.text import tr


def copied(state: State) -> State:
    """Return a state that can be changed without changing this one."""
    return State(state.times.copy(), state.services.copy(), state.references.copy())


def take_times(state: State, source: State) -> None:
    """Give `state` the times of `source`, and the sums that follow from them.

    Its prices and caps stay.
    """
    state.times[:] = source.times
    state.services["squares"] = source.services["squares"]
    for column in ("total", "squares", "breach"):
        state.references[column] = source.references[column]


def spreads(references: np.ndarray) -> Floats:
    """Return Σ(h - mean)² for each row of `State.references`."""
    counts = np.maximum(1, references["end"] - references["first"])
    spread: Floats = references["squares"] - references["total"] ** 2 / counts
    return spread


class Problem:
    """This holds the trains that may move, the limits on them, and the objective."""

    def __init__(self, project: Project, params: Params) -> None:
        self.project = project
        self.params = params
        index = Index(project)
        self.index = index
        formations = formations_of(index)
        # Both halves spend their time in NumPy.
        with ThreadPoolExecutor(1, "metrosync-rules") as helper:
            constraints = helper.submit(Constraints, index, project.timetable.times, formations)
            start = Evaluation(project, index, formations)
            self.start = start
            self.constraints = constraints.result()
        self.times: Ints = np.append(start.times, FENCES).astype(np.int32)
        self._chances = Chances(project, tuning.LATENESS_REACH) if params.weighs_chances else None

        self.movable: Bools = self._chosen_trains() & ~self.constraints.anchors
        # A shortened run or dwell has less time in which to make up a delay, and saves riders time
        # on paper only.
        self._uncut = params.robust or (params.objective == "journey" and not params.allow_cuts)
        self.move_only(self.movable)
        self._headways, self._headway_start = reference_headways(start)
        regularity = self.constraints.regularity
        caps = np.maximum(regularity.squares(self.times), regularity.cap)
        self._squares_cap = np.where(regularity.applies, caps, np.inf)
        self._find_equilibrium_cap()

    def _chosen_trains(self) -> Bools:
        """Mark the trains that may move, on the lines and at the hours that are asked for."""
        index = self.index
        params = self.params
        lines = index.network.line_index
        unknown = set(params.lines or ()) - lines.keys()
        if unknown:
            raise InputError(tr("There is no line “{line}”", line=min(unknown)))
        chosen = index.movable
        if params.lines is not None:
            chosen = chosen & np.isin(index.train_line, [lines[line] for line in params.lines])
        if params.within:
            opens, closes = params.within
            table = index.table
            chosen = (
                chosen & (table.times[table.origins] < closes) & (table.times[table.ends] >= opens)
            )
        return chosen

    def move_only(self, trains: Bools) -> None:
        """Hold all but the marked trains still. This comes before the objective is set."""
        self.movable = self.movable & trains
        rigid = self.params.whole_trains
        self.limits, self._bound = build_limits(
            self.start, self.constraints, self.movable, self._uncut, rigid
        )

    def keep_from_leaving_earlier(self, events: Ints) -> None:
        """Forbid these departures to leave earlier. This must come before the objective is set."""
        self.limits.events["earliest"][events] = self.times[events]

    def set_objective(self, riders: RiderCosts | None = None, times: Ints | None = None) -> None:
        """Make the objective, or make it afresh from the riders' costs at other `times`."""
        times = self.times if times is None else times
        self.objective = Objective(
            self.start,
            self.constraints.regularity,
            self.limits,
            self._headways,
            self.params.objective,
            times,
            self._chances,
            riders,
        )
        self.related: Bools = np.zeros((self.index.network.service_count,) * 2, bool)
        for events in (self._bound, self.objective.coupled):
            one, other = self.index.service_at(events)
            self.related[one, other] = True
            self.related[other, one] = True

    @property
    def score(self) -> Score:
        """Return the objective's rows."""
        return self.objective.score

    def with_params(self, params: Params) -> "Problem":
        """Return the same problem for another search.

        It has its own copy of the feeders, as a search changes their bonuses.
        """
        other = copy(self)
        other.params = params
        other.objective = copy(self.objective)
        other.objective.score = self.score._replace(feeders=self.score.feeders.copy())
        return other

    def trains_changed(self, times: Ints) -> int:
        """Return the number of trains that differ from the start."""
        return int(self.project.timetable.retimed(times).sum())

    def state(self, times: Ints | None = None) -> State:
        """Return the start, or other legal `times`, with no prices yet."""
        index = self.index
        score = self.score
        periods = len(self.index.periods)
        if times is None:
            times = self.times.copy()
        else:
            of_events = times[: len(self.times) - len(FENCES)]
            times = np.append(of_events, FENCES).astype(np.int32)
        regularity = self.constraints.regularity
        squares = regularity.squares(times)
        first_reference = np.arange(len(squares)) * periods
        one_train_a_window = (index.rule("headway_min") >= score.width) & (score.kind != data.WAIT)
        services = records(
            data.SERVICE,
            len(squares),
            squares=squares,
            squares_cap=self._squares_cap,
            step=index.rule("step"),
            first_reference=first_reference,
            end_reference=first_reference + periods,
            one_profile=index.rule("one_profile"),
            separable=one_train_a_window | (score.kind == data.PAIRS),
        )
        return State(times, services, self._references(times))

    def _references(self, times: Ints) -> np.ndarray:
        """Return the rows of `data.REFERENCE` at these times, per service and period."""
        rows = self._headways
        start = self._headway_start
        count = len(start) - 1
        reference = rows["reference"]
        periods = len(self.index.periods)
        trends = (self.start.trend(*divmod(row, periods)) for row in range(count))
        trend = np.array([headways.TREND_SIGN[name] for name in trends], int)
        gaps = (times[rows["later"]] - times[rows["earlier"]]).astype(float)
        against = np.maximum(0, -np.diff(gaps) * trend[reference[1:]]) * (np.diff(reference) == 0)
        return records(
            data.REFERENCE,
            count,
            first=start[:-1],
            end=start[1:],
            trend=trend,
            total=np.bincount(reference, gaps, count),
            squares=np.bincount(reference, gaps**2, count),
            breach=np.bincount(reference[1:], against, count),
            spread_cap=np.inf,
            breach_cap=np.inf,
        )

    def _find_equilibrium_cap(self) -> None:
        """Set the cap on the equilibrium coefficient, and each reference's share in that.

        The coefficient is the sum of each reference's spread times its share.
        """
        index = self.index
        counts = np.diff(self._headway_start).tolist()
        factors = np.array([headways.equilibrium_factor(count) / max(1, count) for count in counts])
        self.spread_shares: Floats = factors / max(1, np.count_nonzero(factors))
        self.equilibrium_cap = np.inf
        # With the pattern kept, only the gaps at the day's ends get less even, and those are
        # exempt.
        if index.rule("regularity").all() and factors.any() and not self.constraints.anchors.any():
            in_baseline = [
                headways.headways(index, index.table.base, in_period)
                for of_service in self.start.references
                for in_period in of_service
            ]
            baseline_spreads = [len(gaps) * gaps.var() if len(gaps) else 0 for gaps in in_baseline]
            baseline = self.spread_shares @ baseline_spreads
            at_start = self.spread_shares @ spreads(self._references(self.times))
            self.equilibrium_cap = max(baseline, at_start)


def passing_times(problem: Problem, trains: Ints) -> Ints:
    """Return when each of a service's `trains` would have left the longest one's origin."""
    index = problem.index
    table = problem.index.table
    times = problem.times
    calls = table.calls([trains[np.argmax(table.counts[trains])]])[::-1]
    elapsed = np.zeros(index.platform_count, np.int64)
    leaves = times[departure_of(calls)]
    elapsed[index.call_platform[calls]] = leaves - leaves[-1]
    return times[table.origins[trains]] - elapsed[index.call_platform[table.start[trains]]]
