"""No island sends to any other."""


def routes(islands: int, seeds: tuple[int, ...]) -> list[list[int]]:
    return []
