"""Ray's own ways to use a cluster: from its tasks and actors, as a job, and through Ray Client."""

import json
import sys

import pytest

import islands
from islands.running.storage.checkpoint import read_checkpoint
from tests.network import Network
from tests.processes import ISLANDS, assert_undisturbed, islands_after, write_config

pytestmark = pytest.mark.slow

HEAD = (
    *("ray", "start", "--block", "--head", "--node-ip-address=127.0.0.1", "--disable-usage-stats"),
    f"--object-store-memory={100 << 20}",
)
GCS, CLIENT, DASHBOARD = "127.0.0.1:6379", "ray://127.0.0.1:10001", "http://127.0.0.1:8265"

PRELUDE = """
import sys
import numpy as np
import ray
import islands

PROBLEM = islands.Problem.from_points(np.random.default_rng(1).random((60, 2)))
SHARED = {"islands": [{"population": 8, "count": 2}], "epochs": 3, "seed": 1}
KEYS = SHARED | {"islands": [{"population": 8, "count": 2, "mutation": lambda tour, rng: tour}]}

def solve(shares_memory=False, **options):
    keys = SHARED if shares_memory else KEYS
    result = islands.solve(PROBLEM, wait_for_workers=20, **keys, **options)
    assert result.tour == islands.solve(PROBLEM, backend="local", **keys).tour
    return result.backend, result.config.runtime.workers

ray.init(sys.argv[1])
"""

NESTED = """
task = ray.remote(solve)
assert ray.get([task.remote() for _ in range(4)]) == [("local", 1)] * 4
assert ray.get(task.options(num_cpus=2).remote()) == ("local", 2)
on_ray = [task.remote(shares_memory, backend="ray") for shares_memory in (False, True, False, True)]
assert ray.get(on_ray) == [("ray", 2)] * 4

@ray.remote(num_cpus=2)
class Solver:
    def solve(self, **options):
        return solve(**options)

solver = Solver.remote()
assert ray.get(solver.solve.remote()) == ("local", 2)
assert ray.get(solver.solve.remote(workers=3)) == ("ray", 3)
"""

ADDS_FREE_CPUS = """
from concurrent.futures import ThreadPoolExecutor
from tests.workers.scripts import reach, started
from islands.workers.ray.session import RaySession

def grow():
    with RaySession(None, None) as session:
        backend = started(session, 8)
        reach(backend, [2])
        backend.close()

@ray.remote
def grow_in_a_thread():  # as a search does: a task's main thread would lend its CPU out while it waits
    ThreadPoolExecutor().submit(grow).result()

ray.kill(solver)
ray.get(grow_in_a_thread.remote())
"""

ON_CLIENT = """
assert solve() == solve(shares_memory=True) == ("ray", 2)
assert ray.is_initialized()
"""


@pytest.fixture(scope="module")
def cluster():
    """A head with two CPUs, a dashboard and a server for Ray Client."""
    with Network(has_dashboard=True) as network:
        # Ray's server forks for each client, and gRPC's handling of a fork can kill the child.
        network.env |= {"RAY_AUTH_MODE": "token", "GRPC_ENABLE_FORK_SUPPORT": "0"}
        network.start_node(
            *HEAD, "--num-cpus=2", "--dashboard-host=127.0.0.1", "--ray-client-server-port=10001"
        )
        yield network


def run_script(cluster, tmp_path, script, address):
    with cluster.run(tmp_path / "script", sys.executable, "-c", PRELUDE + script, address) as run:
        assert run.process.wait(240) == 0, run.stderr


def last_line(cluster, tmp_path, address, before="", **env):
    """Run the command, which must fail, after the Python code `before`."""
    command = (*islands_after(f"import sys\n{before}"), "run", write_config(tmp_path, runtime={}))
    with cluster.run(tmp_path / "run", *command, "--address", address, **env) as run:
        run.finish(1)
    return run.stderr.splitlines()[-1]


def test_solve_finishes_inside_tasks_and_an_actor_that_hold_every_cpu(cluster, tmp_path):
    run_script(cluster, tmp_path, NESTED + ADDS_FREE_CPUS, GCS)


def test_a_job_uses_its_cluster_and_does_not_store_the_address(cluster, tmp_path):
    config, out = write_config(tmp_path, runtime={}), tmp_path / "run"
    job = ("ray", "job", "submit", "--", "islands", "run", config, "--epochs", 4, "--out", out)
    with cluster.run(out, *job, RAY_ADDRESS=DASHBOARD) as run:
        assert run.process.wait(240) == 0, run.stdout
    assert f"using the Ray cluster at {GCS}, which RAY_ADDRESS names" in run.stdout
    assert json.loads((out / "result.json").read_text())["backend"] == "ray"
    runtime = read_checkpoint(out, pytest.fail)[0].config["runtime"]
    assert (runtime["backend"], runtime["address"]) == ("auto", None)
    assert_undisturbed(out, config)


def test_solve_works_for_a_caller_on_ray_client(cluster, tmp_path):
    run_script(cluster, tmp_path, ON_CLIENT, CLIENT)


def test_the_commands_take_a_ray_client_address(cluster, tmp_path):
    config, out = write_config(tmp_path, runtime={}), tmp_path / "run"
    options = ("--address", CLIENT, "--epochs", 4, "--json")
    with cluster.run(out, *ISLANDS, "run", config, *options, "--out", out) as run:
        assert run.finish()["backend"] == "ray"
    assert_undisturbed(out, config)
    (tmp_path / "compare.yaml").write_text("problems: [cities.tsp]\nseeds: 1")
    with cluster.run(out, *ISLANDS, "compare", "compare.yaml", *options) as run:
        assert run.finish()["failed"] == 0
    assert "ray backend" in run.stderr


def test_a_missing_ray_client_gives_the_cure(cluster, tmp_path):
    assert "pip install 'ray[client]'" in last_line(cluster, tmp_path, CLIENT, "sys.modules['grpc'] = None")


def test_another_version_of_ray_gives_both_versions_and_the_cure(cluster, tmp_path):
    line = last_line(cluster, tmp_path, GCS, "import ray; ray.__version__ = '2.3.0'")
    assert line.count("Ray: 2.") == 2 and "Ray: 2.3.0" in line and "install the cluster's versions" in line


def test_workers_with_another_version_of_this_package_get_no_work(cluster, tmp_path):
    newer = "import islands; islands.__version__ = '99.0'"
    message = f"has islands {islands.__version__}, and this command has 99.0; install the same version"
    failing_fast = f"{newer}\nfrom islands.params import ray; ray.FAILED_STARTS = 1"
    assert message in last_line(cluster, tmp_path, GCS, failing_fast)
    (tmp_path / "compare.yaml").write_text("problems: [cities.tsp]\nseeds: 1")
    command = (*islands_after(newer), "compare", "compare.yaml", "--address", GCS, "--out", "compared")
    with cluster.run(tmp_path / "compared", *command) as run:
        run.finish(1)
    assert message in run.stderr.splitlines()[-1] and not (run.out / "runs.jsonl").exists()


def test_a_cluster_with_no_token_is_joined_as_the_message_says(tmp_path):
    with Network() as network:
        network.start_node(
            *HEAD, "--num-cpus=1", "--include-dashboard=false", env={"RAY_AUTH_MODE": "disabled"}
        )
        assert "RAY_AUTH_MODE=disabled" in last_line(network, tmp_path, GCS)
        command = (*ISLANDS, "run", "run.yaml", "--address", GCS, "--epochs", 1, "--json")
        with network.run(tmp_path / "run", *command, RAY_AUTH_MODE="disabled") as run:
            assert run.finish()["backend"] == "ray"
