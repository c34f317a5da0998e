"""Tell from its folder whether a run or an experiment is going, has ended or has died."""

import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.reporting import stored
from islands.running.driver import result
from islands.running.storage.checkpoint import has_checkpoint, read_state
from islands.running.storage.progress_log import last_line
from islands.running.storage.run_folder import PROGRESS, RESULT, is_in_use, is_older_than_the_lock

FORMAT = 1
Status = dict[str, Any]


def read_status(folder: Path) -> Status:
    """This only reads, and reads little while the work goes on, so it is safe beside that."""
    with stored.reading_from(folder):
        is_going = is_in_use(folder)
        status = _status(folder, is_going)
        if status["state"] == "died" and is_in_use(folder):  # it was started or resumed just now
            status = _status(folder, is_going=True)
    return {"format": FORMAT, "folder": str(folder), **status}


def _status(folder: Path, is_going: bool) -> Status:
    if (folder / stored.EXPERIMENT).exists():
        return _of_experiment(folder, is_going)
    if has_checkpoint(folder) or (folder / RESULT).exists() or (folder / PROGRESS).exists():
        return _of_run(folder, is_going)
    if is_going:
        return {"kind": None, "name": folder.resolve().name, "state": "going"}
    raise InputError(f"{folder}: holds neither a run nor an experiment")


def _of_run(folder: Path, is_going: bool) -> Status:
    saved, path = read_state(folder)
    line, outcome = last_line(folder / PROGRESS), {}
    if not is_going and (folder / RESULT).exists():
        outcome = stored.read_object(folder / RESULT, result.FORMAT)
    failure = None if is_going or outcome else saved.get("failure")
    stop = {key: value for key, value in saved.get("config", {}).get("stop", {}).items() if value is not None}
    costs = [cost for cost in (line.get("best"), *saved.get("best", {}).values()) if cost is not None]
    seconds = outcome.get("seconds", max(line.get("seconds", 0), saved.get("seconds", 0)))
    if is_going and path and not is_older_than_the_lock(path):  # or its age includes a pause
        seconds = max(seconds, saved["seconds"] + _age(path))
    done = {"time_limit": seconds, "epochs": line.get("epoch", 0), "children": line.get("children", 0)}
    shares = [min(done[rule] / stop[rule], 1.0) for rule in done if stop.get(rule)]
    is_finished = outcome.get("stop_reason") not in (None, "interrupted")
    return {
        "kind": "run",
        "name": saved.get("problem", {}).get("name") or outcome.get("problem") or folder.resolve().name,
        "state": "going" if is_going else "ended" if outcome or failure else "died",
        "stop_reason": outcome.get("stop_reason"),
        "error": failure,
        "best": outcome.get("cost", min(costs, default=None)),
        "bound": outcome.get("bound", (saved.get("bound") or {}).get("value")),
        "epoch": outcome.get("epochs", done["epochs"]),
        "round": line.get("round", 0),
        "children": done["children"],
        "seconds": round(seconds, 3),
        "stop": stop,
        "progress": 1.0 if is_finished else max(shares, default=None),
        "workers": line.get("workers"),
        "busy": line.get("busy"),
        "last_epoch": _written(folder / PROGRESS) if line else None,
        "checkpoint": path and _written(path) | {"epoch": saved["tally"]["epochs"]},
    }


def _of_experiment(folder: Path, is_going: bool) -> Status:
    header = stored.read_object(folder / stored.EXPERIMENT, stored.EXPERIMENT_FORMAT)
    summary = (
        stored.read_object(folder / stored.SUMMARY, stored.EXPERIMENT_FORMAT)
        if (folder / stored.SUMMARY).exists()
        else {}
    )
    # The summary lags a little behind the journal, but is far quicker to read.
    counts = _counts_in(summary) if is_going else _counts_in_journal(folder, summary)
    planned, stopped = summary.get("planned"), summary.get("stopped")
    state, reason, error = "ended", None, None
    if is_going:
        state = "going"
    elif counts["finished"] == planned:
        reason = "finished"
    elif stopped == "interrupted":
        reason = stopped
    elif stopped:
        error = stopped
    else:
        state = "died"
    return {
        "kind": "experiment",
        "name": header["name"],
        "state": state,
        "stop_reason": reason,
        "error": error,
        "planned": planned,
        **counts,
        "progress": counts["finished"] / planned if planned else None,
        "checkpoint": _written(folder / stored.JOURNAL) if (folder / stored.JOURNAL).exists() else None,
    }


def _counts_in(summary: dict[str, Any]) -> Status:
    bests = [(row["problem"], row["best"]) for row in summary.get("summary", ())]
    return {"finished": summary.get("finished", 0), "failed": summary.get("failed", 0), "best": _least(bests)}


def _counts_in_journal(folder: Path, summary: dict[str, Any]) -> Status:
    runs = [(record["problem"], record.get("cost")) for record in stored.counted_runs(folder, summary)]
    return {"finished": len(runs), "failed": sum(cost is None for _, cost in runs), "best": _least(runs)}


def _least(costs: Iterable[tuple[str, float | None]]) -> dict[str, float]:
    least: dict[str, float] = {}
    for problem, cost in costs:
        if cost is not None:
            least[problem] = min(cost, least.get(problem, cost))
    return least


def _age(path: Path) -> float:
    with suppress(OSError):  # a checkpoint is renamed when the next is written
        return max(time.time() - path.stat().st_mtime, 0.0)
    return 0.0


def _written(path: Path) -> dict[str, Any]:
    age = _age(path)
    moment = datetime.fromtimestamp(time.time() - age, UTC).astimezone()
    return {"time": moment.isoformat(timespec="seconds"), "seconds_ago": round(age, 1)}
