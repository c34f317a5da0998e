"""A private Ray."""

import ipaddress
import os
import re
import shutil
import signal
import stat
import sys
from pathlib import Path

import psutil
import pytest

import islands
from tests.network import Network
from tests.processes import (
    ISLANDS,
    UNHURRIED,
    Running,
    actors_under,
    assert_undisturbed,
    is_alive,
    islands_after,
    until,
    write_config,
)

pytestmark = pytest.mark.slow

ON_RAY = ("--backend", "ray", "--workers", 2, "--json", "--out", "run")
ALONE = ("--workers", 1)
ENDLESS = ("--epochs", 10**6)

IMPATIENT = """
from islands.workers.ray import watchdog

watchdog.SILENT_SECONDS, watchdog.NO_REPLY_SECONDS, watchdog.HEARTBEAT_SECONDS = 3, 4.5, 0.25
"""

FAULTY = """
import os, pathlib, time

def cost(order):
    for fault in ("sleep", "spin", "exit", "raise"):
        if os.path.exists(path := f"{FOLDER}/{fault}") and os.getpid() != DRIVER:
            if fault == "exit":
                os._exit(1)
            if fault == "raise":
                raise ValueError("worn out")
            try:
                os.unlink(path)
            except FileNotFoundError:
                continue
            while True:
                time.sleep(10**6 if fault == "sleep" else 0.001)
    return sum(abs(place - 7 * job % 30) for place, job in enumerate(order))

FOLDER, DRIVER = os.path.dirname(__file__), os.getpid()
"""

FROM_PYTHON = """
import logging, os, signal, subprocess, sys, threading, time
import psutil
import islands
from islands.workers.ray.session import RaySession

def state():
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    root = logging.getLogger()
    hooks = logging.getLogRecordFactory(), sys.excepthook
    return dict(os.environ), handlers, root.level, list(root.handlers), hooks

def terminate_a_child():
    child = subprocess.Popen(["sleep", "5"])
    child.terminate()
    assert child.wait() == -signal.SIGTERM
    return True

def cost(order):
    if os.getpid() not in checked:
        checked.append(terminate_a_child() and os.getpid())
    return sum(place * job for place, job in enumerate(order.tolist()))

def drop(handles):
    while handles:
        handles.pop()
        time.sleep(0.0001)

checked, problem = [], islands.Problem.from_objective(cost, 20)
local = islands.solve(problem, backend="local", workers=1, epochs=3, seed=1)
before = state()
private = islands.solve(problem, backend="ray", workers=1, epochs=3, seed=1)
assert state() == before
assert not psutil.Process().children()
assert (private.backend, private.tour) == ("ray", local.tour)

with RaySession(None, 2) as mine:
    import ray
    session = ray.get_runtime_context().get_job_id(), psutil.Process().children()
    assert islands.solve(problem, workers=1, epochs=3, seed=1).tour == local.tour
    assert (ray.get_runtime_context().get_job_id(), psutil.Process().children()) == session
    assert mine.get(mine.submit(terminate_a_child, cpus=2))  # its actors are gone
    # Handles that are freed while Ray shuts down must not end the process.
    dropping = threading.Thread(target=drop, args=[[mine.put(0) for _ in range(10_000)]])
    dropping.start()
dropping.join()
print("true")
"""


def stop(run, number=signal.SIGINT, send=os.killpg):
    """Signal the whole group, as a terminal does, and see that nothing is left."""
    family = run.process.children(recursive=True)
    send(run.process.pid, number)
    result = run.finish(128 + number)
    assert family and not [process for process in family if is_alive(process)]
    return result


