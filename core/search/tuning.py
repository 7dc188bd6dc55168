"""These are the search's tuning values, each with its reason.

They were set on the feeds in docs/benchmarks.md.

Those that are compiled into the kernels are in core.search.kernels.tuning.
"""

from typing import NamedTuple

# Jobs

# Trains in an annealing job: enough to outweigh taking the job, few enough that the other thread is
# not kept waiting.
CHUNK_TRAINS = 16
# The most trains that one swarm moves, unless they share a profile: about an hour of a busy line.
LONGEST_RUN = 32
# Annealing moves in an iteration, as far as whole sweeps over the trains allow. Prices are steered
# once an iteration, which with this many moves takes a tenth of the time.
MOVES_AN_ITERATION = 6000
MOST_SWEEPS = 16  # in an iteration, or a small network's prices would be steered too seldom
# Up to this many movable trains, threads on one timetable would mostly wait, so each runs a search
# of its own.
RACING_TRAINS = 64


# Swarms

GENERATIONS = 4  # of a swarm in one job; more win a little per job, and lose as much in time
# Swarm jobs per annealing job where a trend or a shared profile makes trains move together.
COUPLED_SWARMS = 1.5
# The same elsewhere, in the greedy finish only; in the heat their greed costs more than it wins.
LOOSE_SWARMS = 0.25
SLOW_SWARMS = 0.15  # a further factor where a swarm has to score feeders one by one
# Jobs per sweep for `pso` and `ga`, so that their iterations take about as long.
POPULATION_ALONE = 4

# Temperatures

HOT = 0.45  # of `Scale.train`; any hotter and a train's time is forgotten between sweeps
REHEAT = 0.35  # the same, for a cooling that starts from the one before
COLD = 0.08  # of `Scale.connection`; below it no connection is given up any more
# Of `Scale.train`, by the share of the cooling that is done. Trains that share a profile settle
# early, and all at once.
ONE_PROFILE_HEAT = {0.0: 0.7, 0.25: 0.45, 0.88: 0.28}
# seconds of breach
TREND_HOT = 3.0
TREND_COLD = 0.1

# Coolings

# The first cooling takes this many iterations, so that there is a good result within a fraction of
# a second. Each next one is longer by `GROWTH`. The gain goes by the logarithm of a cooling's
# length, so a stopped run loses little.
FIRST_COOLING = 3
GROWTH = 5.0
SHORTEST_FULL_COOLING = 8  # iterations
# Times trains^1.5 iterations; a longer cooling wins less than starting afresh does.
FULL_COOLING = 0.075
TREND_SHARE = 0.3  # iterations on the trend alone, per iteration of the cooling that follows
# Of the breach; once a longer try wins less than this, the rules are what holds the rest.
TREND_SETTLED = 0.02
# Times hops × destinations: the first cooling is to outlast the assignment after it.
ITERATIONS_PER_ASSIGNMENT = 4e-7


class Cooling(NamedTuple):
    """This sets the heat and the price on evenness for one kind of fresh start."""

    heat: float  # a factor on the first temperature
    # The first price on Σh² where no rule sets one, in units of the usual price; 0: no price at
    # all.
    evenness: float


# A run with time for several full coolings takes these in turn, since each kind has optima that it
# misses.
COOLINGS = (Cooling(1, 3), Cooling(1, 0), Cooling(1, 30), Cooling(2, 0))
ONE_PROFILE_COOLINGS = (Cooling(1, 3), Cooling(1, 30), Cooling(0.3, 30), Cooling(2, 0))

# The shares of a run at which a copy of the last, long cooling is finished and put forward. So the
# best follows the search, and harm to the riders shows while there is still time to price it.
LOOKS = (0.35, 0.5, 0.62, 0.72, 0.85)

# Finishing a cooling

# Per greedy sweep, a factor on the prices of uneven headways: room that the rules still have is
# spent by and by.
FINISHING_PRICES = (1, 1, 0.5, 0.5, 0.3)
FINE_SWEEPS = 2  # greedy sweeps that then go down to the second
QUICK_SWEEPS = 1  # in place of all those after an early cooling…
SWEEPS_WORTH_FINISHING = 100  # …which is one of fewer sweeps than this
# Of `Scale.connection` per second of change: it takes back what wins nothing, and never costs a
# sync.
TIDINESS = 2e-4
STOP_SECONDS = 0.025  # for finishing, once stopped

