"""Rough sizes in bytes, from which the planner refuses what cannot fit."""

# Python, NumPy and the compiled kernels.
INTERPRETER = 200 << 20
# For each city: its coordinates, its neighbours, and the driver's copies of the best tour.
PROBLEM = 330
# For each city of a tour: on its worker, and in the snapshots that the driver holds. A shared population's
# tours take half as much on a worker, and the rest allows for the copies on their way into a snapshot.
TOUR, SNAPSHOT = 16, 12
# For each tour, whatever its size: the Python objects around its arrays.
TOUR_OBJECTS = 1500
# For each city of an island: scratch for crossover and local search.
ISLAND = 300
# For each city of an edge table, and for each further edge of tours that share none.
TABLE, TABLE_EDGE = 320, 60
# For each city of a shared population: of the table, and of each thread's scratch.
SHARED_TABLE, BREEDER = 130, 150
# For each city: the whole tour of a search by regions, and the scratch that patches it.
REGION_SEARCH = 300

# Later rounds may grow into this share of the memory, which leaves room for the estimate to be wrong.
SHARE_FOR_GROWTH = 0.5
