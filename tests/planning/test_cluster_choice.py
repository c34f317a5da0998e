import pytest

from islands.planning.cluster import cluster_for, why_no_cluster
from islands.planning.config.schema import RuntimeConfig


@pytest.mark.parametrize(
    ("variable", "runtime", "address"),
    [
        ("", {}, None),
        ("head:6379", {}, "head:6379"),
        ("head:6379", {"backend": "ray"}, "head:6379"),
        ("head:6379", {"backend": "local"}, None),
        ("head:6379", {"address": "other:6379"}, "other:6379"),
        ("head:6379", {"address": "auto"}, "head:6379"),
        ("auto", {}, "auto"),
        ("local", {"backend": "ray"}, None),
        ("ray://head:10001", {}, "ray://head:10001"),
        ("http://head:8265", {}, None),
        ("https://head", {"address": "auto"}, "auto"),
    ],
)
def test_ray_address_counts_as_an_address(monkeypatch, variable, runtime, address):
    monkeypatch.setenv("RAY_ADDRESS", variable)
    cluster = cluster_for(RuntimeConfig(**runtime))
    assert (cluster and cluster.address) == address
    assert not cluster or ("RAY_ADDRESS" in cluster.note) == (address == variable)


def test_the_log_says_why_a_dashboards_address_is_not_used(monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", "http://head:8265")
    assert "ray job submit" in why_no_cluster(RuntimeConfig())
    assert why_no_cluster(RuntimeConfig(backend="local")) is None
