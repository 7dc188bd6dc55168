"""The flat arrays that the kernels work on.

Two made-up events follow the real ones: one long before the day and one long after. Every list of events is fenced
by them, so a walk along it needs no test for its end.
"""

from typing import NamedTuple

from core.compiled import Array

FAR = 1 << 26
FIRST, PAIRS, WAIT = 0, 1, 2
REACH = 60  # a move looks this many grid steps either way
CELLS = 2 * REACH + 1
MAX_CUTS = 4


class Limits(NamedTuple):
    """The rules, widened to admit the start."""

    start: Array  # per event, its time when the search began
    earliest: Array
    latest: Array
    step_low: Array  # on the time since the train's previous event
    step_high: Array
    slot: Array  # its place in the service's profile, or -1
    link_start: Array  # per event, its rows in `links`
    links: Array  # rows of (other, low, high): low <= time[event] - time[other] <= high
    train_start: Array  # per train, its first event
    train_limits: Array  # per train, the least and most running time in all, then the same for dwell


class Score(NamedTuple):
    """The objective."""

    kind: int
    least: int
    width: int  # of the wait window
    cap: int  # of a wait
    departures: Array  # events, by platform and time
    departure_at: Array  # per call, its place in `departures`, or -1
    references: Array  # the events that the equilibrium coefficient is measured at, by service and time
    reference_at: Array
    feeders: Array  # rows of (arrival event, walk + least, a place in `departures` near its connection)
    weights: Array  # rows of (its weight in the objective, a bonus for being synced at all)
    feeder_start: Array  # per event, its rows in `feeder_rows`
    feeder_rows: Array  # an arrival's own feeders; for a departure, a feeder near it in each direction that feeds it
    holds: Array  # where delays count: the chance that a connection with s seconds to spare holds, centred on s = 0


class State(NamedTuple):
    times: Array
    services: Array  # a row per service, with the columns below


# The columns of `State.services`.
SQUARES, SQUARES_CAP, SQUARES_PRICE = 0, 1, 2  # the whole-day Σh² of the regularity rule
SPREAD, SPREAD_CAP, SPREAD_PRICE = 3, 4, 5  # Σ(h - mean)² at the reference station
BREACH, BREACH_CAP, BREACH_PRICE, TREND = 6, 7, 8, 9
REFERENCE_FIRST, REFERENCE_LAST = 10, 11
STEP, TIED, SEPARABLE = 12, 13, 14  # the time step; one profile; whether each departure's syncs are its own
COLUMNS = 16


class Effort(NamedTuple):
    """How one batch of jobs is to be done."""

    temperature: float  # 0: take the best, not a sample
    grid: int  # moves are multiples of this, and of the time step
    gain: float  # the objective's weight: 0 while only the trend counts
    tidiness: float  # the price of a second of needless change
    adapt: float  # how fast the price on Σh² follows the moves that the rule refuses
    particles: int
    generations: int
    window: int  # the most trains that a swarm moves together
    cognitive: float
    social: float


class Scratch(NamedTuple):
    """One thread's working memory."""

    dice: Array
    row: Array  # two rows of cells
    table: Array  # a row of cells per event of a train, or per piece of a landscape
    frames: Array  # integers about each row of `table`
    changes: Array  # rows of (event, new time, old time)
    piece_of: Array  # per event
    joints: Array  # rows of (an earlier piece, low, high)
    joint_prices: Array  # rows of (square, linear) coefficients
    cuts: Array  # rows of (slot, low, high)
    touched: Array  # feeders
    seen: Array  # per feeder
    swarm: Array  # position, velocity and own best, per particle
    fitness: Array
