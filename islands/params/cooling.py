"""How cooled islands are bred and steered."""

# The parts of an island that take turns to breed. While one breeds, the other's migrants and changes travel.
TURNS = 2
# Generations to an epoch. With more, the temperature falls in too few steps to be steered.
INTERVAL = 4
# A tour draws again so many times for a mate that it has not met in its turn. An island has few.
REDRAWS = 4
# Two starting tours differ in about one AB-cycle for 40 cities, and `eax-single` should try them all.
CITIES_A_CHILD = 20
# The other crossovers make several children at each place, so their broods are so many times as large.
CHILDREN_A_PLACE = 4
# The finish makes one in so many of those children, as each is slower. It makes at least the usual brood of
# its own crossover, or with none so many. Larger broods there doubled the time on grids, and gained nothing.
FINISH_BROOD_DIVISOR, FINISH_BROOD = 20, 120
# A round of so many tours is after the last few units, and makes more. On VLSI maps, where most AB-cycles are
# ties, that takes a fifth longer and halves the gap.
THOROUGH_ROUND, THOROUGH_BROOD_DIVISOR = 256, 5
# No island gets less than this share of the planned generations. Beside EAX, ERX then makes about 4% of the
# accepted children.
LEAST_EFFORT = 0.5

# An edge's entropy is weighted by this power of the length of the edges around it. With 0 the sparse parts of
# a map would converge long before the dense ones. On clusters, 0.5 to 1 halved the gap.
WEIGHT_EXPONENT = 2 / 3
# The neighbours whose mean cost is that length.
WEIGHT_NEIGHBOURS = 5
# A matrix's costs may have any offset, so their spread stands for it. This is the ratio on uniform points.
LENGTH_OVER_SPREAD = 2.2
# No city's length counts as less than this share of the mean, as cities may lie at one place.
SMALLEST_LENGTH = 0.01

# In mean lengths for a tour's whole entropy. At the first, few children that cost entropy are accepted.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.25, 0.008
# The temperature is steered so that this share of the children is accepted. From 0.04 to 0.16, more tours and
# slower cooling are worth the same time.
ACCEPTED_SHARE = 0.1
# It changes by the square root of the miss, which does not overshoot, and at most by this factor an epoch.
FASTEST_CHANGE = 2.0
# Below the last temperature, the first stage ends once fewer children than this share are accepted.
STALLED_SHARE = 0.025

# With only so many epochs left before a deadline, a round drops to this temperature, and with so many it
# begins its finish. For a round that gets a third to a half of the epochs it needs, that halves the gap.
QUENCH_EPOCHS, QUENCH_TEMPERATURE, FINISH_EPOCHS = 6.0, 0.004, 2.0
# Last, the best tour is crossed with up to so many mates by each crossover.
LAST_MATES = 64
# That begins once the time left is less than its own time and this many epochs.
EPOCHS_BEFORE_DEADLINE = 1.2
# An epoch takes about this share of the time that building the tours took.
EPOCH_OVER_START = 0.2
