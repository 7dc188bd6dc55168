"""This ranks timetables, and keeps the best so far."""

from typing import NamedTuple

from core.arrays import Ints
from core.riders.account import RiderAccount
from core.search.kernels import data
from core.search.kernels.data import REAL, State
from core.search.kernels.values import total_value
from core.search.problem.flattened import Problem, copied, spreads

_TINY = 1e-9
_DIGITS = 6  # of a gain; sums in another order differ beyond them


class Rank(NamedTuple):
    """This ranks a timetable, and greater is better.

    The trend comes first, then the riders, then the efficiency floors, then the objective.
    """

    trend: int
    harmless: bool  # journeys are no longer in all than at the start
    floors: float
    gain: float


class Incumbent:
    """This keeps the best timetable so far.

    With an `account`, only a timetable whose riders have been assigned afresh can become the best.
    """

    def __init__(self, problem: Problem, account: RiderAccount | None) -> None:
        self._problem = problem
        self.account = account
        self.equilibrium_cap = problem.equilibrium_cap
        self._vehicles = problem.start.fleet.needed(problem.times).sum()
        self.best = problem.state()
        self.follow_objective(self.best, 0.0)
        self._start_rank = self.rank(self.best)
        self.best_rank = self._start_rank

    def follow_objective(self, state: State, gain: float) -> None:
        """Take up the problem's objective, in which `state` is known to have this `gain`."""
        objective = self._problem.objective
        self._floor_scores = []
        plain = objective.score.feeders.copy()
        plain["bonus"] = 0
        self._plain = objective.score._replace(feeders=plain)
        self._start_value = 0.0
        self._start_value = self.gain(state) - gain
        for floor in objective.floors:
            feeders = plain.copy()
            feeders["weight"][floor.rows] = floor.shares
            feeders["blur"] = 0
            score = objective.score._replace(kind=data.FIRST, feeders=feeders, blur=0)
            self._floor_scores.append(score)

    @property
    def times(self) -> Ints:
        """Return the times of the best timetable."""
        return self.best.times[REAL]

    def gain(self, state: State) -> float:
        """Return a state's gain over the start, in the objective as the kernels see it.

        For `journey` that is an estimate, in seconds.
        """
        value = total_value(self._plain, state.times, self._problem.objective.rows)
        if self.account and self._problem.params.objective == "journey":
            value -= self.account.costs.total(state.times)
        return round(value - self._start_value, _DIGITS)

    def shortfalls(self, state: State) -> list[float]:
        """Return by how much each efficiency floor is missed."""
        floors = zip(self._problem.objective.floors, self._floor_scores, strict=True)
        missed_by = []
        for floor, score in floors:
            reached = total_value(score, state.times, floor.rows)
            missed_by.append(max(0.0, floor.least - reached - _TINY))
        return missed_by

    def equilibrium(self, state: State) -> float:
        """Return the network's equilibrium coefficient."""
        return float(self._problem.spread_shares @ spreads(state.references))

    def rank(self, state: State) -> Rank:
        """Return a state's rank, as far as it can be told without assigning riders."""
        shortfall = round(sum(self.shortfalls(state)), 9)
        breach = int(state.references["breach"].sum())
        return Rank(trend=-breach, harmless=True, floors=-shortfall, gain=self.gain(state))

    def _admits(self, state: State, rank: Rank) -> bool:
        """Tell whether a state keeps the limits that span the network, which no move can check."""
        problem = self._problem
        limit = self._problem.params.max_changes
        if limit is not None and problem.trains_changed(state.times) > limit:
            return False
        return (
            rank.trend > self.best_rank.trend
            or self.equilibrium(state) <= self.equilibrium_cap + _TINY
        )

    def offer_in_passing(self, state: State, rank: Rank) -> None:
        """Offer a state as the best.

        A state in mid-cooling is kept only if it is no worse in any respect, so that the best never
        dips.
        """
        is_no_worse = all(mine >= best for mine, best in zip(rank, self.best_rank, strict=True))
        if self.account is None and is_no_worse:
            self._keep_if_better(state, rank, ties=False)

    def offer(self, state: State) -> Rank:
        """Keep a copy of a finished `state` if it is the best so far, and return its true rank."""
        rank = self.rank(state)
        journey = self._problem.params.objective == "journey"
        if self.account and self._admits(state, rank) and (journey or rank > self.best_rank):
            times = state.times[REAL]
            gain = self.account.seconds_saved(times) if journey else rank.gain
            rank = rank._replace(harmless=self.account.harmless(times), gain=gain)
        self._keep_if_better(state, rank, ties=self.account is None or journey)
        return rank

    def _keep_if_better(self, state: State, rank: Rank, ties: bool) -> None:
        is_tie = ties and rank == self.best_rank > self._start_rank
        if not (rank > self.best_rank or is_tie) or not self._admits(state, rank):
            return
        if self._problem.start.fleet.needed(state.times).sum() > self._vehicles:
            return
        if rank.trend > self.best_rank.trend:  # the trend may need headways that are less even
            self.equilibrium_cap = max(self._problem.equilibrium_cap, self.equilibrium(state))
        self.best = copied(state)
        self.best_rank = rank
