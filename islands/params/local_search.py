"""How single tours are built and improved."""

# The chance that a starting tour passes over the nearest free city, so that starting tours differ.
SKIP_NEAREST = 0.1
# At a dead end, so many free cities on each side in spatial order are tried, in place of all of them.
LOOK_AROUND = 12
# A walk that has no neighbours tries so many at every step. It is 1.4 times the optimum, and 1.6 with 12.
QUICK_LOOK_AROUND = 32
# A directed problem starts from the cheapest assignment up to this size. It can take cubic time.
LARGEST_ASSIGNMENT = 1500
# Up to this size, local search takes some hundredths of a second, so even the fallback tour gets it.
QUICK_CITIES = 20_000
# A larger matrix may take a second to encode, so under a time limit it first gets a tour in its own costs.
QUICKLY_ENCODED_MATRIX = 3000

# A block of the two-level tour has so many times √n cities, and so many more. Moving a city within a block
# is cheaper than moving a block.
BLOCK_FACTOR, SMALLEST_BLOCK = 3, 16
# Reversals split blocks, which are laid out afresh once there are this many times as many, plus some spare.
BLOCK_GROWTH, SPARE_BLOCKS = 4, 24

# The neighbours that a step of Lin and Kernighan's search tries for each new edge but the closing one.
BREADTH = 5, 5, 5, 5
# The most steps to a chain. Longer chains seldom end in a gain.
STEPS = 5
# A matrix is like a map if a city shares more of its neighbours than this with its nearest one.
MAP_LIKE_SHARE = 0.25

# Up to this many cities, a run first tries kicks from several starts. A symmetric one ends if they agree.
TINY_PROBLEM = 110
# The kicks of each such trial. Five such trials miss the optimum less often than three longer ones.
TRIAL_KICKS_A_SQUARED_CITY = 0.08
# So many trials must end at the same best cost. If they have not after the most, islands take over.
AGREEING_TRIALS, MOST_TRIALS = 5, 12
# A larger matrix gets one trial of so many kicks, up to a size at which they would be too few to matter.
KICKS_ON_A_MATRIX, LARGEST_KICKED_MATRIX = 1000, 3000
# A starting tour that takes less time than this is timed again, as one hiccup would spoil the figure.
SHORTEST_TIMING_SECONDS = 0.05

# The next active city is drawn from the newest so many, which keeps the work in the processor's cache.
ACTIVE_WINDOW = 256
# Ends of reversals that are kept to undo a kick. Longer descents are rare, and are kept as they are.
JOURNAL_LENGTH = 2048
# Steps from neighbour to neighbour that find each cut of a kick. A local kick is quick to repair.
KICK_WALK = 6
# Up to so many cuts, an insertion sort is faster than a bitmap.
FEW_CUTS = 24
