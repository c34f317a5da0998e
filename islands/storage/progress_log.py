"""`progress.jsonl`, a line an epoch, and the rows of it that a result keeps."""

import json
import math
import mmap
import os
from collections import Counter
from collections.abc import Container, Iterator
from pathlib import Path
from typing import Any

from islands.methods.search import IslandReport
from islands.run.observer import Progress

FORMAT = 1
DETAILED_EPOCHS = 1000  # after these, the islands are listed once a second: epochs may take milliseconds
_HISTORY_ROWS = 10_000
_MOST_PENDING_BYTES = 64 << 20
_ROW_KEYS = ("epoch", "seconds", "best", "mean", "children", "entropy", "round", "found_by")

Row = dict[str, Any]


def history_row(progress: Progress) -> Row:
    tours = sum(island.population for island in progress.islands)
    total = sum(island.mean * island.population for island in progress.islands)
    return {
        "epoch": progress.epoch,
        "seconds": round(progress.seconds, 4),
        "best": progress.best,
        "mean": _finite(total / tours) if tours else None,
        "children": sum(island.children for island in progress.islands),
        "entropy": _finite(progress.entropy),
        "round": progress.round,
        "found_by": progress.found_by,
    }


def island_values(island: IslandReport) -> Row:
    return vars(island) | {"best": _finite(island.best), "mean": _finite(island.mean)}


def _finite(number: float | None) -> float | None:
    """JSON has no infinity, and a whole cost reads better without its point."""
    if number is None or not math.isfinite(number):
        return None
    return int(number) if abs(number) < 2**53 and number == int(number) else float(number)


def read_progress(path: Path, only: Container[int] | None = None) -> Iterator[Row]:
    """Each whole line, or `only` those, from 0. The file may be missing, or still being written."""
    if path.exists():
        with path.open("rb") as file:
            for number, line in enumerate(file):
                if only is not None and number not in only:
                    continue
                try:
                    values = json.loads(line)
                except ValueError:
                    continue
                if isinstance(values, dict) and "epoch" in values:
                    yield values


class History:
    """Every epoch's row, until there are too many: then every second, fourth, ... and the last."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._stride = 1

    def add(self, row: Row) -> None:
        if self.rows and (self.rows[-1]["epoch"] - 1) % self._stride:
            self.rows.pop()
        if len(self.rows) >= _HISTORY_ROWS:
            self._stride *= 2
            self.rows = [kept for kept in self.rows if (kept["epoch"] - 1) % self._stride == 0]
        self.rows.append(row)

    def load(self, path: Path, epochs: int) -> None:
        while epochs > self._stride * _HISTORY_ROWS:
            self._stride *= 2
        wanted = {*range(0, epochs, self._stride), epochs - 1}  # parsing days of lines would take minutes
        for line in read_progress(path, wanted):
            self.add({key: line.get(key) for key in _ROW_KEYS})

    def cut(self, epochs: int) -> None:
        while self.rows and self.rows[-1]["epoch"] > epochs:
            self.rows.pop()


class ProgressLog:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = path.open("ab", buffering=0)
        self._pending = bytearray()  # what a full disk has not taken yet
        self._migrations: Counter[tuple[int, int]] = Counter()
        self._detailed_at = -math.inf

    def append(
        self, row: Row, progress: Progress, migrations: list[tuple[int, int, int]], events: list[str]
    ) -> None:
        line = row | {"format": FORMAT} if progress.epoch == 1 else dict(row)
        for source, target, tours in migrations:
            self._migrations[source, target] += tours
        if progress.epoch <= DETAILED_EPOCHS or progress.seconds >= self._detailed_at + 1:
            line["islands"] = [island_values(island) for island in progress.islands]
            line["migrations"] = [[*route, tours] for route, tours in self._migrations.items()]
            self._migrations.clear()
            self._detailed_at = progress.seconds
        if events:
            line["events"] = events
        if len(self._pending) < _MOST_PENDING_BYTES:
            self._pending += json.dumps(line, separators=(",", ":"), default=int).encode() + b"\n"
        self.flush()

    def flush(self) -> None:
        while self._pending:
            del self._pending[: self._file.write(self._pending)]

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def cut(self, epochs: int) -> None:
        """Drop the lines after that epoch's, and any that is not whole."""
        marker = b'{"epoch":%d,' % (epochs + 1)
        if (start := self._pending.find(marker)) >= 0:
            del self._pending[start:]
        elif self.path.stat().st_size:
            with self.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
                end = text.rfind(marker)
                if end >= 0:
                    self._pending.clear()
                else:
                    end = len(text) if self._pending else text.rfind(b"\n") + 1
            self._file.truncate(end)

    def close(self) -> None:
        self._file.close()
