"""A pool of child processes on this machine, each of which executes jobs one after another."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, BinaryIO

from islands.running.pools.protocol import Failure, Job
from islands.user_code import one_line


class ChildProcess:
    """Unlike `multiprocessing`, it does not import the caller's script again, and needs no helper process."""

    def __init__(self) -> None:
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0,  # keep Ctrl-C from the worker, or interrupted runs would be recorded as failures
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, job: Job) -> Any:
        task = pickle.dumps((job.function, job.arguments))
        with contextlib.suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
            pickle.dump(task, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        code = self._process.wait()
        return Failure(f"its process died with {'signal' if code < 0 else 'exit code'} {abs(code)}")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # keep an objective's prints out of the replies
    # An objective must not read the requests. And on Windows, importing NumPy or SciPy hangs for as long as
    # another thread waits on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    while True:
        try:
            function, arguments = pickle.loads(tasks.get())
            reply = pickle.dumps(function(*arguments))
        except Exception as error:
            reply = pickle.dumps(Failure(one_line(error)))
        replies.write(reply)
        replies.flush()


def _listen(requests: BinaryIO, tasks: queue.SimpleQueue[bytes]) -> None:
    """Queue the parent's tasks, and exit when its pipe closes, even during a job.

    The pipe closes however the parent ends, so a worker never outlives it.
    """
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()


class LocalPool:
    """A pool with one process per concurrent job. Threads would share the GIL, and a crash would end all."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._threads = ThreadPoolExecutor(cores)  # each waits for a worker
        self._idle: list[ChildProcess] = []
        self._running: dict[Future[Any], tuple[Job, ChildProcess]] = {}

    def cores(self) -> int:
        return self._cores

    def capacity(self) -> int:
        return self._cores

    def largest_job(self) -> int:
        return self._cores

    def start(self, job: Job) -> None:
        while self._idle and not self._idle[-1].is_alive:
            self._idle.pop().close()
        worker = self._idle.pop() if self._idle else ChildProcess()
        self._running[self._threads.submit(worker.run, job)] = job, worker

    def finished(self, timeout: float) -> list[tuple[Job, Any]]:
        ended = []
        for future in wait(self._running, timeout, FIRST_COMPLETED).done:
            job, worker = self._running.pop(future)
            self._idle.append(worker)
            error = future.exception()
            ended.append((job, Failure(one_line(error)) if error else future.result()))
        return ended

    def close(self) -> None:
        for worker in (*self._idle, *(worker for _, worker in self._running.values())):
            worker.close()
        self._threads.shutdown()
