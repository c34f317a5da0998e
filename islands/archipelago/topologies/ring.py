"""Each island sends to the next, and the last to the first."""


def routes(islands: int, seeds: tuple[int, ...]) -> list[list[int]]:
    return [[(island + 1) % islands for island in range(islands)]]
