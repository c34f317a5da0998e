"""Run an experiment: keep the cores busy, and record each run as it ends."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Protocol

from islands.display import cost_text
from islands.errors import InputError, RunError
from islands.experiment.design import Design, Trial
from islands.experiment.files import LostSave
from islands.experiment.findings import findings, notes_before_running, setup_rows
from islands.experiment.folder import ExperimentFolder
from islands.experiment.summary import Record, Row
from islands.experiment.trial import failure, run_trial
from islands.params.planning import RAY_WORTHY_SECONDS
from islands.params.run import TABLE_REFRESH_SHARE
from islands.planning.cluster import cluster_for, why_no_cluster
from islands.planning.setups import Setup
from islands.problem.description import counted, listed
from islands.running.pools.opening import open_pool
from islands.running.pools.protocol import Failure, Job, Pool
from islands.user_code import one_line
from islands.workers.machine import usable_cores

_MOST_SETUP_LINES = 30


class View(Protocol):
    def started(self, message: str, done: int, total: int) -> None: ...

    def finished(self, record: Record) -> None: ...

    @property
    def note(self) -> Callable[[str], None]: ...

    @property
    def warn(self) -> Callable[[str], None]: ...


def run_experiment(
    design: Design, cores: int | None, folder: ExperimentFolder, view: View
) -> tuple[list[Row], dict[str, Any]]:
    """Run the unfinished trials, and return the rows of runs.csv and the summary.

    Even after an error or an interrupt, the tables hold every finished run.
    """
    if set_aside := folder.take_runs_of(design):
        view.note(set_aside)
    if waiting := _waiting(design, folder):
        backend = _backend(design, waiting, cores)
        is_optional = (
            backend == "ray" and design.runtime.backend == "auto" and not cluster_for(design.runtime)
        )
        try:
            _run_on(backend, design, cores, folder, view)
        except RunError as error:
            if isinstance(error, LostSave) or not is_optional:
                raise
            view.warn(f"running in local processes, since {error}")
            _run_on("local", design, cores, folder, view)
    else:
        folder.begin(design)
    rows, summary = findings(design, folder.records)
    folder.write_tables(rows, summary)
    return rows, summary


def _waiting(design: Design, folder: ExperimentFolder) -> deque[Trial]:
    done = {key for key, record in folder.records.items() if record["status"] == "ok"}
    return deque(trial for trial in design.trials if trial.key not in done)


def _run_on(backend: str, design: Design, cores: int | None, folder: ExperimentFolder, view: View) -> None:
    waiting, cluster = _waiting(design, folder), cluster_for(design.runtime)
    note = cluster.note if cluster else why_no_cluster(design.runtime)
    wanted = sum(trial.case.cores for trial in waiting)
    with open_pool(backend, design.runtime, cores, wanted, view.note) as pool:
        _check_cores(design, pool.largest_job())
        folder.begin(design)
        where = f"{counted(pool.cores(), 'core')}, {backend} backend"
        total = len(design.trials)
        view.started(f"{design.name}: {design.description}, on {where}", total - len(waiting), total)
        for line in filter(None, [note, *_setup_lines(design), *notes_before_running(design)]):
            view.note(line)
        try:
            _run_all(waiting, pool, design, folder, view)
        except BaseException as error:
            rows, summary = findings(design, folder.records)
            cause = "interrupted" if isinstance(error, KeyboardInterrupt) else one_line(error)
            with suppress(LostSave):  # the first cause is the one to tell, and the journal has the runs
                folder.write_tables(rows, summary | {"stopped": cause})
            raise


def _setup_lines(design: Design) -> list[str]:
    lines = []
    for row in setup_rows(design):
        variant, problems = row.pop("variant"), row.pop("problems")
        lines.append(f"  {variant}{f' on {listed(problems, 3)}' if problems else ''}: {Setup(**row)}")
    return (
        lines
        if len(lines) <= _MOST_SETUP_LINES
        else [*lines[:_MOST_SETUP_LINES], "  The summary has the rest."]
    )


def cores_for(design: Design, note: Callable[[str], None]) -> int | None:
    """Return the number of cores to use, or `None` for all of a cluster's.

    On a cluster the number is not checked here, as Ray counts the cores and starts no task without one.
    """
    asked = design.runtime.workers
    if cluster_for(design.runtime):
        return asked
    cores = asked or usable_cores()
    if design.is_timed and cores > usable_cores():
        cores = usable_cores()
        note(f"Using {cores} workers, not {asked}: timed runs need a core each")
    _check_cores(design, cores)
    return cores


def _check_cores(design: Design, cores: int) -> None:
    widest = max(design.cases, key=lambda case: case.cores)
    if widest.cores > cores:
        cause = f"asks for {widest.cores} workers a run, and a run can have {cores}"
        raise InputError(f"{design.name}: variant {widest.variant.name} {cause}")


def _backend(design: Design, trials: deque[Trial], cores: int | None) -> str:
    if cluster_for(design.runtime):
        return "ray"
    if design.runtime.backend != "auto":
        return design.runtime.backend
    seconds = sum(trial.case.expected_seconds for trial in trials) / (cores or 1)
    return "ray" if seconds >= RAY_WORTHY_SECONDS else "local"


def _run_all(waiting: deque[Trial], pool: Pool, design: Design, folder: ExperimentFolder, view: View) -> None:
    busy, changed, refresh_at = 0, True, 0.0
    while waiting or busy:
        capacity = pool.capacity()  # a cluster can gain or lose nodes
        while waiting and (not busy or busy + waiting[0].case.cores <= capacity):
            trial = waiting.popleft()
            busy += trial.case.cores
            pool.start(Job(run_trial, trial.arguments, trial.case.cores, trial))
        if changed and folder.path and time.monotonic() >= refresh_at:
            before = time.thread_time()
            folder.write_tables(*findings(design, folder.records))
            changed = False
            refresh_at = time.monotonic() + (time.thread_time() - before) / TABLE_REFRESH_SHARE
        for job, answer in pool.finished(timeout=0.5):
            busy, changed = busy - job.cores, True
            view.finished(
                folder.add(job.key, failure(answer.cause) if isinstance(answer, Failure) else answer)
            )


class ExperimentLog:
    def __init__(self, write: Callable[[str], None], warn: Callable[[str], None]) -> None:
        self.note, self.warn = write, warn
        self._done = self._total = 0

    def started(self, message: str, done: int, total: int) -> None:
        self._done, self._total = done, total
        self.note(message + (f"; {done} runs are already finished" if done else ""))

    def finished(self, record: dict[str, Any]) -> None:
        self._done += 1
        self.note(f"[{self._done}/{self._total}] {run_line(record)}")


def run_line(record: Mapping[str, Any]) -> str:
    run = f"{record['problem']}, {record['variant']}, seed {record['seed']}"
    if "error" in record:
        return f"{run}: failed: {record['error']}"
    return f"{run}: {cost_text(record['cost'])} in {record['seconds']:.1f} s"


def failures_line(summary: Mapping[str, Any]) -> str:
    first = run_line(summary["failures"][0])
    return f"{summary['failed']} of {summary['planned']} runs failed. The first: {first}"
