"""How a run shows its progress: not at all, as log lines, or live on a terminal."""

import contextlib
import os
import sys
from collections.abc import Iterator

from islands.api.log import Log
from islands.cli.lines import Lines


@contextlib.contextmanager
def display(quiet: bool) -> Iterator[Log]:
    if not quiet and sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from islands.cli.live import LiveView

        with contextlib.closing(LiveView()) as view:
            yield view
    else:
        yield Lines(quiet)
