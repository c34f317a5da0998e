"""Each island sends to the one before it."""


def mine(islands, seeds):
    return [[(island - 1) % islands for island in range(islands)]]
