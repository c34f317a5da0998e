"""Runs jobs on the rows of shards.

Workers that can reach the folder read and write it themselves. Otherwise the driver does that for them, and
the rows travel through Ray's object store.
"""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from islands.compiled import FloatTable
from islands.compiled.halt import Halt
from islands.search.tiles.segments import Segments
from islands.search.tiles.shards import ShardFiles
from islands.workers.protocol import Backend, Worker

Answer = TypeVar("Answer")
Work = Callable[[FloatTable, Halt], tuple[FloatTable | None, Answer]]
"""Takes rows, and returns those of a new shard, if it makes one, and what the driver needs to know."""
NO_SHARD = -1


@dataclass(frozen=True)
class Job(Generic[Answer]):
    rows: Segments | FloatTable  # where they lie, or themselves
    work: Work[Answer]


class Jobs:
    def __init__(self, backend: Backend, files: ShardFiles) -> None:
        self._backend, self._files, self.cores = backend, files, sum(backend.cores)
        with tempfile.NamedTemporaryFile(dir=files.folder, prefix=".probe") as probe:
            reach = backend.call(dict.fromkeys(range(len(backend.cores)), partial(_reaches, probe.name)))
        self._is_shared = all(reach.values())

    def run(self, jobs: Iterable[Job[Answer]]) -> Iterator[tuple[int, Answer]]:
        """Yield each job's new shard and its answer, in order. A job is taken only once a core is free."""
        files = self._files
        if self._is_shared:
            return self._backend.stream(partial(_in_folder, files, job) for job in jobs)
        replies = self._backend.stream(partial(_apart, job.work, _rows_of(files, job)) for job in jobs)
        return (_stored(files, *reply) for reply in replies)


def _reaches(probe: str, _: Worker) -> bool:
    """Only the driver's own user may write to the probe, and so only that user's files will be made."""
    return os.access(probe, os.R_OK | os.W_OK)


def _rows_of(files: ShardFiles, job: Job[Any]) -> FloatTable:
    return job.rows if job.rows.dtype.kind == "f" else files.read(job.rows)


def _stored(files: ShardFiles, rows: FloatTable | None, answer: Answer) -> tuple[int, Answer]:
    return NO_SHARD if rows is None else files.write([rows]), answer


def _in_folder(files: ShardFiles, job: Job[Answer], worker: Worker) -> tuple[int, Answer]:
    return _stored(files, *job.work(_rows_of(files, job), worker.halt))


def _apart(work: Work[Answer], rows: FloatTable, worker: Worker) -> tuple[FloatTable | None, Answer]:
    return work(rows, worker.halt)
