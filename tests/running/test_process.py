import os
from contextlib import closing

from islands.running.pools.process import ChildProcess
from islands.running.pools.protocol import Job


def test_a_job_does_not_share_its_standard_input_with_the_thread_that_waits_for_requests():
    """On Windows, importing NumPy hangs while a thread waits on standard input."""
    with closing(ChildProcess()) as worker:
        assert os.path.samestat(worker.run(Job(os.fstat, (0,), 1, None)), os.stat(os.devnull))  # noqa: PTH116
        assert "EOFError" in worker.run(Job(input, (), 1, None)).cause
        assert worker.run(Job(abs, (-3,), 1, None)) == 3
