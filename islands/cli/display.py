"""How a run shows its progress: not at all, as log lines, or live on a terminal."""

import contextlib
import os
import sys
from collections.abc import Iterator

from islands.api.log import Log
from islands.cli.output import announcer, say


class Lines(Log):
    def __init__(self, quiet: bool = False) -> None:
        super().__init__(announcer(quiet))

    def warn(self, message: str) -> None:
        say(f"warning: {message}")


@contextlib.contextmanager
def display(quiet: bool) -> Iterator[Log]:
    if not quiet and sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from islands.cli.live import LiveView

        with contextlib.closing(LiveView()) as view:
            yield view
    else:
        yield Lines(quiet)
