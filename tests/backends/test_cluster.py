"""A cluster of several nodes, started by the script for starting one by hand."""

import os
import signal
import subprocess
import sys
import time

import pytest

from tests.network import Network, kill_tree
from tests.processes import (
    ISLANDS,
    ROOT,
    Running,
    actors_under,
    assert_undisturbed,
    is_alive,
    until,
    write_config,
)

pytestmark = pytest.mark.slow

START_NODE = ROOT / "deploy/start-node.sh"
SMALL = ("--object-store-memory", 100 << 20)
ADDRESS = ("--address", "127.0.0.1:6379")

IMPATIENT = """
from islands.backends.ray import actor_pool
from islands.cli import main

actor_pool.NO_CPU_SECONDS = 3
main()
"""


@pytest.fixture(scope="module")
def cluster():
    """A head with no CPU. Its token is in a file that the script made."""
    with Network() as network:
        del network.env["RAY_AUTH_TOKEN"]
        network.head = network.start_node(START_NODE, "head", "127.0.0.1", "--num-cpus=0", *SMALL)
        yield network


def on(cluster, out, *command, **env):
    return Running(out, *cluster.prefix, *command, env=cluster.env | env)


def test_a_cluster_with_no_free_cpu_gives_a_message(cluster, tmp_path):
    with on(
        cluster,
        tmp_path / "run",
        sys.executable,
        "-c",
        IMPATIENT,
        "run",
        write_config(tmp_path),
        *ADDRESS,
        "--backend",
        "ray",
    ) as run:
        run.finish(1)
    assert "no free CPU" in run.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("address", "token", "code", "message"),
    [
        ("127.0.0.1:9", {}, 1, "cannot reach a Ray cluster at 127.0.0.1:9"),
        ("somewhere", {}, 2, "HOST:PORT"),
        ("127.0.0.1:6379", {"RAY_AUTH_TOKEN": "0" * 64}, 1, "token"),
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
    with on(cluster, tmp_path / "run", *command, **token) as run:
        run.finish(code)
    assert message in run.stderr.splitlines()[-1]
    assert not run.out.exists()


def test_nodes_that_come_and_go_change_nothing(cluster, tmp_path):
    def add_node():
        return cluster.start_node(START_NODE, "worker", "127.0.0.1", "--num-cpus=1", *SMALL)

    config, out, first = write_config(tmp_path), tmp_path / "run", add_node()
    command = (
        *ISLANDS,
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
    with on(cluster, out, *command) as run:
        run.reach(3)
        second = add_node()
        run.log("now on 2")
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
def test_a_node_that_is_cut_off_changes_nothing(tmp_path):
    def ip(network, *commands):
        for command in commands:
            subprocess.run([*network.prefix, "ip", *command.split()], check=True)

    config, out, head_ip = write_config(tmp_path, runtime={}), tmp_path / "run", "192.0.2.1"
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
        with on(head, out, *command) as run:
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
