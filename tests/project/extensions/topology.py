"""Each island sends to the one before it."""


def routes(islands, seeds):
    return [[(island - 1) % islands for island in range(islands)]]
