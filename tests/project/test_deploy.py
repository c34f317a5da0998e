"""The files of deploy/: checked against their schemas, and their own commands run on this machine."""

import importlib.util
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement

import islands
from islands.formats.generate import generate
from tests.network import Network
from tests.processes import ROOT, Running, assert_undisturbed, write_config

pytestmark = pytest.mark.slow

DEPLOY = ROOT / "deploy"
VOLUME, CONFIG_MAP, RAY_JOB = yaml.safe_load_all((DEPLOY / "rayjob.yaml").read_text())
LAUNCHER = yaml.safe_load((DEPLOY / "ray-cluster.yaml").read_text())
SMALL = f"--num-cpus=1 --object-store-memory={100 << 20}"
HEAD_IP = "192.0.2.7"
# As at a site that has turned exporting off.
SRUN = f"""
[[ " $* " == *" --export=ALL "* ]] || unset RAY_AUTH_TOKEN
while [[ $1 == --* ]]; do [[ $1 == --nodelist=* ]] && export NODE=${{1#*=}}; shift; done
[[ $1 == getent ]] && exec "$@"
# Slurm ends every process of a step, and Ray's polite stop would take many seconds.
setsid "$@" {SMALL} &
trap "kill -KILL -- -$!" TERM
wait
"""


def strict(schema):
    """Kubernetes drops unknown keys silently, so refuse them here."""
    if isinstance(schema, dict):
        closed = (
            {"additionalProperties": False}
            if schema.get("type") == "object" and "properties" in schema
            else {}
        )
        return closed | {key: strict(value) for key, value in schema.items()}
    return schema


def test_the_ray_job_fits_kuberays_schema():
    folder = Path(
        os.environ.get("SCHEMAS_DIR") or Path(os.environ.get("TSPLIB_DIR", "unset")).parent / "schemas"
    )
    if not (path := folder / "kuberay-1.7.0-rayjob.json").exists():
        pytest.skip(f"set SCHEMAS_DIR to a folder with {path.name}")
    jsonschema.validate(RAY_JOB["spec"], strict(json.loads(path.read_text())["properties"]["spec"]))


def test_the_ray_job_grows_from_no_worker_to_what_its_run_asks_for():
    cluster = RAY_JOB["spec"]["rayClusterSpec"]
    [group] = cluster["workerGroupSpecs"]
    pod = group["template"]["spec"]
    cpus = group["maxReplicas"] * int(pod["containers"][0]["resources"]["limits"]["cpu"])
    assert cluster["enableInTreeAutoscaling"] and group["minReplicas"] == 0
    assert yaml.safe_load(CONFIG_MAP["data"]["run.yaml"])["runtime"]["workers"] == cpus
    assert pod["tolerations"] and "tolerations" not in cluster["headGroupSpec"]["template"]["spec"]


def test_the_launcher_file_fits_rays_schema():
    assert LAUNCHER["auth"]["ssh_private_key"]
    schema = Path(importlib.util.find_spec("ray").origin).parent / "autoscaler/ray-schema.json"
    jsonschema.validate(LAUNCHER, json.loads(schema.read_text()))


def test_the_scripts_pass_shellcheck():
    shellcheck = shutil.which(
        "shellcheck", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    )
    subprocess.run([shellcheck, *DEPLOY.glob("*.sh")], check=True)


def test_every_file_has_the_token_on_opens_no_port_and_names_this_ray():
    texts = {path.name: path.read_text() for path in DEPLOY.iterdir()}
    for name, text in texts.items():
        assert re.search(r"RAY_AUTH_MODE=token|mode: token", text), name
        assert not re.search(r"EXPOSE|NodePort|LoadBalancer|hostPort|hostNetwork|0\.0\.0\.0", text), name
    [version] = set(re.findall(r'(?:\]==|rayVersion: ")(\d+\.\d+)', "".join(texts.values())))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    [allowed] = [each.specifier for each in map(Requirement, project["dependencies"]) if each.name == "ray"]
    assert version in allowed
    assert re.search(r"USER 1000.*RUN islands warmup", texts["Dockerfile"], re.DOTALL)


