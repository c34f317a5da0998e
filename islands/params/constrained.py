"""The search under precedences and time windows."""

# Up to so many coordinates, costs and travel times are kept in tables, which are quicker than square roots.
LARGEST_TABLE = 600
# Among late tours, a unit of time warp counts as so many units of travel, so that it nearly always decides.
# With far less, a long route stays a little late, as the detour that would mend it scores more.
WARP_IN_SCORE = 10_000

# A move may make a route late, at a price between these multiples of travel. No one value suits every
# problem, so each kick draws its own.
WARP_WEIGHTS = 2.0, 20.0
# A kick that leaves the route late gets so many more descents, each at so many times the price. A route that
# was late already starts at the second price.
REPAIRS, WEIGHT_GROWTH = 2, 10

# A descent tries every near section and far section of up to so many stops. Longer ones are tried only on the
# way to a candidate, as they seldom gain otherwise.
NEAR_SECTION, FAR_SECTION = 10, 20
# It stops growing a near section once so many stops in a row open too late to go before it.
MOST_BLOCKED = 4

# The most stops that a kick takes out, and the longest sections that it swaps. Most kicks are far smaller.
# Small ones suit matrices, and large ones maps.
LARGEST_KICK = 40
# The share of kicks that swap sections. On random matrices, reinsertion alone leaves longer tours.
SWAP_SHARE = 0.3
# The share of reinsertions that also take out the other half of each pick-up and drop-off.
PAIR_SHARE = 0.5
# In a late route this share of kicks is at or before a late stop, to gain time there.
LATE_SHARE = 0.75
# This share of those is within so many stops of it. Where windows are wide, time may be gained far earlier.
NEAR_LATE_SHARE, LATE_REACH = 0.4, 100

# Each child gets a kick for each city, up to this many. With more, islands would exchange tours too seldom.
MOST_KICKS = 200
# A round of one tour makes so many kicks for each city, which is about as long as a first round of islands.
KICKS_A_CITY_ALONE = 20
# Kicks on an island in an epoch: enough to hide a round trip to Ray, and no more.
KICKS_AN_EPOCH = 800
# Children are costly, so tiny islands gain fastest. Later rounds are larger.
POPULATION = 2
# With no time limit, a problem of up to so many cities gets a second round, which takes only seconds.
SMALL_PROBLEM, SMALL_PROBLEM_SCALES = 250, (1.0, 2.0)

# EAX does better than kicks where at most this share of at least so many cities has a rule.
MAP_LIKE_SHARE, SMALLEST_MAP = 0.04, 200
# Its children must then be checked, so its first round is smaller than a map's. Under a limit it is a pilot.
TIMED_MAP_SCALE, UNTIMED_MAP_SCALE = 0.1, 0.5

# Cities with narrow windows are inserted first. Each width is stretched up to this factor, so starts differ.
WIDTH_NOISE = 2.0
# Up to this size, insertion takes some milliseconds, so even the fallback route gets it.
QUICK_STOPS = 300
# The fallback route's laps follow chains of up to so many precedences. Longer ones are merely repaired.
LONGEST_CHAIN = 8
# A route with windows is built in parts of so many stops, which keeps the time linear. Parts of 500 left
# routes with wide windows 3% longer.
STOPS_A_PART = 2048
# A beam gives better starts than insertion does if a step has at most so many cities to choose from.
MOST_CHOICES = 20
# The width of an island's widest beam, for each city and each of its tours. It solves nearly all of SOPLIB.
BEAM_WIDTH = 4
# It is narrower if it would take more memory than this.
BEAM_BYTES = 64 << 20
