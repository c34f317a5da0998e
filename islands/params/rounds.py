"""When a round of islands has stalled, and how large the next one is."""

# A stage has stalled after so many generations with no better tour. EAX gains steadily until it converges.
EAX_PATIENCE, EAX_FINISH_PATIENCE = 10, 15
# Other crossovers gain in rare steps, so they get longer.
PATIENCE = 50
# Patience grows by one for every so many generations, since a long stage also has long plateaus.
EAX_GENERATIONS_PER_PATIENCE, GENERATIONS_PER_PATIENCE = 50, 5
# Islands that still accept a child from this share of their pairings have not stalled, whatever their best.
BUSY_SHARE = 0.3
# The most generations to an epoch of the finish, whose children are large and so far slower to make.
FINISH_INTERVAL = 5

# Kicks say nothing of how long a population takes, so an unplanned round after them is small.
SCALE_AFTER_KICKS = 0.25
# With no time limit each round doubles, so that all the earlier ones together cost less than the last.
UNTIMED_GROWTH = 2.0
# A round that does not converge in time is mostly wasted, so it is planned to end a little early.
SHARE_OF_TIME_LEFT = 0.85
# Larger populations also need more generations, so time grows as population ** TIME_EXPONENT.
TIME_EXPONENT = 1.2
# With time for more than so many of the last round, the estimate is too rough, and the next only grows so.
LONGEST_EXTRAPOLATION, CAUTIOUS_GROWTH = 40, 4.0
# Tours on one island. Beyond it, more rounds do more good than larger ones.
LARGEST_ISLAND = 500
# Tours in a shared population, which is a few for each of 1,000 cores.
LARGEST_SHARED_POPULATION = 4096
