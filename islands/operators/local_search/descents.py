"""The kinds of descent to a local optimum, by the names that `local_search` takes."""

from islands.compiled import Hook
from islands.operators.local_search import three_opt
from islands.operators.local_search.state import LocalSearch

DESCENTS = "2-opt", "3-opt", "lin-kernighan"


def bind_descent(name: str, search: LocalSearch) -> Hook:
    """Return a hook that makes improving moves until no city is active, and returns the gain."""
    if name == "lin-kernighan":
        from islands.operators.local_search import lin_kernighan

        return lin_kernighan.bind_descent(search)
    return three_opt.bind_descent(search, three_opt=name == "3-opt")
