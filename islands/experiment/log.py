"""An experiment's progress as plain lines."""

from collections.abc import Callable, Mapping
from typing import Any

from islands.display import cost_text


class ExperimentLog:
    def __init__(self, write: Callable[[str], None], warn: Callable[[str], None]) -> None:
        self.note, self.warn = write, warn
        self._done = self._total = 0

    def started(self, message: str, done: int, total: int) -> None:
        self._done, self._total = done, total
        self.note(message + (f"; {done} runs are already finished" if done else ""))

    def finished(self, record: dict[str, Any]) -> None:
        self._done += 1
        self.note(f"[{self._done}/{self._total}] {run_line(record)}")


def run_line(record: Mapping[str, Any]) -> str:
    run = f"{record['problem']}, {record['variant']}, seed {record['seed']}"
    if "error" in record:
        return f"{run}: failed: {record['error']}"
    return f"{run}: {cost_text(record['cost'])} in {record['seconds']:.1f} s"


def failures_line(summary: Mapping[str, Any]) -> str:
    first = run_line(summary["failures"][0])
    return f"{summary['failed']} of {summary['planned']} runs failed. The first: {first}"
