"""How each city's candidate neighbours are chosen."""

# Candidate neighbours of a city. Nearly all edges of a good tour on a map are among so few.
NEIGHBOURS = 12
# So many of those are shared out among the quadrants or octants, which bridges clusters.
ORTHANT_NEIGHBOURS = 8
# In a matrix, at most so many are from the city's own group, and one is from each other group.
OWN_GROUP_NEIGHBOURS = 6
# Points in a leaf of the k-d tree. Scanning so few is faster than descending further.
LEAF_SIZE = 8

# The ascent that finds a matrix's potentials takes so many steps, each of which reads the whole matrix.
ASCENT_STEPS = 100
# It takes fewer if it would read more costs than this in all, which is about a tenth of a second.
ASCENT_WORK = 150_000_000
# Fewer steps than this would not repay a second copy of the matrix.
FEWEST_ASCENT_STEPS = 10
# Its first and last step, over the usual difference between a city's cheapest edges.
FIRST_STEP, LAST_STEP = 1.0, 0.01
# The share of the last step that the next one keeps, which damps zigzags.
MOMENTUM = 0.5
# Potentials have so many binary places, since small whole costs need fractions to break their ties.
FRACTION_BITS = 10
# Neighbours are chosen by α, with so small a share of the weight added, to break the many ties.
NEARNESS_OVER_WEIGHT = 8
# Times the longest edge. Larger potentials could make an edge look fixed or forbidden.
LARGEST_POTENTIAL = 2
