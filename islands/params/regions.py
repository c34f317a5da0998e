"""The sizes of regions, and of the populations that improve them."""

# Cities in a region. Its border costs less the larger it is, but beyond this each city takes ever longer.
SMALLEST_REGION, LARGEST_REGION = 1000, 125_000
# With no time limit there are so many regions, so that any number of workers give the same tour. They are no
# smaller than the second figure, unless that leaves fewer than the third.
UNTIMED_REGIONS, SMALLEST_UNTIMED_REGION, FEWEST_REGIONS = 32, 5000, 4
# With no time limit an epoch has up to so many regions, for the cores that the plan does not know of.
UNTIMED_BATCH = 64
# Children for each pair of parents, where a region's tours cannot be cooled.
BROOD = 30
# Kicks for each city of a region. More gain little, and a later sweep with a population gains more.
KICKS_A_CITY = 0.5
# Tours a region in each sweep of a run with no time limit.
UNTIMED_POPULATIONS = 1, 16, 48
# The wall time of those three sweeps, as measured on two cores.
UNTIMED_SECONDS_A_CITY = 2.5e-4

# The time that each tour of a population takes, over that of a sweep of kicks, as measured.
TOUR_AGAINST_KICKS = 0.5
# Below this population, kicks do more in the same time.
SMALLEST_POPULATION = 5
# With no time limit, the first population that the user has not listed.
FIRST_POPULATION = 16
# Beyond this, the borders of the regions limit the gain, and more sweeps do better.
LARGEST_POPULATION = 300
# Under a time limit each sweep is about so many times the last, and never more than the second figure.
GROWTH, LARGEST_GROWTH = 6, 10
# With time for fewer tours than this, borders are the smaller loss, and one sweep gets them all.
SPLIT_THRESHOLD = 48
# A sweep counts as the last if the time that is left is less than so many times what it still needs.
LAST_SWEEP_SLACK = 1.5
