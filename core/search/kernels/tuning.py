"""These tuning values are compiled into the kernels. The others are in core.search.tuning."""

# The share of annealing moves that the regularity rule should refuse; the price on Σh² is steered
# to it. With fewer the rule's room is not used up, and with more the search stands still.
REFUSALS = 0.15
# The most running and dwell times that one swarm changes. Each more cuts every train into one more
# piece to look up.
MAX_CUTS = 4
# Steps of the Metropolis walk that changes a shared profile: about as many positions as a small
# swarm tries.
WALK_STEPS = 40
# A particle's speed limit, as a share of a move's reach. With the paper's c1 = c2 = 2 nothing else
# constricts it.
TOP_SPEED = 1 / 8
# A new particle changes about this many headways, so that whole stretches of trains move as one.
SCATTERED_HEADWAYS = 2
# Under a trend, this many particles start with the run's headways evened out in part or in full.
# Pooling neighbouring headways that go the wrong way is how a monotone fit is found, and chance
# seldom hits on it.
EVENED_PARTICLES = 3
# Looks at another thread's job before this one goes back to Python to sleep: about a millisecond.
PATIENCE = 400_000
# How far ahead jobs are swapped so that neighbours in the list can run together. Further ahead
# gains no more.
LOOK_AHEAD = 24
