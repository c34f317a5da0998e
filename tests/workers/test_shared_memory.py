"""A search that shares memory gets one actor on a node, with that node's CPUs."""

import hashlib
import sys
import threading

import cloudpickle
import pytest

from islands.workers.protocol import Worker
from islands.workers.ray.worker import RayWorker
from tests.network import Network
from tests.processes import Running, until

BACKEND = """
import os
from islands.workers.ray import placement
from islands.workers.ray.session import RaySession
from tests.workers.scripts import lose, reach, started
from tests.processes import until
"""

PRIVATE = """
with RaySession(None, 3) as session:
    backend = started(session, 3)
    reach(backend, [3])
    lose(backend, lambda worker: os._exit(1))
    reach(backend, [3])
"""

ON_A_CLUSTER = """
import ray
from ray.cluster_utils import Cluster
from tests.network import demanded_cpus

small = {"node_ip_address": "127.0.0.1", "object_store_memory": 100 << 20}
cluster = Cluster(initialize_head=True, head_node_args={"num_cpus": 1, "include_dashboard": False, **small})
ray.init(address=cluster.address, log_to_driver=False)
large = cluster.add_node(num_cpus=3, **small)

@ray.remote(num_cpus=2)
class Other:
    def hello(self):
        pass

with RaySession(None, None) as session:
    until(lambda: session.free_cpus() == 4, "both nodes")
    backend = started(session, 3)
    reach(backend, [3])  # on as few nodes as possible
    backend.close()

    # Another job takes two CPUs just after they were counted, and frees them later.
    until(lambda: session.free_cpus() == 4, "the CPUs to be free")
    counts, count = [session.free_cpus_by_node()], session.free_cpus_by_node
    session.free_cpus_by_node = lambda: counts.pop() if counts else count()
    ray.get((other := Other.remote()).hello.remote())
    placement.SCHEDULE_SECONDS = 4
    backend = started(session, 6, asks_for_all=True)
    reach(backend, [1, 1])
    ray.kill(other)
    reach(backend, [1, 3])

    until(lambda: backend.has_new_workers() or demanded_cpus(cluster.address) == 2, "the demand")
    cluster.add_node(num_cpus=4, **small)
    reach(backend, [1, 2, 3])
    cluster.remove_node(large)
    lose(backend, lambda worker: None)
    reach(backend, [1, 4])
    until(lambda: backend.has_new_workers() or demanded_cpus(cluster.address) == 1, "the new demand")
    backend.close()
    until(lambda: session.free_cpus() == 5 and not demanded_cpus(cluster.address), "all to be let go")
ray.shutdown()
"""


@pytest.mark.slow
def test_a_private_ray_has_one_actor_with_all_the_cores(tmp_path):
    with Running(tmp_path / "script", sys.executable, "-c", BACKEND + PRIVATE) as run:
        run.finish()


@pytest.mark.slow
def test_each_node_gets_one_actor_as_cpus_and_nodes_come_and_go(tmp_path):
    with Network() as network:
        command = (*network.prefix, sys.executable, "-c", BACKEND + ON_A_CLUSTER)
        with Running(tmp_path / "script", *command, env=network.env) as run:
            assert run.process.wait(240) == 0, run.stderr


def wait_for_a_helper(worker):
    leader = threading.current_thread()

    def help_out(_):
        if threading.current_thread() is leader:
            worker.has_helper.wait()
        else:
            worker.has_helper.set()
            worker.may_work.wait()
            while not worker.may_end.is_set():
                hashlib.sha256(bytes(1 << 20))

    worker.team.each(help_out, 2)
    worker.team.close()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a clock for each thread")
def test_the_heartbeat_follows_the_team_of_a_task_that_is_blocked():
    def is_still():
        before = actor.heartbeat()
        hashlib.sha256(bytes(1 << 24))  # other threads' work is no sign of life
        return actor.heartbeat() == before

    actor, events = RayWorker(), {name: threading.Event() for name in ("has_helper", "may_work", "may_end")}
    actor._worker = worker = Worker(None, cores=2)
    vars(worker).update(events)
    task = threading.Thread(
        target=actor.perform, args=[0, 0, 2, cloudpickle.dumps(wait_for_a_helper)], daemon=True
    )
    task.start()
    assert worker.has_helper.wait(60)
    until(is_still, "the heartbeat to stand still")
    before = actor.heartbeat()
    worker.may_work.set()
    until(lambda: actor.heartbeat() > before + 20_000_000, "the helper's work to count")
    worker.may_end.set()
    task.join()
