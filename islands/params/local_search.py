"""How single tours are built and improved."""

# Candidate neighbours of a city. Nearly all edges of a good tour on a map are among so few.
NEIGHBOURS = 12
# So many of those are shared out among the quadrants or octants, which bridges clusters.
ORTHANT_NEIGHBOURS = 8
# Points in a leaf of the k-d tree. Scanning so few is faster than descending further.
LEAF_SIZE = 8

# The chance that a starting tour passes over the nearest free city, so that starting tours differ.
SKIP_NEAREST = 0.1
# At a dead end, so many free cities on each side in spatial order are tried, in place of all of them.
LOOK_AROUND = 12
# A directed problem starts from the cheapest assignment up to this size. It can take cubic time.
LARGEST_ASSIGNMENT = 1500
# Up to this size, local search takes some hundredths of a second, so even the fallback tour gets it.
QUICK_CITIES = 20_000

# A block of the two-level tour has so many times √n cities, and so many more. Moving a city within a block
# is cheaper than moving a block.
BLOCK_FACTOR, SMALLEST_BLOCK = 3, 16
# Reversals split blocks, which are laid out afresh once there are this many times as many, plus some spare.
BLOCK_GROWTH, SPARE_BLOCKS = 4, 24

# The next active city is drawn from the newest so many, which keeps the work in the processor's cache.
ACTIVE_WINDOW = 256
# Ends of reversals that are kept to undo a kick. Longer descents are rare, and are kept as they are.
JOURNAL_LENGTH = 2048
# Steps from neighbour to neighbour that find each cut of a kick. A local kick is quick to repair.
KICK_WALK = 6
# Up to so many cuts, an insertion sort is faster than a bitmap.
FEW_CUTS = 24
