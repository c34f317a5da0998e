"""Finds the Ray cluster that a run goes on, if any."""

import os
from dataclasses import dataclass

from islands.planning.config.schema import RuntimeConfig
from islands.workers.machine import caller_runs_ray, callers_cpus


@dataclass(frozen=True)
class Cluster:
    address: str | None  # `None` for a Ray that the caller is connected to already
    note: str  # which it is and why, for the log


def cluster_for(runtime: RuntimeConfig) -> Cluster | None:
    if runtime.backend == "local":
        return None
    if caller_runs_ray():
        held = callers_cpus()
        if held and runtime.backend == "auto" and not runtime.address and (runtime.workers or 1) <= held:
            return None  # threads make the best use of the CPUs that a task or an actor holds
        return Cluster(None, "using the Ray that this program is connected to")
    named = os.environ.get("RAY_ADDRESS", "")
    # For Ray, `local` is a new one, and the variable says what `auto` is.
    if runtime.address in (None, "auto") and named not in ("", "local") and not _is_dashboard(named):
        return Cluster(named, f"using the Ray cluster at {named}, which RAY_ADDRESS names")
    if runtime.address:
        return Cluster(runtime.address, f"using the Ray cluster at {runtime.address}, as asked")
    return None


def why_no_cluster(runtime: RuntimeConfig) -> str | None:
    """Return a line for the log if a run stays off a cluster that the user may expect it on."""
    if runtime.backend == "local" or cluster_for(runtime):
        return None
    if callers_cpus():
        return "using the CPUs that this Ray task or actor holds; `backend: ray` would add the cluster's"
    if _is_dashboard(os.environ.get("RAY_ADDRESS", "")):
        return "running on this machine, as RAY_ADDRESS names a dashboard, which only `ray job submit` uses"
    return None


def _is_dashboard(address: str) -> bool:
    return address.startswith(("http://", "https://"))
