"""A cluster of several nodes, started by the script for starting one by hand."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.network import Network, kill_tree
from tests.processes import (
    ISLANDS,
    ROOT,
    UNHURRIED,
    actors_under,
    assert_undisturbed,
    is_alive,
    islands_after,
    until,
    write_config,
    write_large_config,
)
from tests.project.blocks import run_blocks

pytestmark = pytest.mark.slow

START_NODE = ROOT / "deploy/start-node.sh"
SMALL = ("--object-store-memory", 100 << 20)
ADDRESS = ("--address", "127.0.0.1:6379")

DEMAND = """
import sys
from tests.network import demanded_cpus
from tests.processes import until

until(lambda: demanded_cpus("127.0.0.1:6379") == int(sys.argv[1]), "the demand", seconds=60)
"""

EXPERIMENT = "problems: [{generate: uniform, size: 30}]\nseeds: 5\nstop: {epochs: 2}\n"


@pytest.fixture(scope="module")
def cluster():
    """A head with no CPU. Its token is in a file that the script made."""
    with Network() as network:
        del network.env["RAY_AUTH_TOKEN"]
        network.head = network.start_node(START_NODE, "head", "127.0.0.1", "--num-cpus=0", *SMALL)
        yield network


def add_node(cluster):
    return cluster.start_node(START_NODE, "worker", "127.0.0.1", "--num-cpus=1", *SMALL)


def stop_node(node):
    """Stop it politely, so that the head knows at once."""
    node.terminate()
    node.wait(60)


def await_demand(cluster, cpus):
    command = [*cluster.prefix, sys.executable, "-c", DEMAND, str(cpus)]
    subprocess.run(command, env=os.environ | cluster.env | {"RAY_AUTH_MODE": "token"}, check=True)


@pytest.mark.parametrize("command", ["run", "compare"])
def test_the_wait_for_a_free_cpu_ends_with_a_message(cluster, tmp_path, command):
    (tmp_path / "compare.yaml").write_text(EXPERIMENT)
    write_config(tmp_path, runtime={})
    options = (*ADDRESS, "--wait-for-workers", "1s")
    with cluster.run(tmp_path / "run", *ISLANDS, command, f"{command}.yaml", *options) as run:
        run.finish(1)
    assert "waiting for a free CPU on the Ray cluster, for up to 1 s" in run.stderr
    assert re.search("no free CPU .* --wait-for-workers", run.stderr.splitlines()[-1])


def test_a_waiting_run_states_its_demand_and_obeys_ctrl_c_and_its_time_limit(cluster, tmp_path):
    command = (*ISLANDS, "run", write_config(tmp_path, runtime={}), *ADDRESS, "--json")
    with cluster.run(tmp_path / "run", *command, "--workers", 3) as run:
        run.log("waiting for a free CPU")
        await_demand(cluster, 3)
        run.process.send_signal(signal.SIGINT)
        assert run.finish(130)["stop_reason"] == "interrupted"
    await_demand(cluster, 0)
    with cluster.run(tmp_path / "run", *command, "--time-limit", 3) as run:
        assert run.finish()["stop_reason"] == "time_limit"


def test_an_experiment_waits_for_a_node_on_which_the_tutorial_then_works_in_private(cluster, tmp_path):
    (tmp_path / "compare.yaml").write_text(EXPERIMENT)
    command = (*ISLANDS, "compare", "compare.yaml", "--json")
    with cluster.run(tmp_path / "run", *command, RAY_ADDRESS=ADDRESS[1]) as run:
        run.log("waiting for a free CPU")
        await_demand(cluster, 5)
        node = add_node(cluster)
        summary = run.finish()
    assert (summary["planned"], summary["failed"]) == (5, 0)
    assert "ray backend" in run.stderr and "RAY_ADDRESS" in run.stderr

    environment = cluster.env | {"RAY_ADDRESS": ADDRESS[1]}
    page = ROOT / "docs" / "tutorials" / "long-job.md"
    run_blocks(page, tmp_path, Path(sys.executable).parent, cluster.prefix, **environment)
    stop_node(node)
    assert "RAY_ADDRESS" in (tmp_path / "job.log").read_text()
    assert '"stop_reason": "time_limit"' in (tmp_path / "job" / "result.json").read_text()
    logs = list(cluster.home.glob("ray/session_latest/logs/worker*.out"))  # what the user's code prints
    assert logs and not any(log.stat().st_mode & 0o077 for log in logs)


@pytest.mark.parametrize(
    ("address", "token", "code", "message"),
    [
        ("127.0.0.1:9", {}, 1, "cannot reach a Ray cluster at 127.0.0.1:9"),
        ("somewhere", {}, 2, "HOST:PORT"),
        ("http://127.0.0.1:8265", {}, 2, "ray job submit"),
        ("ray://127.0.0.1:9", {}, 1, "cannot reach a Ray cluster at ray://127.0.0.1:9"),
        ("127.0.0.1:6379", {"RAY_AUTH_TOKEN": "0" * 64}, 1, "token in RAY_AUTH_TOKEN"),
    ],
)
def test_a_cluster_that_cannot_be_used_gives_a_message(cluster, tmp_path, address, token, code, message):
    command = (
        *ISLANDS,
        "run",
        write_config(tmp_path),
        "--backend",
        "ray",
        "--address",
        address,
        "--out",
        "run",
    )
    with cluster.run(tmp_path / "run", *command, **token) as run:
        run.finish(code)
    assert message in run.stderr.splitlines()[-1]
    assert not run.out.exists()


def test_a_run_that_starts_with_no_worker_uses_each_node_that_comes_and_outlives_one(cluster, tmp_path):
    config, out = write_config(tmp_path), tmp_path / "run"
    command = (
        *islands_after(UNHURRIED),
        "run",
        config,
        *ADDRESS,
        "--backend",
        "auto",
        "--epochs",
        10**6,
        "--out",
        out,
        "--json",
    )
    with cluster.run(out, *command) as run:
        run.log("waiting for a free CPU")
        await_demand(cluster, 1)
        first = add_node(cluster)
        run.reach(3)
        second = add_node(cluster)
        run.log("now on 2 cores")
        assert len(actors_under(first)) == len(actors_under(second)) == 1
        run.reach(run.epochs + 3)
        kill_tree(first)
        run.log("lost a worker")
        run.reach(run.epochs + 3)
        run.process.send_signal(signal.SIGTERM)
        assert run.finish(143)["backend"] == "ray"
    until(lambda: not actors_under(second), "the actor to be let go")
    assert is_alive(cluster.head) and is_alive(second)
    kill_tree(second)
    assert_undisturbed(out, config)


@pytest.mark.skipif(
    not os.environ.get("PARTITION_TRIAL"), reason="set PARTITION_TRIAL=1, as root; it takes minutes"
)
@pytest.mark.parametrize("write", [write_config, write_large_config])
def test_a_node_that_is_cut_off_changes_nothing(tmp_path, write):
    def ip(network, *commands):
        for command in commands:
            subprocess.run([*network.prefix, "ip", *command.split()], check=True)

    config, out, head_ip = write(tmp_path, runtime={}), tmp_path / "run", "192.0.2.1"
    with Network() as head, Network() as first, Network() as second:
        ip(
            head,
            "link add hub type bridge",
            f"address add {head_ip}/24 dev hub",
            "link set hub up",
        )
        head.start_node(START_NODE, "head", head_ip, "--num-cpus=0", *SMALL)
        for host, worker in enumerate((first, second), 2):
            ip(head, f"link add cable{host} type veth peer name eth0 netns {worker.pid}")
            ip(head, f"link set cable{host} master hub up")
            ip(worker, f"address add 192.0.2.{host}/24 dev eth0", "link set eth0 up")
            token = {"RAY_AUTH_TOKEN": head.env["RAY_AUTH_TOKEN"]}
            worker.start_node(START_NODE, "worker", head_ip, "--num-cpus=1", *SMALL, env=token)
        command = (
            *ISLANDS,
            "run",
            config,
            "--address",
            f"{head_ip}:6379",
            "--epochs",
            10**6,
            "--out",
            out,
            "--json",
        )
        with head.run(out, *command) as run:
            run.reach(50)
            ip(head, "link set cable2 nomaster")  # packets vanish, and no connection is closed
            cut_at = time.monotonic()
            run.log("lost a worker")
            print(f"noticed after {time.monotonic() - cut_at:.0f} s")
            run.reach(run.epochs + 50)
            print(f"going again after {time.monotonic() - cut_at:.0f} s")
            run.process.terminate()
            run.finish(143)
    print(run.stderr)
    assert_undisturbed(out, config)
