from functools import partial

import pytest

import islands
from islands.archipelago import ray_crew, relay_fleet
from islands.archipelago.ray_session import RaySession
from tests.archipelago.rig import assert_undisturbed, until, write_config


@pytest.fixture(scope="module")
def shared_ray():
    with RaySession(None, 3) as session:
        yield session


@pytest.mark.parametrize(
    "keys",
    [
        {"migration": {"interval": 1, "elites": 2}},
        {"migration": {"interval": 1, "elites": 3, "topology": "complete", "mode": "copy"}},
        {"sharing": {"edge_table": False}},
    ],
)
def test_a_tree_of_workers_gives_the_same_tour(tmp_path, monkeypatch, keys, shared_ray):
    config, sums = write_config(tmp_path, cities=150, **keys), []
    monkeypatch.setattr(relay_fleet, "FAN_IN", 2)
    monkeypatch.setattr(ray_crew, "STRAGGLER_SECONDS", 120)
    monkeypatch.setattr(relay_fleet, "partial", lambda *parts: sums.append(parts[0]) or partial(*parts))
    until(lambda: shared_ray.free_cpus() == 3, "the last run's actors to end")
    islands.run(config, backend="ray", workers=3, epochs=25, out=tmp_path / "run")
    assert relay_fleet._sum_and_keep in sums
    assert_undisturbed(tmp_path / "run", config)
