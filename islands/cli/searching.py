"""What `solve`, `run` and `resume` share: the display, the signals, and the result as printed."""

import contextlib
import importlib
import os
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import click

from islands.api.launch import Launch
from islands.api.log import Log
from islands.cli import clock
from islands.cli.lines import Lines
from islands.cli.output import printable
from islands.display import cost_text
from islands.problem.description import counted
from islands.running.driver.result import Result, SaveError
from islands.running.driver.signals import Signals

LISTED_CITIES = 30
_ENDINGS = {
    "time_limit": "Reached the time limit",
    "epochs": "Reached the last epoch",
    "target": "Reached the target",
    "stagnation": "Stagnated",
    "children": "Made all its children",
    "converged": "Converged",
    "optimal": "Finished",
    "interrupted": "Interrupted",
}


def search(start: Callable[[Launch], Result], as_json: bool, quiet: bool) -> int:
    """Run `start`, print its result, and return the exit code."""
    signals: Signals = click.get_current_context().obj
    _import_tsplib95_alone()
    try:
        with _output_to_stderr(), display(quiet) as observer:
            result = start(Launch(observer, signals=signals, started=clock.started()))
    except SaveError as error:  # what is printed may be the only copy
        with contextlib.suppress(OSError):  # the output may go to the same full disk
            _show(error.result, as_json)
        raise
    _show(result, as_json)
    return 0


def _show(result: Result, as_json: bool) -> None:
    for part in result.json_text() if as_json else [printable(summary(result))]:
        print(part, end="")
    print(flush=True)


def summary(result: Result) -> str:
    quality = ""
    if result.stop_reason == "optimal":
        quality = ", proven optimal"
    elif result.bound is not None:
        above = "" if result.gap is None else f", at most {result.gap:.3g}% above optimal"
        quality = f"{above} (lower bound {cost_text(result.bound)})"
    lines = [f"Cost {cost_text(result.cost)}{quality}"]
    first = result.instance.tour_ids(result.order[: LISTED_CITIES + 1])
    steps = result.walk or first + first[:1] * result.closed
    if len(steps) <= LISTED_CITIES + result.closed:
        lines.append(" > ".join(map(str, steps)))
    if result.timetable:
        lines.append(result.instance.describe_times(result.order))
    if (
        len({island["crossover"] for island in result.islands if island["population"] and "gain" in island})
        > 1
    ):
        lines += _contributions(result.islands)
    effort = f"{counted(result.epochs, 'epoch')} and {result.seconds:.1f} s"
    lines.append(f"{_ENDINGS[result.stop_reason]} after {effort}, with seed {result.seed}")
    if result.folder and not result.save_fault:
        lines.append(f"Saved in {result.folder}")
    return "\n".join(lines)


def _contributions(islands: list[dict[str, Any]]) -> list[str]:
    """Say what the islands of each crossover did."""
    lines, whole = [], sum(island.get("gain") or 0 for island in islands) or 1
    for name in dict.fromkeys(island["crossover"] for island in islands):
        gain, accepted, seconds = (
            sum(island.get(key) or 0 for island in islands if island["crossover"] == name)
            for key in ("gain", "accepted", "seconds")
        )
        lines.append(f"  {name}: {gain / whole:.1%} of the gain, {accepted:,} accepted, {seconds:.1f} s")
    return lines


def _import_tsplib95_alone() -> None:
    """Import tsplib95 without importing NetworkX.

    NetworkX takes a tenth of the time of a small solve, and tsplib95 needs it for one method that is never
    called here. Only the command may hide a module like this: a library's caller may have other threads.
    """
    if "networkx" in sys.modules:
        return
    stand_in = sys.modules["networkx"] = ModuleType("networkx")
    try:
        importlib.import_module("tsplib95")
    finally:
        del sys.modules["networkx"]
        vars(stand_in)["__getattr__"] = lambda name: getattr(importlib.import_module("networkx"), name)


@contextlib.contextmanager
def _output_to_stderr() -> Iterator[None]:
    """Redirect standard output, so that prints from user code or its subprocesses stay out of the result."""
    with contextlib.ExitStack() as stack:
        if sys.stdout is sys.__stdout__ and sys.stdout and sys.stderr:
            kept = os.dup(1)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, 1)
            os.dup2(2, 1)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield


@contextlib.contextmanager
def display(quiet: bool) -> Iterator[Log]:
    if not quiet and sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from islands.cli.live import LiveView

        with contextlib.closing(LiveView()) as view:
            yield view
    else:
        yield Lines(quiet)
