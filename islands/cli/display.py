"""How a run shows its progress: not at all, as log lines, or live on a terminal."""

import contextlib
import os
import sys
from collections import Counter
from collections.abc import Iterator

from islands.archipelago.observer import Observer
from islands.cli.output import counted, say
from islands.config.schema import Config
from islands.crossover.registry import label


class Quiet(Observer):
    def warn(self, message: str) -> None:
        say(f"warning: {message}")


class Log(Quiet):
    def started(self, config: Config) -> None:
        self.note(plan_line(config))

    def note(self, message: str) -> None:
        say(message)


@contextlib.contextmanager
def display(quiet: bool) -> Iterator[Observer]:
    if quiet:
        yield Quiet()
    elif sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from islands.cli.live import LiveView

        with contextlib.closing(LiveView()) as view:
            yield view
    else:
        yield Log()


def plan_line(config: Config) -> str:
    if config.method == "exact":
        return "Solving exactly"
    method = "Improving one tour region by region"
    if config.method == "islands":
        kinds: Counter[str] = Counter()
        for island in config.islands:
            kinds[f"{label(island.crossover)} of {island.population}"] += island.count
        mix = ", ".join(kind if count == 1 else f"{count} × {kind}" for kind, count in kinds.items())
        method = f"{counted(kinds.total(), 'island')} ({mix})"
    workers = f", {counted(config.runtime.workers, 'worker')}" if config.runtime.workers else ""
    return f"{method}; {config.runtime.backend} backend{workers}; seed {config.seed}"
