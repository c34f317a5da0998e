"""What `islands compare` shows: a bar on a terminal or plain lines elsewhere, then the summary."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from islands.cli.output import announcer, cost_text, printable, say
from islands.reporting.tables import Table, summary_tables


class _Lines:
    def __init__(self, quiet: bool) -> None:
        self.note = announcer(quiet)
        self._done = self._total = 0

    def started(self, message: str, done: int, total: int) -> None:
        self._done, self._total = done, total
        self.note(message + (f"; {done} runs are already finished" if done else ""))

    def finished(self, record: dict[str, Any]) -> None:
        self._done += 1
        self.note(f"[{self._done}/{self._total}] {_run_text(record)}")


class _Bar:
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

    def started(self, message: str, done: int, total: int) -> None:
        self.note(message)
        self._task = self.bar.add_task("", completed=done, total=total)
        self.bar.start()

    def finished(self, record: dict[str, Any]) -> None:
        if record["status"] != "ok":
            self.note(_run_text(record))
        self.bar.update(self._task, advance=1, description=printable(_run_text(record))[:60])

    def note(self, message: str) -> None:
        say(message)  # Rich prints it above the bar


@contextmanager
def progress_view(quiet: bool) -> Iterator[Any]:
    if quiet or not sys.stderr.isatty():
        yield _Lines(quiet)
        return
    view = _Bar()
    try:
        yield view
    finally:
        view.bar.stop()


def summary_text(summary: dict[str, Any]) -> str:
    parts = [_table_text(table) for table in summary_tables(summary)]
    parts += [
        "± and (…) are 95% confidence intervals. Tests: Wilcoxon's, paired by seed, with Holm's correction."
    ]
    parts += summary["notes"]
    if summary["failed"]:
        first = summary["failures"][0] | {"status": "failed"}
        parts.append(
            f"{summary['failed']} of {summary['planned']} runs failed. The first: {_run_text(first)}"
        )
    return "\n\n".join(parts)


def _table_text(table: Table) -> str:
    rows = [table.headings, *([" ".join(filter(None, cell)) for cell in row] for row in table.rows)]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]) for name, *numbers in rows
    ]
    return "\n".join([f"{table.title}: {table.caption}", *lines, *table.verdicts])


def _run_text(record: dict[str, Any]) -> str:
    run = f"{record['problem']}, {record['variant']}, seed {record['seed']}"
    if record["status"] != "ok":
        return f"{run}: failed: {record['error']}"
    return f"{run}: {cost_text(record['cost'])} in {record['seconds']:.1f} s"
