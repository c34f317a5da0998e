"""What `islands compare` shows: a bar on a terminal or plain lines elsewhere, then the summary."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from islands.cli.output import announcer, printable, say
from islands.experiment.compare import ExperimentLog, failures_line, run_line
from islands.reporting.terminal import plain_text


def warn(message: str) -> None:
    say(f"warning: {message}")


class _Bar:
    warn = staticmethod(warn)

    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
        self.bar = progress.Progress(
            *columns,
            progress.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=2,
        )
        self._task = self.bar.add_task("")

    def started(self, message: str, done: int, total: int) -> None:
        self.note(message)
        self.bar.reset(self._task, completed=done, total=total)
        self.bar.start()

    def finished(self, record: dict[str, Any]) -> None:
        if record["status"] != "ok":
            self.note(run_line(record))
        self.bar.update(self._task, advance=1, description=printable(run_line(record))[:60])

    def note(self, message: str) -> None:
        say(message)  # Rich prints it above the bar


@contextmanager
def progress_view(quiet: bool) -> Iterator[Any]:
    if quiet or not sys.stderr.isatty():
        yield ExperimentLog(announcer(quiet), warn)
        return
    view = _Bar()
    try:
        yield view
    finally:
        view.bar.stop()


def summary_text(summary: dict[str, Any]) -> str:
    text = plain_text(summary, shutil.get_terminal_size().columns)
    return f"{text}\n\n{failures_line(summary)}" if summary["failed"] else text
