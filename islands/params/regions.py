"""The sizes of tiles, and of the populations that improve them."""

# Cities in a tile. Its border costs less the larger it is, but beyond this each city takes ever longer.
SMALLEST_REGION, LARGEST_REGION = 1000, 125_000
# With no time limit there are so many tiles, so that any number of workers give the same tour. They are no
# smaller than the second figure, unless that leaves fewer than the third.
UNTIMED_REGIONS, SMALLEST_UNTIMED_REGION, FEWEST_REGIONS = 32, 5000, 4
# An epoch goes through all the tour's segments, so a sweep of very many tiles has no more epochs than this.
MOST_EPOCHS_A_SWEEP = 100
# Local search is quick, so an epoch of it has at least so many cities, which take about five seconds.
CITIES_A_DESCENT_BATCH = 2_000_000
# Moves need room for their cuts.
FEWEST_CITIES_TO_IMPROVE = 8
# Cities in a job that only reads, sorts or measures them: enough to hide the job's own cost, in 12 MB.
CITIES_A_STRETCH = 500_000
# Borders are drawn among a sample of so many cities for each tile, which evens the tiles out to about 6%.
FOR_A_BORDER, FEWEST_FOR_BORDERS = 256, 65_536
# The first tour follows one through a sample, which lengthens it by the root of the sample's share.
CITIES_A_SAMPLED_ONE, SAMPLE_TOUR_LIMITS = 32, (2000, 30_000)
# A tile cannot mend a rule that reaches beyond it, so that tour is tried so many times to keep them all.
SAMPLE_TOUR_ATTEMPTS = 20
# It has at least so many for each tile, so that it passes from each to a neighbour.
SAMPLED_CITIES_A_TILE = 8
# A run has up to so many copies of its points on disk: as given, and from three sweeps.
COPIES_ON_DISK = 4
# For `best.tour`, `order.npy`, `order.parquet` and the checkpoints.
RESULT_BYTES_A_CITY = 20
# Children for each pair of parents, where a tile's tours cannot be cooled.
BROOD = 30
# Kicks for each city of a tile. More gain little, and a later sweep with a population gains more.
KICKS_A_CITY = 0.5
# Tours a tile in each sweep of a run with no time limit.
UNTIMED_POPULATIONS = 1, 16, 48
# The wall time of those three sweeps, as measured on two cores.
UNTIMED_SECONDS_A_CITY = 2.5e-4

# The time that each tour of a population takes, over that of a sweep of kicks, as measured.
TOUR_AGAINST_KICKS = 0.5
# The same over that of a sweep of local search.
TOUR_AGAINST_DESCENT = 1.2
# A tile's time is averaged over about so many, to follow changes in the map and in the machine's speed.
TIMED_TILES = 16
# Below this population, kicks do more in the same time.
SMALLEST_POPULATION = 5
# With no time limit, the first population that the user has not listed.
FIRST_POPULATION = 16
# Beyond this, the borders of the tiles limit the gain, and more sweeps do better.
LARGEST_POPULATION = 300
# Tiles get tours in inverse proportion to their sizes, but a rare tiny one counts as this share of the mean.
SMALLEST_RELATIVE_SIZE = 0.5
# Under a time limit each sweep is about so many times the last, and never more than the second figure.
GROWTH, LARGEST_GROWTH = 6, 10
# With time for fewer tours than this, borders are the smaller loss, and one sweep gets them all.
SPLIT_THRESHOLD = 48
# A sweep counts as the last if the time that is left is less than so many times what it still needs.
LAST_SWEEP_SLACK = 1.5
