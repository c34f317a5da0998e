"""How good tours are kept and merged. These were tuned on VLSI maps of 14,000 to 29,000 cities."""

# New tours on the island of a merge. Four times as many found no more, as the shared edges set the limit.
TOURS = 32
# Under a time limit, a node with many cores has so many tours for each.
TOURS_A_CORE = 4
# New elites are first merged with the best tour so many at a time.
LARGEST_GROUP = 7
# Each later merge draws so many elites. Many small merges find more than a few large ones.
PARTNERS = 2
# Merges have stalled once so many in a row have gained nothing.
PATIENCE = 4

# If no useful round can follow, merges that have stalled give way to windows of so many cities, where all the
# elites may be wrong alike. Windows of 2,500 cut through the last faults. None is over this share of the map.
WINDOW, WINDOW_SHARE = 4500, 0.25
# That share of a small problem has no room for a change, and so many cities are solved in a moment.
SMALLEST_WINDOW = 100
# A window has so many times the tours of a merge, as it must find its edges anew. After large rounds it has
# this share of the largest one's, since fewer seldom find what those rounds missed.
WINDOW_TOURS_FACTOR, WINDOW_SHARE_OF_A_ROUND = 3, 0.6
# On a map with room for whole windows, they get this share of a time limit that allows several rounds. After
# the first few rounds, further ones seldom gain.
WINDOW_SHARE_OF_TIME = 1 / 3
# A run that only merges has converged after so many windows, which cover a map of 15,000 cities well.
WINDOWS_TO_CONVERGE = 6

# A round leaves one elite for so many of its tours, so a pilot round leaves few. Even its longer tours have
# parts that its best lacks.
TOURS_AN_ELITE, MOST_ELITES_A_ROUND = 32, 8
# Only the shortest are kept.
MOST_ELITES = 48
# No merge follows a round of fewer tours than this. A larger round or kicks gain more in the time.
FEWEST_TOURS_TO_MERGE = 128

# Time for T tours is divided into rounds of √(T times this). Two merged rounds beat one of twice the size
# only once each is large, so none has fewer than the second number.
ROUND_SIZE_FACTOR, SMALLEST_DIVIDED_ROUND = 130, 350
# A smaller problem goes wrong in too few places for that. On a hard matrix of 316 cities, divided rounds
# missed the best tour about twice as often.
FEWEST_CITIES_TO_DIVIDE = 5000
# The time that is left goes to merges if it allows only a round of less than this share of the largest.
USEFUL_ROUND_SHARE = 0.4
# Before a search by tiles, the initial tours are merged in at most this share of the time.
SHARE_BEFORE_TILES = 0.25
