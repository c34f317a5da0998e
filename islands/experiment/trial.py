"""One run, in a worker process."""

import importlib
import os
import time
from functools import cache
from typing import Any

from islands.compiled.kernel import Kernel
from islands.compiled.warmup import ensure_compiled, kernel_modules
from islands.display import LONGEST_ERROR
from islands.errors import InfeasibleError, InputError, RunError
from islands.experiment.environment import environment
from islands.planning.config.schema import Config
from islands.problem.problem import Problem
from islands.running.driver.observer import Caller, Observer, Progress
from islands.running.driver.start import run_search
from islands.user_code import one_line

Outcome = dict[str, Any]  # JSON


class _Improvements(Observer):
    def __init__(self) -> None:
        self.trace: list[tuple[float, int, float]] = []  # seconds, children, cost

    def epoch(self, progress: Progress) -> None:
        if progress.best is not None and (not self.trace or progress.best < self.trace[-1][2]):
            children = sum(island.children for island in progress.islands)
            self.trace.append((round(progress.seconds, 4), children, progress.best))


def run_trial(problem: Problem, config: Config) -> Outcome:
    improvements = _Improvements()
    try:
        _load_kernels()
        started, processor = time.monotonic(), time.process_time()
        result = run_search(problem, config, Caller(improvements, started=started))
    except (InputError, InfeasibleError, RunError) as error:
        return failure(str(error)) | {"environment": environment()}
    except (Exception, SystemExit) as error:
        return failure(one_line(error)) | {"environment": environment()}
    children, trace = sum(island["children"] for island in result.islands), improvements.trace
    # Time can run out within an epoch, and the final cost is recomputed, so it may differ in its last digit.
    if trace and abs(trace[-1][2] - result.cost) <= 1e-9 * abs(result.cost):
        trace[-1] = (*trace[-1][:2], result.cost)
    else:
        trace.append((round(result.seconds, 4), children, result.cost))
    return {
        "status": "ok",
        "cost": result.cost,
        "seconds": round(result.seconds, 4),
        "cpu_seconds": round(time.process_time() - processor, 4),
        "children": children,
        "epochs": result.epochs,
        "stop_reason": result.stop_reason,
        "bound": result.bound,
        "trace": trace,
        "environment": environment(),
    }


def failure(cause: str) -> Outcome:
    return {"status": "failed", "error": " ".join(cause.split())[:LONGEST_ERROR]}


@cache
def _load_kernels() -> None:
    """Load every kernel before the clock starts, so that a worker's first run is no slower than the rest."""
    ensure_compiled()
    if os.environ.get("ISLANDS_LAZY_COMPILE"):
        return
    for name in kernel_modules():
        for value in vars(importlib.import_module(name)).values():
            if isinstance(value, Kernel):
                value.prepare()
