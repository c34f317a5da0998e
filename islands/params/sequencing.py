"""The defaults for objectives that only score whole sequences."""

# Each of the 5,040 orders is scored, which is about what a search would spend.
LARGEST_EXACT_SEQUENCE = 7

# The crossover and mutation of each default island. Nobody knows in advance whether adjacency (erx),
# order (ox) or position (pmx, cx) matters.
OPERATORS = ("erx-enhanced", "inversion"), ("ox", "insertion"), ("pmx", "swap"), ("cx", "insertion")
# Where each move costs a whole score, tiny populations gain fastest. Under a time limit, restarts make
# them larger. Without one, the first round may be the last.
TIMED_POPULATION, UNTIMED_POPULATION = 3, 8
# With no time limit the plan cannot follow the workers, so each kind's tours are split over so many islands.
# That lets 16 cores work. The search ends later than with one island a kind, with sequences about as good.
UNTIMED_ISLANDS_A_KIND = 4
# Stronger than for tours, as every child is costly and few are made.
BIAS = 1.5
# Hill climbing already makes random moves on every child, so mutation is rare.
MUTATION_RATE = 0.1
# Hill climbing tries a move for every so many items, within limits that keep children frequent.
ITEMS_A_TRIAL, FEWEST_TRIALS, MOST_TRIALS = 4, 10, 50

# Scores that an island works out in an epoch: enough to hide a round trip to Ray, and no more.
PYTHON_SCORES_AN_EPOCH, COMPILED_SCORES_AN_EPOCH = 250, 1500
# Generations to an epoch at most, or the tiny islands would converge apart.
LONGEST_INTERVAL = 20
# Recent scores of a Python objective that each process remembers, since children often repeat.
MEMO_BYTES = 32 << 20

# A flow shop's moves are cheap, so it can afford more tours.
FLOW_SHOP_POPULATION = 12
# Its local search is thorough, and would take most unmutated children back to a parent.
FLOW_SHOP_MUTATION_RATE = 1.0
# Its work in an epoch, as children × jobs² × machines, for the same purpose as the scores above.
FLOW_SHOP_STEPS_AN_EPOCH = 1_500_000
# NEH takes jobs by their length. Each is stretched at random up to this factor, so that starts differ.
NEH_NOISE = 1.5
# An island's widest beam is this many for each of its tours, which shares a round between beams and breeding.
BEAM_WIDTH = 128
# It is less if the beam would take more steps for each tour, as width × jobs² × machines, or more memory.
BEAM_STEPS, BEAM_BYTES = 150_000_000, 64 << 20
# The weight of idleness in a beam, over the bound's gap for each machine. No one value suits every shop, so
# each beam draws its own from this range.
IDLE_WEIGHTS = 2.0, 16.0

# A halt drops the whole epoch if it stops an assembly line's schedule, so one of some 10 ms is finished.
UNHALTED_SCHEDULE_STEPS = 1 << 24
# Up to so many jobs² × machines, NEH takes a tenth of a second, so even the fallback sequence gets it.
QUICK_NEH_STEPS = 30_000_000
