"""Cooled islands on real Ray, which must end as they do on threads."""

import signal

import psutil
import pytest

from tests.network import Network, kill_tree
from tests.processes import ISLANDS, ROOT, Running, actors_under, assert_undisturbed, write_large_config

pytestmark = pytest.mark.slow

ENDLESS = ("--epochs", 10**6, "--out", "run", "--json")


@pytest.fixture
def config(tmp_path):
    return write_large_config(tmp_path, runtime={})


def test_one_actor_has_all_the_workers_of_a_machine_and_is_replaced_when_it_dies(tmp_path, config):
    with Running(
        tmp_path / "run", *ISLANDS, "run", config, "--backend", "ray", "--workers", 5, *ENDLESS
    ) as run:
        run.reach(5)
        [actor] = actors_under(run.process)
        psutil.Process.kill(actor)
        run.log("lost a worker")
        run.reach(run.epochs + 10)
        run.process.send_signal(signal.SIGTERM)
        assert run.finish(143)["backend"] == "ray"
    assert '"workers":5,' in (run.out / "progress.jsonl").read_text().splitlines()[-1]
    assert_undisturbed(run.out, config)


def test_nodes_that_come_and_go_change_nothing(tmp_path, config):
    with Network() as network:

        def start(role, cpus):
            options = f"--num-cpus={cpus}", "--object-store-memory", 100 << 20
            return network.start_node(ROOT / "deploy/start-node.sh", role, "127.0.0.1", *options)

        start("head", 1)
        first = start("worker", 3)
        command = (*network.prefix, *ISLANDS, "run", config, "--address", "127.0.0.1:6379", *ENDLESS)
        with Running(tmp_path / "run", *command, env=network.env) as run:
            run.reach(3)
            second = start("worker", 2)
            run.log("now on 6")
            assert len(actors_under(first)) == len(actors_under(second)) == 1
            run.reach(run.epochs + 10)
            kill_tree(first)
            run.log("lost a worker")
            run.reach(run.epochs + 10)
            run.process.send_signal(signal.SIGTERM)
            run.finish(143)
    assert_undisturbed(run.out, config)
