"""How groups of nearly equal cities are found and solved. `problem/groups.py` says how cities differ."""

# In a smaller problem, every city's neighbours reach outside its group anyway. A larger one takes too long.
SMALLEST_PROBLEM, LARGEST_PROBLEM = 30, 200_000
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
# A way between two groups may pass through a third that has so many cities, since it uses one up.
FEWEST_TO_PASS_THROUGH = 4
# Such ways are looked for among at most so many groups, as that takes cubic time.
MOST_GROUPS_FOR_DETOURS = 300

# Kicks for each city after a round on the groups. Equal cities need next to none.
KICKS_A_CITY, KICKS_AN_EQUAL_CITY = 10, 1
# Under a time limit, the groups' last round stops this long before the end, for their cities to be ordered.
RESERVED_SECONDS_A_CITY = 4e-5
