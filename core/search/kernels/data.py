"""These are the rows that the kernels work on. docs/search.md follows one move through them.

Two made-up events follow the real ones: one long before the day and one long after. Every queue of
departures and every group of feeders is fenced by them, so a walk along it needs no test for its
end.
"""

from typing import NamedTuple

from numpy import bool_, float64, int32, int64

from core.arrays import record
from core.compiled import Array

FAR = 1 << 26  # seconds; beyond any time of the day
FENCES = (-FAR, FAR)  # the times of the two made-up events
REAL = slice(-len(FENCES))  # picks the real events from an array that ends with the fences
NONE = -1  # in place of an event
# How a feeder is valued: by having a sync, by its syncs, or by its wait.
FIRST, PAIRS, WAIT = range(3)
REACH = 60  # a move looks this many grid steps either way
CELLS = 2 * REACH + 1

# An event's window, the limits on the time since its train's previous event, its position in the
# service's profile (or -1), and its rows in `Limits.gaps`. `start` is its time when the search
# began.
EVENT_LIMITS = record(
    start=int32,
    earliest=int32,
    latest=int32,
    step_low=int32,
    step_high=int32,
    slot=int32,
    first_gap=int32,
    end_gap=int32,
)
GAP = record(other=int32, low=int32, high=int32)  # low <= time[event] - time[other] <= high
# A train's events, and the limits on its running time and its dwell in all.
TRAIN = record(
    first=int32, end=int32, run_low=int32, run_high=int32, dwell_low=int32, dwell_high=int32
)


class Limits(NamedTuple):
    """This holds the rules as rows for the kernels, widened to admit the start."""

    events: Array  # EVENT_LIMITS
    gaps: Array  # GAP
    trains: Array  # TRAIN


# What an event's time bears on: its rows in `Score.watches`, `Score.headways` and `Score.pairs`;
# the departures `before` and `after` it at its platform; and the riders' seconds that one second
# later costs. A `key` event gets a choice of its own in the annealing move.
EVENT_TERMS = record(
    first_watch=int32,
    end_watch=int32,
    first_headway=int32,
    end_headway=int32,
    first_pair=int32,
    end_pair=int32,
    before=int32,
    after=int32,
    slope=float64,
    key=bool_,
)
# An arrival whose riders are ready `walk` later, a `position` in `Score.departures` near their
# connection, and the most that their wait counts for. `weight` is in the objective; `bonus` is for
# having a sync at all, and serves the floors.
# Its chances lie within `blur` of the position `no_spare` in `Score.holds`; a blur of 0 takes the
# times as planned.
FEEDER = record(
    event=int32,
    walk=int32,
    position=int32,
    cap=int32,
    no_spare=int32,
    blur=int32,
    weight=float64,
    bonus=float64,
)
# For an arrival, one of its feeders. For a departure, its `position` in a queue and a feeder near
# it that joins the queue.
WATCH = record(feeder=int32, position=int32)
# At a reference station; the last is a row of State.
HEADWAY = record(earlier=int32, later=int32, reference=int32)
# Riders who wait for either departure cost weight × the gap squared.
PAIR = record(other=int32, weight=float64)


class Score(NamedTuple):
    """This holds the objective as rows for the kernels."""

    kind: int
    least: int  # the wait window's start, which a feeder's walk includes
    width: int  # of the wait window
    blur: int  # the widest of any feeder
    events: Array  # EVENT_TERMS
    # Events, by queue and time. A queue is a platform, or all the trains that serve one leg.
    departures: Array
    feeders: Array  # FEEDER, by group and time
    watches: Array  # WATCH
    headways: Array  # HEADWAY
    pairs: Array  # PAIR
    holds: Array  # per walk, the chance that a connection holds, by its seconds to spare


# A service's whole-day Σh² with its cap and price, its time step, and its rows in
# `State.references`. It is `separable` if no two of its departures can serve one feeder. The
# padding keeps two threads out of one cache line.
SERVICE = record(
    squares=float64,
    squares_cap=float64,
    squares_price=float64,
    step=int64,
    first_reference=int64,
    end_reference=int64,
    one_profile=bool_,
    separable=bool_,
    padding=(int64, 9),  # type: ignore[arg-type]
)
# One service in one period: its rows in `Score.headways`, the sign of its trend, and Σh, Σh² and
# the trend breach over those rows. The spread, Σ(h - mean)², is what the equilibrium coefficient is
# made of.
REFERENCE = record(
    first=int64,
    end=int64,
    trend=int64,
    total=float64,
    squares=float64,
    breach=float64,
    spread_cap=float64,
    spread_price=float64,
    breach_cap=float64,
    breach_price=float64,
)


class State(NamedTuple):
    """This is a timetable, with the running sums that the rules need."""

    times: Array
    services: Array  # SERVICE
    references: Array  # REFERENCE


class Effort(NamedTuple):
    """This tells how one batch of jobs is to be done. Prices are in the objective's units."""

    temperature: float  # 0: take the best, not a sample
    grid: int  # moves are multiples of this, and of the time step

    # Running and dwell times between key events change by multiples of this, where they can.
    fill: int
    gain: float  # the objective's weight: 0 while only the trend counts
    rider_price: float  # of a second of the riders' time at the origin and aboard
    tidiness: float  # the price of a second of needless change
    adapt: float  # how fast the price on Σh² follows the moves that the rule refuses
    change_price: float  # what a train must win to be changed at all
    keep_price: float  # what a changed train must win to stay changed


CHANGE = record(event=int32, new=int32, old=int32)
# An event's range of moves in grid steps; by how much `less` and `more` than the event before it
# may move; the same summed since the last key event; and the move chosen.
FRAME = record(
    low=int32, high=int32, less=int32, more=int32, less_since=int32, more_since=int32, move=int32
)
# A key event, by its position in the train. A move of m grid steps costs square × m² + linear × m,
# and each step that it moves more than the key before costs `stretch`.
KEY = record(position=int32, square=float64, linear=float64, stretch=float64)
SUMS = record(total=float64, squares=float64, breach=float64)


class Scratch(NamedTuple):
    """This is the working memory of one thread of the search."""

    stream: Array  # of random numbers
    edges: Array  # two rows of cells: where a curve's level changes, and where its slope does
    curves: Array  # a row of cells per key event, or per piece of a subproblem
    weights: Array  # likewise: the chain's forward pass
    frames: Array  # FRAME
    keys: Array  # KEY
    changes: Array  # CHANGE
    saved: Array  # SUMS, per period