def test_the_image_is_that_of_this_version():
    texts = "".join(path.read_text() for path in DEPLOY.iterdir())
    assert re.findall(r"tsp-islands:(\S+)", texts) == [islands.__version__] * 3


def test_slurm_is_asked_for_all_of_each_nodes_memory():
    lines = (DEPLOY / "slurm.sh").read_text().partition("\nset ")[0].splitlines()
    assert {"#SBATCH --exclusive", "#SBATCH --mem=0"} <= set(lines)


def test_the_ray_job_needs_its_input_and_resumes_on_a_retry_on_the_launchers_cluster(tmp_path):
    def here(text):
        return text.replace("/data/", f"{tmp_path}/").replace("/config/", f"{tmp_path}/")

    (tmp_path / "run.yaml").write_text(here(CONFIG_MAP["data"]["run.yaml"]))
    entrypoint = shlex.split(here(RAY_JOB["spec"]["entrypoint"]))
    with Network() as network:
        with Running(tmp_path / "run", *network.prefix, *entrypoint, env=network.env) as run:
            run.finish(2)
        assert "cities.tsp: no such file" in run.stderr
        generate("uniform", 300, 1, tmp_path / "cities.tsp")
        (network.home / "islands-env").symlink_to(Path(sys.executable).parent.parent)
        # The launcher's own part, reaching the other machines by SSH, is left out.
        head = LAUNCHER["head_start_ray_commands"][0].partition("--autoscaling-config")[0]
        for command in (f"{head} --node-ip-address=127.0.0.1", LAUNCHER["worker_start_ray_commands"][0]):
            network.start_node("bash", "-c", f"{command} {SMALL} --block", env={"RAY_HEAD_IP": "127.0.0.1"})
        epochs = 0
        for attempt in range(2):
            with Running(tmp_path / "run", *network.prefix, *entrypoint, env=network.env) as run:
                run.reach(epochs + 3)
                run.process.terminate()
                run.process.wait()
            assert (run.process.returncode, "resuming" in run.stderr) == (143, attempt > 0)
            assert "backend ray" in run.stderr
            epochs = run.epochs


def test_the_slurm_script_requeues_itself_and_resumes(tmp_path):
    config, out = write_config(tmp_path, runtime={}), tmp_path / "run"
    with Network() as network:
        # Stand-ins for Slurm, with two nodes that are both this machine, and resolve names as Debian does.
        subprocess.run([*network.prefix, "ip", "address", "add", f"{HEAD_IP}/24", "dev", "lo"], check=True)
        network.add_command("srun", SRUN)
        network.add_command(
            "scontrol", 'if [[ $1 == show ]]; then tr , "\\n" <<<"$3"; else echo "$@" >&2; fi'
        )
        network.add_command("getent", f'[[ ${{NODE:-first}} == "$2" ]] && echo 127.0.1.1 || echo {HEAD_IP}')
        job = {
            "SLURM_JOB_ID": "7",
            "SLURM_SUBMIT_DIR": str(ROOT),
            "SLURM_JOB_NODELIST": "first,second",
        }
        script = (*network.prefix, DEPLOY / "slurm.sh", config, out)
        with Running(out, *script, "--epochs", 10**6, env=network.env | job) as run:
            run.reach(3)
            run.process.send_signal(signal.SIGUSR1)
            assert run.process.wait(120) == 143
        assert "workers 2" in run.stderr and "requeue 7" in run.stderr
        assert f"cluster at {HEAD_IP}:6379" in run.stderr
        job["SLURM_JOB_NODELIST"] = "first"
        with Running(out, *script, "--epochs", run.epochs + 3, env=network.env | job) as run:
            assert run.process.wait(240) == 0, run.stderr
        assert "resuming" in run.stderr and "requeue 7" not in run.stderr
    assert_undisturbed(out, config)
