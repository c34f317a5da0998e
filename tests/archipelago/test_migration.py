import pytest

from islands.archipelago.migration import destinations


@pytest.mark.parametrize("topology", ["ring", "torus", "complete", "random"])
def test_every_island_gets_what_it_sends_and_none_sends_to_itself(topology):
    for islands in range(2, 14):
        reached = set()
        for route in (route for epoch in range(12) for route in destinations(topology, islands, 3, 1, epoch)):
            assert sorted(route) == list(range(islands)) and all(to != at for at, to in enumerate(route))
            reached.add(route[0])
        if islands == 12 and topology != "random":
            assert reached == {"ring": {1}, "torus": {1, 3, 4, 8}, "complete": set(range(1, 12))}[topology]
