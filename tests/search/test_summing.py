import numpy as np
import pytest

import islands
from islands.search.archipelago import coordinator
from islands.workers.ray.session import RaySession
from tests.reports import untimed


@pytest.fixture(scope="module")
def shared_ray():
    with RaySession(None, 3) as session:
        yield session


@pytest.mark.slow
def test_with_many_processes_the_driver_sums_the_changes_and_the_tour_is_the_same(monkeypatch, shared_ray):
    problem, sums = islands.Problem.from_points(np.random.default_rng(1).random((150, 2))), []
    own = {
        "crossover": lambda first, second, rng: second,
        "population": 6,
    }  # which takes a process for each core
    listed = [own, {"crossover": "erx", "population": 6}, {"crossover": "eax-rand", "population": 6}]
    keys = {"islands": listed, "migration": {"interval": 1, "topology": "complete"}, "epochs": 12, "seed": 1}
    on_threads, summed = islands.solve(problem, **keys, backend="local"), coordinator.summed
    monkeypatch.setattr(coordinator, "FAN_IN", 2)
    monkeypatch.setattr("islands.params.ray.STRAGGLER_SECONDS", 120)
    monkeypatch.setattr(coordinator, "summed", lambda parts: sums.append(len(parts)) or summed(parts))
    on_ray = islands.solve(problem, **keys, backend="ray", workers=3)
    assert set(sums) == {3} and on_ray.tour == on_threads.tour
    assert untimed(on_ray.islands) == untimed(on_threads.islands)
