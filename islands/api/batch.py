"""Solves many problems side by side. Small ones travel in batches, and very few do not travel at all."""

import statistics
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any

from islands.errors import InfeasibleError, InputError, RunError
from islands.params.run import JOB_SECONDS, POOL_WORTHY_SECONDS
from islands.planning.cluster import cluster_for
from islands.planning.config.schema import Config, RuntimeConfig
from islands.problem.problem import Problem
from islands.running.driver.observer import Caller
from islands.running.driver.result import Result
from islands.running.driver.start import run_search
from islands.running.driver.state import is_brief
from islands.running.pools.opening import open_pool
from islands.running.pools.protocol import Failure, Job, Pool
from islands.workers.machine import default_workers

Case = tuple[Problem, Config]
_TIMED_RUNS = 15  # the latest, whose median tells how long the next will take


@dataclass
class _Batch:
    cases: list[Case]
    waiting: deque[int]
    answers: dict[int, Result | Exception] = field(default_factory=dict)
    times: deque[float] = field(default_factory=lambda: deque(maxlen=_TIMED_RUNS))

    def record(self, numbers: list[int], answers: list[Result | Exception]) -> None:
        self.answers.update(zip(numbers, answers, strict=True))
        self.times.extend(answer.seconds for answer in answers if isinstance(answer, Result))

    def take(self, count: int, cores: int) -> tuple[list[int], list[Case]]:
        """Return the next so many, each set to run on so many threads."""
        numbers = [self.waiting.popleft() for _ in range(min(count, len(self.waiting)))]
        update = {"runtime": RuntimeConfig(backend="local", workers=cores)}
        return numbers, [(self.cases[k][0], self.cases[k][1].model_copy(update=update)) for k in numbers]

    def seconds_each(self) -> float | None:
        return max(statistics.median(self.times), 1e-3) if len(self.times) > 2 else None


def solve_all(cases: list[Case], config: Config) -> list[Result]:
    if config.out is not None:
        raise InputError("out: is for a single run; use solve")
    batch, runtime = _Batch(cases, deque(range(len(cases)))), config.runtime
    cluster = cluster_for(runtime)
    backend = "ray" if cluster or runtime.backend == "ray" else "local"
    cores = runtime.workers or (None if cluster else default_workers())
    if backend == "local" and cases:
        _solve_here(batch, cores or 1)
    if batch.waiting:
        with open_pool(backend, runtime, cores, len(batch.waiting), lambda _: None) as pool:
            _solve_in_pool(batch, pool)
    return _results(batch)


def _solve_here(batch: _Batch, cores: int) -> None:
    """Solve problems in this process, for as long as starting others would not pay."""
    are_brief = all(is_brief(*case) for case in batch.cases)
    while batch.waiting:
        is_quick = are_brief and (batch.seconds_each() or 0) * len(batch.waiting) < POOL_WORTHY_SECONDS
        if not (is_quick or cores == 1 or len(batch.cases) == 1):
            return
        numbers, cases = batch.take(1, cores)
        batch.record(numbers, _solve_each(cases))


def _solve_in_pool(batch: _Batch, pool: Pool) -> None:
    busy, cores = 0, max(1, min(pool.cores() // len(batch.waiting), pool.largest_job()))
    while batch.waiting or busy:
        capacity = pool.capacity()
        while batch.waiting and (not busy or busy + cores <= capacity):
            fitting = int(JOB_SECONDS / (batch.seconds_each() or JOB_SECONDS))
            numbers, cases = batch.take(max(1, min(fitting, len(batch.waiting) // capacity)), cores)
            pool.start(Job(_solve_each, (cases,), cores, numbers))
            busy += cores
        for job, answers in pool.finished(timeout=0.5):
            busy -= cores
            if isinstance(answers, Failure):
                answers = [RunError(answers.cause)] * len(job.key)
            batch.record(job.key, answers)


def _solve_each(cases: list[Case]) -> list[Result | Exception]:
    """The answers leave out the problems, which the caller has."""
    answers: list[Result | Exception] = []
    nothing: Any = None
    for problem, config in cases:
        try:
            answers.append(replace(run_search(problem, config, Caller()), instance=nothing))
        except (InputError, InfeasibleError, RunError) as error:
            kind = next(kind for kind in (InputError, InfeasibleError, RunError) if isinstance(error, kind))
            answers.append(kind(str(error)))
    return answers


def _results(batch: _Batch) -> list[Result]:
    results: list[Any] = []
    errors: list[Exception] = []
    for number, (problem, _) in enumerate(batch.cases):
        answer = batch.answers[number]
        if isinstance(answer, Exception):
            errors.append(type(answer)(f"problems[{number}]: {answer}"))
            results.append(None)
        else:
            results.append(replace(answer, instance=problem))
    if errors:
        vars(errors[0])["results"] = results
        raise errors[0]
    return results
