"""How work is divided among cores."""

# The shared edge table has about so many blocks of cities, which is a few for each core of a large node.
BLOCKS = 128
# Cities in a block. Smaller blocks are not worth a claim, and the keys of larger ones would not fit a slot.
SMALLEST_BLOCK, LARGEST_BLOCK = 256, 4096
# Cities whose neighbours a thread finds at a time. That takes milliseconds, which hides the call from Python.
NEIGHBOUR_ROWS = 1024
# Cooled tours go to a thread in batches of at least so many cities in all, for the same reason.
CITIES_A_BATCH = 4000
# And edges are counted for at least so many cities at a time, but in no more items than the second figure.
COUNTED_CITIES, MOST_COUNTING_ITEMS = 1024, 64
# Tasks of a stream that may be under way or done before their turn, so that a slow one holds up no core.
TASKS_AHEAD_A_CORE = 8
