"""The sizes of regions, and of the populations that improve them."""

# Cities in a region. Smaller ones are mostly border, and larger ones converge slowly.
SMALLEST_REGION, LARGEST_REGION = 1000, 5000
# Regions are sized for this many cores with no time limit, so that any number give the same tour.
FEWEST_CORES = 4
# Regions differ in their time, so each core gets several in an epoch to even that out.
REGIONS_A_CORE = 4
# An epoch has at least so many, for the cores that the plan does not know of. More delay the checkpoints.
SMALLEST_BATCH = 64
# Children for each pair of parents. A region starts from a good tour, so it needs fewer than a whole map.
BROOD = 30
# Generations between two looks at whether a region's population has converged.
INTERVAL = 5
# Kicks for each city of a region. More gain little, and a later sweep with a population gains more.
KICKS_A_CITY = 0.5
# Tours a region in each sweep of a run with no time limit. The second 24 mends the seams of the first.
UNTIMED_POPULATIONS = 1, 24, 24
# The wall time of those three sweeps, as measured on two cores.
UNTIMED_SECONDS_A_CITY = 1.8e-4

# The time that each tour of a population takes, over that of a sweep of kicks, as measured.
TOUR_AGAINST_KICKS = 0.65
# Below this population, kicks do more in the same time.
SMALLEST_POPULATION = 10
# The first population is no larger than this, as it also serves to time the later ones.
FIRST_POPULATION = 24
# Beyond this, the borders of the regions limit the gain, and more sweeps do better.
LARGEST_POPULATION = 300
# A sweep that is cut short still keeps its gains, so it may plan for nearly all the time that is left.
SHARE_OF_TIME_LEFT = 0.95
# Two sweeps beat one of twice the size, so time for this many of the last sweep is split in two.
SPLIT_THRESHOLD = 3
# The most that a population grows from one sweep to the next, since the estimate of its time is rough.
LARGEST_GROWTH = 4
