"""Each island sends to every other in turn."""


def routes(islands: int, seeds: tuple[int, ...]) -> list[list[int]]:
    return [[(island + step) % islands for island in range(islands)] for step in range(1, islands)]
