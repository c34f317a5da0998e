"""Ray clusters on this machine. They call out by default, so they run in a network namespace."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from islands.compiled.cache import cache_folder
from tests.processes import ROOT, Running, is_alive, until


def kill_tree(process):
    with suppress(psutil.NoSuchProcess):
        family = [process, *process.children(recursive=True)]
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.kill()
        until(lambda: not any(map(is_alive, family)), "killed processes to end")


def demanded_cpus(address):
    """The CPUs that wait for a node, as an autoscaler reads them. Call it inside the cluster's namespace."""
    from ray._raylet import GcsClient
    from ray.autoscaler.v2.sdk import get_cluster_resource_state

    pending = get_cluster_resource_state(GcsClient(address)).pending_resource_requests
    return sum(each.count * each.request.resources_bundle.get("CPU", 0) for each in pending)


class Network:
    """Loopback and nothing else, with a home folder, a token and Ray's temporary files of its own."""

    def __init__(self, has_dashboard=False):
        self._has_dashboard = has_dashboard

    def __enter__(self):
        user = [] if os.geteuid() == 0 else ["--map-root-user"]
        unshare = ["unshare", "--net", *user]
        if (
            not all(map(shutil.which, ("unshare", "nsenter", "ip")))
            or subprocess.run([*unshare, "true"]).returncode
        ):
            pytest.skip("needs unshare, nsenter and ip, to make a network namespace")
        script = "ip link set lo up && echo up && exec cat"
        self._holder = subprocess.Popen(
            [*unshare, "sh", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert self._holder.stdout.readline() == b"up\n"
        self.pid = self._holder.pid
        self.prefix = ["nsenter", f"--target={self.pid}", "--net"]
        self.prefix += ["--user", "--preserve-credentials"] if user else []
        self.home = Path(tempfile.mkdtemp(prefix="ray-", dir="/tmp"))  # short, for Ray's sockets
        (self.home / "bin").mkdir()
        (self.home / "ray_bootstrap_config.yaml").write_text("{}")  # or Ray asks which cloud it is on
        self.add_command("islands", f'exec {sys.executable} -m islands "$@"')
        (self.home / "python").mkdir()
        if not self._has_dashboard:  # Ray is then as it is without `ray[default]`, and starts far sooner
            for name in ("aiohttp", "opencensus", "opentelemetry", "prometheus_client"):
                (self.home / f"python/{name}.py").write_text("raise ModuleNotFoundError")
        self.env = {
            "HOME": str(self.home),
            "PATH": os.pathsep.join(
                [str(self.home / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
            ),
            "PYTHONPATH": os.pathsep.join([str(self.home / "python"), str(ROOT)]),
            "ISLANDS_CACHE_DIR": str(cache_folder()),
            "RAY_TMPDIR": str(self.home),
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
        }
        return self

    def __exit__(self, *_):
        """Ends every process in the namespace, all of which were started through it."""
        namespace = Path(f"/proc/{self._holder.pid}/ns/net").readlink()
        assert namespace != Path("/proc/self/ns/net").readlink()
        for process in psutil.process_iter():
            with suppress(OSError):
                if Path(f"/proc/{process.pid}/ns/net").readlink() == namespace:
                    kill_tree(process)
        self._holder.communicate()
        shutil.rmtree(self.home, ignore_errors=True)

    def add_command(self, name, script):
        (path := self.home / "bin" / name).write_text(f"#!/usr/bin/env bash\n{script}\n")
        path.chmod(0o755)

    def run(self, out, *command, **env):
        return Running(out, *self.prefix, *command, env=self.env | env)

    def start_node(self, *command, env=None):
        """Returns once Ray says that the node is up."""
        log = self.home / f"node-{secrets.token_hex(4)}.log"
        with log.open("w") as output:
            node = psutil.Popen(
                [*self.prefix, *map(str, command)],
                env=os.environ | self.env | {"PYTHONUNBUFFERED": "1"} | (env or {}),
                cwd=self.home,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        until(lambda: node.poll() is not None or "Ray runtime started" in log.read_text(), "a node to start")
        assert not node.poll(), log.read_text()
        return node
