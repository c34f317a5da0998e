"""How the planner chooses a method and a backend, and sizes the islands for a problem with edge costs."""

# Crossovers and 3-opt need room for their cuts, so smaller problems are always solved exactly.
SMALLEST_SEARCH = 5

# Up to this many cities users expect the optimum, and more tours cost little.
SMALL_PROBLEM = 1000
# Tours on all the islands together. They reach the gaps of docs/performance.md.
TOURS_ON_A_SMALL_PROBLEM, TOURS_ON_A_LARGE_PROBLEM = 320, 128
# With no time limit a small problem gets two rounds, since a second try finds the optimum more often.
SMALL_PROBLEM_SCALES = 0.5, 1.0
# With fewer cities than this those rounds shrink in proportion, as a few tours a city find the optimum.
CITIES_FOR_ALL_TOURS = 100
# With no time limit there are this many islands on any number of workers, so that all give the same tour.
# Eight islands with the same tours in all end about a fifth further from the optimum.
ISLANDS = 4
# Under a time limit, a cluster that may grow gets at least so many, for the nodes that join later.
ISLANDS_OF_A_GROWING_CLUSTER = 8
# Where each core needs an island or a region, such a cluster is planned for at least so many cores.
CORES_OF_A_GROWING_CLUSTER = 16
# A cluster with no node yet is planned as if each had so many cores, as a small cloud machine has.
CORES_OF_AN_UNKNOWN_NODE = 4
# Many workers get more tours in all, since a smaller island converges before its migrants arrive.
SMALLEST_DEFAULT_POPULATION = 20

# For an island that the user lists without a size: enough for EAX, and still quick for ERX with 3-opt.
POPULATION = 50
# The same if it is cooled. One without EAX has half, so that all its tours move on after each turn.
COOLED_POPULATION = 64
# Cooled islands that the planner chooses send to all the others. On a ring the best tours stay together.
COOLED_TOPOLOGY = "complete"
# A mild preference for short mates. EAX depends on diversity, which a strong one would spend.
BIAS = 1.25
# Half the paper's weight: tours as short from fewer children, in configs/experiments/alpha.yaml.
ALPHA = 0.5
# For the user's own mutation on tours, which by default are not mutated. Each call costs a trip to Python.
OWN_MUTATION_RATE = 0.1
# The share of an island that migrates in an epoch. Moved elites are not lost, so it can be large.
ELITE_SHARE = 1 / 4

# Generations to an epoch. Migration must be frequent for small islands to act as one population.
SHORTEST_INTERVAL = 5
# EAX's generations are cheap and grow in number with the size, so epochs lengthen with it, up to a limit.
CITIES_A_GENERATION, LONGEST_INTERVAL = 1000, 100

# The processor time that each tour adds to a round of islands. It only chooses the backend of an untimed run.
SECONDS_A_CITY, SECONDS_A_SQUARED_CITY = 1e-5, 2e-11

# Below this many cities there would be too few regions to gain anything over whole tours.
FEWEST_CITIES_FOR_REGIONS = 4000
# From this many cities regions do as well as whole tours, in far less memory. The second is for clusters.
VERY_LARGE_PROBLEM, VERY_LARGE_CLUSTERED_PROBLEM = 300_000, 700_000
# Points are counted in boxes that would hold so many if they were spread evenly.
POINTS_A_BOX = 16
# They are clustered if the variance of those counts is more than so many times their mean.
CLUSTERED_DISPERSION = 4.0

# A run this long repays Ray's start-up, because it can outlive a lost worker.
RAY_WORTHY_SECONDS = 120.0
# A shorter time limit would go mostly on Ray's start-up.
SHORTEST_LIMIT_FOR_RAY = 10.0
