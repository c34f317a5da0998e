"""What `islands status` prints."""

import shlex
import shutil
import textwrap
from typing import Any

from islands.display import cost_text, duration_text
from islands.errors import one_line
from islands.problem.description import counted

_LABEL = 12  # columns
_MOST_PROBLEMS = 10
_RULES = {
    "epochs": "at epoch {:,}",
    "children": "after {:,} children",
    "stagnation": "after {:,} epochs with no gain",
    "target": "at a cost of {:.12g}",
    "gap": "within {:g}% of optimal",
}


def status_text(status: dict[str, Any]) -> str:
    if status["kind"] is None:
        return f"{status['folder']}: going, but still starting or compiling"
    rows = _of_run(status) if status["kind"] == "run" else _of_experiment(status)
    width = shutil.get_terminal_size().columns
    lines = [
        textwrap.fill(
            one_line(text), width, initial_indent=label.ljust(_LABEL), subsequent_indent=" " * _LABEL
        )
        for label, text in [("state", _state(status)), *rows]
        if text
    ]
    return "\n".join(
        [one_line(f"{status['folder']}: {status['kind']} {status['name']}"), *lines, *_cure(status)]
    )


def _state(status: dict[str, Any]) -> str:
    if status["state"] == "died":
        return "died: its process is gone, and it did not end in order"
    if status["error"]:
        return f"ended with an error: {status['error']}"
    return f"ended: {status['stop_reason'].replace('_', ' ')}" if status["stop_reason"] else status["state"]


def _cure(status: dict[str, Any]) -> list[str]:
    if status["state"] != "died" and status["stop_reason"] != "interrupted":
        return []
    folder = shlex.quote(status["folder"])
    if status["kind"] == "experiment":
        return [f"To carry on, repeat its command with --out {folder} --resume"]
    return [f"To carry on: islands resume {folder}"] if status["checkpoint"] else []


def _of_run(status: dict[str, Any]) -> list[tuple[str, str]]:
    lack = "no feasible tour so far" if status["epoch"] else "not known until the first epoch has ended"
    best = lack if status["best"] is None else cost_text(status["best"])
    bound = "" if status["bound"] is None else f" (lower bound {cost_text(status['bound'])})"
    progress = f"epoch {status['epoch']:,}, round {status['round']}, {duration_text(status['seconds'])}"
    if status["progress"] not in (None, 1):
        progress += f", {status['progress']:.0%} done"
    stop, saved, last = status["stop"], status["checkpoint"], status["last_epoch"]
    rules = [f"after {duration_text(stop['time_limit'])}"] if "time_limit" in stop else []
    rules += [text.format(stop[rule]) for rule, text in _RULES.items() if rule in stop]
    is_going, is_busy = status["state"] == "going", status["busy"] is not None
    return [
        ("best", best + bound),
        ("progress", progress),
        ("stops", (", or ".join(rules) or "when it has converged") * is_going),
        ("workers", f"{status['workers']}, {status['busy']:.0%} busy" if is_going and is_busy else ""),
        ("last epoch", _when(last) if last else ""),
        ("checkpoint", f"epoch {saved['epoch']:,}, {_when(saved)}" if saved else "none that can be read"),
    ]


def _of_experiment(status: dict[str, Any]) -> list[tuple[str, str]]:
    runs = counted(status["finished"], "run")
    if status["planned"]:
        runs = f"{status['finished']:,} of {counted(status['planned'], 'run')}, {status['progress']:.0%} done"
    bests = [f"{cost_text(cost)} on {name}" for name, cost in status["best"].items()]
    if len(bests) > _MOST_PROBLEMS:
        bests = [*bests[:_MOST_PROBLEMS], f"and {len(bests) - _MOST_PROBLEMS:,} more"]
    return [
        ("progress", runs + f", {status['failed']:,} failed" * bool(status["failed"])),
        *(("" if k else "best", text) for k, text in enumerate(bests)),
        ("last saved", _when(status["checkpoint"]) if status["checkpoint"] else ""),
    ]


def _when(written: dict[str, Any]) -> str:
    return f"{duration_text(written['seconds_ago'])} ago, at {written['time'][:19].replace('T', ' ')}"
