"""How problems become integer costs."""

# Up to this many cities a problem is solved exactly, in its own costs. The time doubles with each city.
LARGEST_EXACT_TOUR = 12

# Costs of a matrix that are handled at a time. So few stay in the processor's cache.
COSTS_A_BAND = 12_000
# Encoded units between a city's cheapest edge and its next. With so many, rounding decides nothing.
FINE_ENOUGH = 1 << 16
# That gap is read off so many cities, at this percentile, so that a few near ties do not set it.
GRAIN_SAMPLE, GRAIN_PERCENTILE = 200, 10
# No good tour has an edge of this many times a tour of bottleneck edges, so longer ones may be squashed.
OUT_OF_REACH = 256
# Squashed costs grow by their threshold in so many doublings, which keeps their order in little range.
SQUASHED_OCTAVES = 16

# Rows that are read to see whether most roads are missing. Sorting all would take longer than reading.
DETOUR_SAMPLE = 20
# Roads followed out of each city to find detours. With this many everywhere, the search needs no help.
DETOUR_ROADS = 12
# Each city's detour is worked out to so many others, which keeps the time linear. The rest count as far.
DETOUR_PLACES = 256
# With fewer cities, the search finds its way round missing roads unaided.
FEWEST_CITIES_FOR_DETOURS = 100