@pytest.fixture
def faulty(tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    return write_config(tmp_path, problem={"objective": "faulty:cost", "size": 30}, islands=[], migration={})


def test_five_islands_on_one_worker_stay_on_loopback_and_give_the_local_tour(tmp_path):
    if not shutil.which("strace"):
        pytest.skip("needs strace")
    config, out, trace = write_config(tmp_path), tmp_path / "run", tmp_path / "trace"
    strace = (
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-e",
        "trace=bind,connect,sendto",
        "-s",
        40,
        "-o",
        trace,
    )
    with Network() as network:
        # A way out, which leads nowhere, for Ray to be tempted by.
        lure = 'ip address add 192.0.2.7/24 dev lo && ip route add default dev lo src 192.0.2.7; exec "$@"'
        command = (*ISLANDS, "run", config, *ON_RAY, *ALONE, "--epochs", 12)
        with Running(out, *network.prefix, "sh", "-c", lure, "sh", *strace, *command) as run:
            assert run.finish()["backend"] == "ray"  # strace ends only when every process has
    found = re.findall(r'inet_addr\("([^"]+)"\)|AF_INET6, "([^"]+)"', trace.read_text())
    addresses = {ipaddress.ip_address((old or new).removeprefix("::ffff:")) for old, new in found}
    assert addresses
    assert [address for address in addresses if not address.is_loopback] == []
    assert_undisturbed(out, config)


def test_a_killed_and_a_frozen_actor_change_nothing(tmp_path):
    (tmp_path / "own.py").write_text("def turn(tour, rng): return tour[::-1]")  # so each core has an actor
    listed = [{"crossover": "eax-rand", "population": 8, "count": 3, "mutation": "own:turn"}]
    config, out = write_config(tmp_path, islands=listed), tmp_path / "run"
    with Running(out, *islands_after(IMPATIENT + UNHURRIED), "run", config, *ON_RAY, *ENDLESS) as run:
        for fault, message in ((psutil.Process.kill, "process ended"), (psutil.Process.suspend, "it hung")):
            run.wait_for(lambda: len(actors_under(run.process)) >= 2, "two actors")
            run.reach(run.epochs + 5)
            joins = run.stderr.count("now on 2")
            fault(actors_under(run.process)[0])
            run.log(message)
            run.log("now on 2", joins + 1)
        run.reach(run.epochs + 5)
        assert stop(run)["stop_reason"] == "interrupted"
    assert "lost a worker" in (out / "progress.jsonl").read_text()
    assert_undisturbed(out, config)


def test_sigterm_to_the_group_saves_without_the_actors(tmp_path):
    config, out = write_config(tmp_path), tmp_path / "run"
    islands.run(config, epochs=3, out=out)
    with Running(out, *ISLANDS, "resume", out, *ON_RAY[:-2], *ENDLESS) as run:
        run.reach(40)
        epochs = stop(run, signal.SIGTERM)["epochs"]
    islands.resume(out, backend="local", epochs=epochs + 20)
    assert_undisturbed(out, config)


def test_a_signal_to_every_process_leaves_ray_up_until_the_driver_has_saved(tmp_path):
    config, out = (
        write_config(tmp_path, restarts={"scales": [1] * 50}),
        tmp_path / "run",
    )  # or they would grow
    with Running(out, *ISLANDS, "run", config, *ON_RAY, *ALONE, *ENDLESS) as run:
        run.reach(5)
        services = [each for each in run.process.children() if each.name() in ("raylet", "gcs_server")]
        assert len(services) == 2
        for times, number in enumerate((signal.SIGTERM, signal.SIGHUP), 1):
            for process in (*services, *actors_under(run.process)):
                process.send_signal(number)
            run.log("lost a worker", times)
            run.reach(run.epochs + 100)
            assert all(map(is_alive, services))
        # Without its actors the run would end at its last snapshot, which may be older than its best tour.
        assert stop(run, signal.SIGHUP, os.kill)["stop_reason"] == "interrupted"
    assert_undisturbed(out, config)


def test_a_private_ray_is_private_imports_no_stray_module_and_ends_with_a_killed_driver(tmp_path):
    config, out = write_config(tmp_path), tmp_path / "run"
    (tmp_path / "numba.py").write_text("raise SystemExit('a module in the current folder was imported')")
    with Running(out, sys.executable, "-P", *ISLANDS[1:], "run", config, *ON_RAY, *ALONE, *ENDLESS) as run:
        run.reach(2)
        family = run.process.children(recursive=True)
        assert "sh" not in [child.name() for child in run.process.children()]  # Windows has none
        folder = re.search(
            r"/[^= ]*/islands-\w+", " ".join(word for each in family for word in each.cmdline())
        )
        assert list(Path(folder[0]).rglob("worker*.out"))  # what the user's code prints
        assert stat.S_IMODE(Path(folder[0]).stat().st_mode) == 0o700
        run.process.kill()
        until(lambda: not any(map(is_alive, family)), "Ray to end")
    assert not Path(folder[0]).exists()


def test_an_objective_that_hangs_is_tried_again_and_one_that_fails_is_not(tmp_path, faulty):
    command = (*islands_after(IMPATIENT), "run", faulty, *ON_RAY, *ENDLESS)
    with Running(tmp_path / "run", *command) as run:
        for fault, message in (("spin", "no reply"), ("sleep", "no sign of life")):
            run.reach(run.epochs + 4)
            (tmp_path / fault).touch()
            run.log(message)
        run.reach(run.epochs + 2)
        family = run.process.children(recursive=True)
        (tmp_path / "raise").touch()
        run.finish(1)
    assert not any(map(is_alive, family))
    assert re.search(
        r"worn out \(at .*faulty.py, line \d+, in cost\) for the sequence \[\d+, ",
        run.stderr.splitlines()[-1],
    )
    assert (tmp_path / "run/best.tour").exists()


@pytest.mark.filterwarnings("ignore:.*the objective has changed")  # it reads its driver's process id
def test_the_same_fault_again_and_again_ends_with_a_checkpoint_and_the_cause(tmp_path, faulty):
    with Running(tmp_path / "run", *ISLANDS, "run", faulty, *ON_RAY, *ALONE, *ENDLESS) as run:
        run.reach(3)
        (tmp_path / "exit").touch()
        run.finish(1)
    assert re.search("gave up on epoch .* its process ended", run.stderr.splitlines()[-1])
    assert islands.resume(tmp_path / "run", backend="local", epochs=run.epochs + 1).stop_reason == "epochs"


def test_a_kill_by_rays_memory_monitor_is_named(tmp_path):
    threshold = {"RAY_memory_usage_threshold": "0.001"}
    with Running(
        tmp_path / "run", *ISLANDS, "run", write_config(tmp_path), *ON_RAY, *ALONE, *ENDLESS, env=threshold
    ) as run:
        run.finish(1)
    assert re.search(
        "Ray's memory monitor killed it.*RAY_memory_usage_threshold", run.stderr.splitlines()[-1]
    )


def test_a_time_limit_shorter_than_the_start_of_ray_still_gives_a_tour(tmp_path):
    with Running(
        tmp_path / "run", *ISLANDS, "run", write_config(tmp_path), *ON_RAY, "--time-limit", 2
    ) as run:
        result = run.finish()
    assert (result["stop_reason"], len(set(result["tour"]))) == ("time_limit", 400)


def test_the_library_is_silent_leaves_no_trace_blocks_no_signal_and_uses_the_callers_ray(tmp_path):
    with Running(tmp_path / "script", sys.executable, "-c", FROM_PYTHON) as run:
        assert run.finish() is True
    assert run.stderr == ""
