import numpy as np
import pytest

from islands.operators.mutation.registry import bind_mutation
from tests.parents import mating_of, random_encoding


@pytest.mark.parametrize(
    ("mutation", "results"),
    [
        ("inversion", "1023 0213 0132 2103 0321 3210"),
        ("swap", "1023 0213 0132 2103 0321 3120"),
        ("insertion", "1023 0213 0132 1203 1230 0231 2013 3012 0312"),
    ],
)
def test_a_mutation_makes_exactly_its_neighbourhood(mutation, results):
    encoding = random_encoding(np.random.default_rng(1), 4, "points")
    mating = mating_of(encoding, [range(4), range(4)])
    hook, seen = bind_mutation(mutation, mating, encoding), set()
    for _ in range(300):
        mating.child.order[:] = range(4)
        hook.call()
        seen.add("".join(map(str, mating.child.order)))
    assert seen == set(results.split())
