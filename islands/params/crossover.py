"""The effort that crossovers spend on a child."""

# Children for each pair of parents. The number of generations hardly depends on it, and larger broods keep
# more diversity. Those of `eax-single` cost least, and those of `eax-alpha` are much alike.
EAX_SINGLE_BROOD, EAX_BLOCK_BROOD, EAX_RAND_BROOD, EAX_ALPHA_BROOD = 50, 30, 10, 5

# `eax-alpha` changes at most this share of the edges in which the longer parent differs from its mate. With
# no limit the two become alike and gaps double. From 0.15 to 0.35 all beat leaving the longer parent alone.
LONGER_PARENT_SHARE = 0.25
# The most that diversity weighs for the longer parent. With more it takes cycles that lengthen it, its
# children are refused, and it never catches up: at α = 2 gaps were ten times as large.
LONGER_PARENT_ALPHA = 1.0

# Cooled islands leave AB-cycles of more edges to the finish. They seldom gain, are slow to merge, and
# settle the tour's large-scale shape too early: on clusters, gaps were twice as large with them.
LONGEST_SINGLE_CYCLE = 200

# With more cities than this outside the largest subtour, a merge costs more than judging the child first.
COSTLY_MERGE_CITIES = 30
# A subtour of up to this many cities has few places to be joined at, so it is searched thoroughly.
SMALL_SUBTOUR = 30
# The neighbours of each city that are tried, for a small subtour and for a larger one.
SMALL_SUBTOUR_NEIGHBOURS, LARGE_SUBTOUR_NEIGHBOURS = 10, 5
# Of a subtour with more cities than this, only about so many are searched, those nearest to its cuts.
HUGE_SUBTOUR = 500
# But at least so many at each end of each of its segments.
FEWEST_AT_A_CUT = 8
# When no neighbour is outside a subtour, so many of its cities are tried against every other city.
SUBTOUR_SAMPLE = 8

# The tabu search of `eax-block` ends after so many steps with no gain, and bans a move for up to so many.
# A longer search would cost more than the merge that it shortens.
TABU_PATIENCE, LONGEST_TABU = 8, 10

# `erx-sensitivity` sums all costs up to this many, about 7,000 cities. Past it, sampled rows are as good.
MOST_SENSITIVITY_TERMS = 50_000_000

# The most AB-cycles in a place of a cooled `eax-rand` or `eax-alpha`. With more, a good cycle seldom comes
# without a bad one. In the finish, only sets of cycles are left to gain.
PLACE_CYCLES, FINISH_PLACE_CYCLES = 3, 12
# Children of `eax-rand` at each place, so that each of its cycles is taken once on average.
TOSSES = 2
# The most cities in a place of a cooled `erx`. With 10 it finds fewer gains, and with 32 no more.
ERX_PLACE_CITIES = 16
# Walks through each such place. Its ties are broken at random, so one walk may miss a gain.
ERX_WALKS = 2
