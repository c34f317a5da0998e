from functools import partial

import pytest

import islands
from islands.archipelago import summing
from islands.backends.ray import actor_pool
from islands.backends.ray.session import RaySession
from islands.backends.remote_ref import RemoteRef
from tests.processes import assert_undisturbed, until, write_config


@pytest.fixture(scope="module")
def shared_ray():
    with RaySession(None, 3) as session:
        yield session


@pytest.mark.slow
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
    monkeypatch.setattr(summing, "FAN_IN", 2)
    monkeypatch.setattr(actor_pool, "STRAGGLER_SECONDS", 120)
    monkeypatch.setattr(summing, "partial", lambda *parts: sums.append(parts[-1]) or partial(*parts))
    until(lambda: shared_ray.free_cpus() == 3, "the last run's actors to end")
    islands.run(config, backend="ray", workers=3, epochs=25, out=tmp_path / "run")
    assert RemoteRef in sums  # a sum that is to be summed again
    assert_undisturbed(tmp_path / "run", config)
