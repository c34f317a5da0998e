"""When a round of islands has stalled, and how large the next one is."""

# A stage has stalled after so many generations with no better tour. EAX gains steadily until it converges.
EAX_PATIENCE, EAX_FINISH_PATIENCE = 10, 15
# Other crossovers gain in rare steps, so they get longer.
PATIENCE = 50
# A child that is kicked many times does the work of a whole generation of others.
KICKED_PATIENCE = 10
# Patience grows by one for every so many generations, since a long stage also has long plateaus.
EAX_GENERATIONS_PER_PATIENCE, GENERATIONS_PER_PATIENCE = 50, 5
# Islands that still accept a child from this share of their pairings have not stalled, whatever their best.
BUSY_SHARE = 0.3
# The most generations to an epoch of the finish, whose children are large and so far slower to make.
FINISH_INTERVAL = 5

# With no time limit, an unplanned round after kicks is small.
SCALE_AFTER_KICKS = 0.25
# With no time limit each round doubles, so that all the earlier ones together cost less than the last.
UNTIMED_GROWTH = 2.0
# A round takes about so many times as long as its starting tours. On maps it is from 2.3 to 4.7.
ROUND_OVER_START = 3.3
# Beyond so many cities that grows as a power of the size, since each accepted child moves more of its tour.
CACHED_CITIES, SLOWING_EXPONENT = 10_000, 0.22
# That is rough, so with time for this many pilot rounds of so many tours, one is run and timed first.
PILOT_THRESHOLD, PILOT_TOURS = 10, 16
# Islands that do not converge in time are mostly wasted, so they are planned to end a little early. Cooled
# islands are quenched before the deadline and lose little by that, so they plan for all the time.
STEADY_SHARE_OF_TIME = 0.85
# Beyond so many tours, more gain little and each takes longer, so cooled islands plan for only this share.
LARGE_POPULATION, LARGE_SHARE_OF_TIME = 200, 0.8
# Larger GENITOR loops also need more generations, so their time grows as this power of their size.
STEADY_TIME_EXPONENT = 1.2
# No measured time counts as less, since a clock may be coarse.
SHORTEST_TIME = 1e-4
# After a larger round, one of fewer tours than this cannot help, and the time goes to kicks.
FEWEST_TOURS = 16
# A small round has fewer cooled islands, and not ones of fewer tours than this, which end worse.
SMALLEST_ISLAND = 32
# A round is cut to whole tours for each core and turn once it has so many, and so loses little by that.
FEWEST_FILLINGS = 2
# However short the time, cooled islands have so many tours, so that there is something to merge.
SMALLEST_ROUND = 4
# With time for more than so many of the last round, the estimate is too rough, and the next only grows so.
LONGEST_EXTRAPOLATION, CAUTIOUS_GROWTH = 40, 4.0
# Tours on one island that is not cooled. Beyond it, more rounds do more good than larger ones.
LARGEST_ISLAND = 500
# Tours on all the cooled islands together, which is a few for each of 1,000 cores.
LARGEST_COOLED_ROUND = 4096
