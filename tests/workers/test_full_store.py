"""A private Ray in a container with a small /dev/shm and little room in its temporary folder."""

import subprocess

import numpy as np
import pytest

from tests.network import Network
from tests.processes import assert_undisturbed, islands_after, write_config

pytestmark = pytest.mark.slow

MOUNTS = 'mount -t tmpfs -o size=64m none /dev/shm && mount -t tmpfs -o size=4m none "$TMPDIR" && exec "$@"'
RAY_ALWAYS_PAYS = "from islands.params import planning; planning.RAY_WORTHY_SECONDS = 0"
NO_ROOM = "Ray's object store has no room"


@pytest.fixture
def cramped(tmp_path):
    """Runs the command. `large.npy` is a problem that does not fit in the store."""
    np.save(tmp_path / "large.npy", np.random.default_rng(1).integers(1, 10**6, (1100, 1100)))
    with Network() as network:
        (folder := network.home / "t").mkdir()
        if subprocess.run([*network.prefix, "unshare", "--mount", "true"]).returncode:
            pytest.skip("needs to make a mount namespace")
        command = ("unshare", "--mount", "sh", "-c", MOUNTS, "sh", *islands_after(RAY_ALWAYS_PAYS))
        yield lambda *arguments: network.run(tmp_path / "run", *command, *arguments, TMPDIR=str(folder))


def test_auto_goes_on_with_threads_when_the_tours_do_not_fit(cramped, tmp_path):
    island = {"crossover": "eax-single", "population": 700, "local_search": "none"}
    keys = {"method": "population", "islands": [island], "migration": {"interval": 1}, "runtime": {}}
    config = write_config(tmp_path, 3000, **keys)
    with cramped("run", config, "--epochs", 1, "--workers", 2, "--out", "run", "--json") as run:
        assert run.finish()["backend"] == "local"
    assert f"running on threads, since {NO_ROOM}" in run.stderr and "going back to epoch 0" in run.stderr
    assert_undisturbed(run.out, config)


def test_a_run_that_asks_for_ray_names_the_cause(cramped):
    with cramped("solve", "large.npy", "--backend", "ray", "--workers", 1, "--epochs", 2, "--json") as run:
        run.finish(1)
    assert NO_ROOM in (line := run.stderr.splitlines()[-1]) and "/dev/shm" in line


def test_an_experiment_goes_on_with_processes_and_fails_no_run(cramped, tmp_path):
    (tmp_path / "e.yaml").write_text("problems: [large.npy]\nseeds: 1\nstop: {time_limit: 0.1}")
    with cramped("compare", "e.yaml", "--workers", 1, "--json", "--quiet") as run:
        summary = run.finish()
    assert (summary["finished"], summary["failed"]) == (1, 0)
    assert f"running in local processes, since {NO_ROOM}" in run.stderr
