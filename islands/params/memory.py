"""Rough sizes in bytes, from which the planner refuses what cannot fit."""

# Python, NumPy and the compiled kernels.
INTERPRETER = 200 << 20
# For each city: its coordinates, its neighbours, and the driver's copies of the best tour.
PROBLEM = 330
# For each city of a tour: with its draft on its node, in a GENITOR loop, and in the driver's snapshots.
TOUR, TOUR_IN_A_LOOP, SNAPSHOT = 16, 16, 12
# For each tour, whatever its size: the Python objects around its arrays.
TOUR_OBJECTS = 1500
# For each city of a thread's scratch, which it has for each kind of island: if cooled, and if not.
COOLED_BREEDER, STEADY_BREEDER = 150, 450
# For each city of an edge table, and for each further edge of tours that share none.
TABLE, TABLE_EDGE = 130, 60
# For each city: the result of a search by tiles, while it is put together and checked.
WHOLE_TOUR = 12

# Later rounds may grow into this share of the memory, which leaves room for the estimate to be wrong.
SHARE_FOR_GROWTH = 0.5
