"""A script that ends a private Ray whose driver was killed. Ray's agents would linger, and its folder stay.

Each line of its input lists the processes so far. The input ends when the driver does, however that ends.
"""

import contextlib
import os
import shutil
import signal
import sys
import time

if __name__ == "__main__":
    processes: list[str] = []
    for line in sys.stdin:
        processes = line.split()
    for process in processes:
        with contextlib.suppress(OSError):
            os.kill(int(process), getattr(signal, "SIGKILL", signal.SIGTERM))
    time.sleep(1)  # for them to stop writing
    shutil.rmtree(os.environ["FOLDER"], ignore_errors=True)
