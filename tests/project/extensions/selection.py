"""Tournament selection: the better of two random tours."""

from islands.compiled import kernel
from islands.compiled.random import below
from islands.operators.selection.mates import Selection


@kernel
def select(selection: Selection) -> int:
    tours = len(selection.ranking)
    return min(below(selection.rng, tours), below(selection.rng, tours))