# Prices

# Of the usual price; most services settle below that, and the others rise quickly.
FIRST_SQUARES_PRICE = 0.2
ADAPT = 0.02  # how far one refused move raises the price on Σh²; faster makes the price jitter
# Of the usual price on Σh²; beyond it a price would take long to come back.
PRICE_RANGE = (1e-3, 1e5)
LEAST_SPREAD_PRICE = 1e-2  # likewise
# Of the cap on the equilibrium coefficient, so that most iterations end below the cap.
SPREAD_AIM = 0.98
# The spread's price grows by e to this times the share by which the aim is missed….
SPREAD_RESPONSE = 10
# …within these powers of e an iteration: it must rise quickly, and may fall slowly.
SPREAD_STEP = (-0.3, 1.0)
SPREAD_RISE = 3.0  # of that price per greedy sweep, where a cooling ends above the cap
MOST_SPREAD_SWEEPS = 10  # by then the price outweighs any connection
# of a floor's price an iteration; unequal, so that it settles just above the floor
FLOOR_RISE = 1.3
FLOOR_FALL = 1.2
FLOOR_PRICE_RANGE = (0.1, 100)  # from that much of a connection to that many trains
SYNC_SPREAD = 0.5  # the standard deviation of a sync that is as likely as not
# The price of changing a train goes by this power of the changed trains over their limit.
CHANGE_RESPONSE = 0.25
CHANGE_RISE = 1.06  # of that price per greedy sweep, until the limit is kept
MOST_CHANGE_SWEEPS = 60
# Of that price while trains are chosen one sweep at a time: after a sweep that changes too many,
# and after any other.
CHOOSING_RISE = 2.0
CHOOSING_FALL = 1.25

# Riders

# The seconds that a sync saves each of its riders, and the share of that at which their other time
# is first priced.
SYNC_SECONDS = 60
FIRST_RIDER_PRICE = 0.06
# Of `Scale.connection`, for a second that a train's run gets longer where chances count and there
# are no riders to price it. Such a search may cut no run, and so would pad them all for free.
PADDING_PRICE = 0.025
# Seconds of difference between two trains' lateness that a move allows for. Rarer luck than that
# falls anywhere in a headway whatever the plan, and would only make each move slower. The simulated
# days, which judge results, have it all.
LATENESS_REACH = 150
# Events; a choice at every one wins no more, and makes a move three times as slow.
JOURNEY_KEY_SPACING = 6
# Of sweeps at a higher price, for one result; a fourth would leave little of its gain.
SPARING_ROUNDS = 3
RIDER_PRICE_RISE = 2.5  # after each cooling that made journeys longer
# In a run of one cooling, after a look that finds no harm; slower, so that most looks find none.
RIDER_PRICE_FALL = 1.3
MOST_RIDER_PRICE = 100  # times the first; beyond it the objective asked for would count for nothing

# Keeping the pattern

# Moves in a cooling, per term; on shared track many short coolings beat a few long ones.
PATTERN_TRIES = 60
PATTERN_STAGES = 8  # iterations in a cooling, at least
MOST_PATTERN_TRIES = 4000  # in an iteration, so that Stop is prompt
# The first temperatures of the coolings in turn, and the last of each, in units of a typical term's
# standard deviation.
# Separate lines gain from heat; lines that share track keep their best ramps only in the cool.
PATTERN_HEATS = (2.5, 0.3, 1.0, 0.1, 0.3, 1.0, 0.2)
PATTERN_COLD = 0.03
PATTERN_GROWTH = 2.0  # of the hottest cooling, each time it wins
PATTERN_AIMED = 0.97  # of the moves; a random one moves far more variables, and seldom wins
PATTERN_GENERATIONS = 10  # of the swarm, between looks at its best


# The paper's method

PAPER_TOP_SPEED = 0.2  # of a variable's range per iteration; the usual limit for a swarm
