"""How groups of nearly equal cities are found and solved. `problem/groups.py` says how cities differ."""

# In a smaller problem, every city's neighbours reach outside its group anyway. A larger one takes too long.
SMALLEST_PROBLEM, LARGEST_PROBLEM = 30, 200_000
# Finding and merging a matrix's groups cannot be halted. It takes so long for each cost, and is left out if
# that would end more than so many seconds past the time limit.
SECONDS_A_COST, SECONDS_TO_SPARE = 2e-8, 0.2
# Cities that are looked at to see whether there are groups at all, which every run pays for.
SAMPLE = 24
# Cities of a matrix to and from which the costs of two others are compared.
PROBES = 12
# The nearest city outside a group differs so many times as much as the furthest inside. Few do by chance.
GAP = 4
# Chance often makes pairs, and sometimes threes, so their gap must be wider: by this over (size - 1)².
GAP_OF_A_PAIR = 12
# Unless its cities are equal, a group has at most so many, and this share of all. More is a region of a map.
LARGEST_GROUP, LARGEST_SHARE = 256, 1 / 3
# Groups must spare this share of the cities, or else be of so many equal cities that they trap the search.
SMALLEST_SAVING, TRAPPING_SIZE = 0.2, 6
# A group's radius is this many times that of the sampled group at this percentile, to take in nearly all.
RADIUS_MARGIN, RADIUS_PERCENTILE = 1.5, 75
# A group of at most so many smaller ones, such as two near addresses, stays split: so few trap no search.
MOST_PARTS = 3
# Real groups need a few comparisons for each city of a matrix. After this many, the other cities stay alone.
COMPARISONS_A_CITY = 64
# In a real group, the costs to so many near groups differ by at most this share of the cost to the last.
NEAR_GROUPS, LARGEST_SPREAD = 12, 0.5
# If more than this share of the checked groups is false, the likeness was chance, and there are no groups.
MOST_FALSE_SHARE = 0.5
# A way between two groups may pass through a third that has so many cities, since it uses one up.
FEWEST_TO_PASS_THROUGH = 4
# Such ways are looked for among at most so many groups, as that takes cubic time.
MOST_GROUPS_FOR_DETOURS = 300

# Kicks for each city after a round on the groups. Equal cities need next to none.
KICKS_A_CITY, KICKS_AN_EQUAL_CITY = 10, 1
# Under a time limit, the groups' last round stops this long before the end, for their cities to be ordered.
RESERVED_SECONDS_A_CITY = 4e-5
# But that is at most this share of a short limit, since the order of the groups decides most of the cost.
MOST_RESERVED_SHARE = 0.25
# While the groups still gain, the cities are ordered after a round only if that takes this share of the time.
EARLY_ORDERING_SHARE = 0.1
# Choosing the steps between groups gets this share of the time for ordering. Local search mends the rest.
EXPANDING_SHARE = 0.2

# Up to this size, the search of the cities takes only seconds, so it follows that of the groups.
LARGEST_SEARCHED_TWICE = 1000
# Where both run under a time limit, the groups get at most this share of it.
SHARE_OF_TIME = 0.5
