"""How problems become integer costs."""

# Up to this many cities a problem is solved exactly, in its own costs. The time doubles with each city.
LARGEST_EXACT_TOUR = 12

# Encoded units between a city's cheapest edge and its next. With so many, rounding decides nothing.
FINE_ENOUGH = 1 << 16
# No good tour has an edge of this many times a tour of bottleneck edges, so dearer ones may be squashed.
OUT_OF_REACH = 256

# Roads followed out of each city to find detours. With this many everywhere, the search needs no help.
DETOUR_ROADS = 12
# Each city's detour is worked out to so many others, which keeps the time linear. The rest count as far.
DETOUR_PLACES = 256
# With fewer cities, the search finds its way round missing roads unaided.
FEWEST_CITIES_FOR_DETOURS = 100
