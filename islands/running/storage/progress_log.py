"""`progress.jsonl`, a line an epoch, and the rows of it that a result keeps."""

import json
import math
import mmap
import os
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from islands.params.run import DETAIL_SECONDS, DETAILED_EPOCHS, HISTORY_ROWS, MOST_PENDING_LOG_BYTES
from islands.running.storage.atomic import appending
from islands.search.protocol import IslandReport

FORMAT = 1
_TAIL_BYTES = 1 << 22  # holds a line that lists the most islands that a run can have
_LINE_START = b'{"epoch":'
_ROW_KEYS = ("epoch", "seconds", "best", "mean", "children", "entropy", "round", "found_by")

Row = dict[str, Any]


def history_row(
    epoch: int,
    seconds: float,
    best: float | None,
    islands: Sequence[IslandReport],
    entropy: float | None,
    round_number: int,
    found_by: int | None,
) -> Row:
    tours = sum(island.population for island in islands)
    total = sum(island.mean * island.population for island in islands if island.population)
    return {
        "epoch": epoch,
        "seconds": round(seconds, 4),
        "best": best,
        "mean": _finite(total / tours) if tours else None,
        "children": sum(island.children for island in islands),
        "entropy": _finite(entropy),
        "round": round_number,
        "found_by": found_by,
    }


def island_values(island: IslandReport) -> Row:
    known = {key: value for key, value in vars(island).items() if value is not None}
    return known | {key: _finite(known[key]) for key in ("best", "mean", "gain") if key in known}


def _finite(number: float | None) -> float | None:
    """Make a number fit for JSON, which has no infinity. A whole cost loses its point."""
    if number is None or not math.isfinite(number):
        return None
    return int(number) if abs(number) < 2**53 and number == int(number) else float(number)


def read_progress(path: Path, only: Container[int] | None = None) -> Iterator[Row]:
    """Yield each whole line, or `only` those, from 0. The file may be missing, or still being written."""
    if path.is_file():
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


def last_line(path: Path) -> Row:
    """Return the last whole line, or nothing if there is none. Only the end of the file is read."""
    if not path.is_file():
        return {}
    with suppress(FileNotFoundError), path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        for line in reversed(file.read().split(b"\n")[:-1]):
            with suppress(ValueError):
                if isinstance(values := json.loads(line), dict) and "epoch" in values:
                    return values
    return {}


class History:
    """Keeps every epoch's row until there are too many, and then every second, fourth, ... and the last."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._stride = 1

    def add(self, row: Row) -> None:
        if self.rows and (self.rows[-1]["epoch"] - 1) % self._stride:
            self.rows.pop()
        if len(self.rows) >= HISTORY_ROWS:
            self._stride *= 2
            self.rows = [kept for kept in self.rows if (kept["epoch"] - 1) % self._stride == 0]
        self.rows.append(row)

    def load(self, path: Path, epochs: int) -> None:
        while epochs > self._stride * HISTORY_ROWS:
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
        self._file = appending(path)
        self._pending = bytearray()  # what a full disk has not taken yet
        self._migrations: Counter[tuple[int, int]] = Counter()
        self._detailed_at = -math.inf

    def append(
        self,
        row: Row,
        islands: Sequence[IslandReport],
        migrations: list[tuple[int, int, int]],
        events: list[str],
    ) -> None:
        line = row | {"format": FORMAT} if row["epoch"] == 1 else dict(row)
        for source, target, tours in migrations:
            self._migrations[source, target] += tours
        if row["epoch"] <= DETAILED_EPOCHS or row["seconds"] >= self._detailed_at + DETAIL_SECONDS:
            line["islands"] = [island_values(island) for island in islands]
            line["migrations"] = [[*route, tours] for route, tours in self._migrations.items()]
            self._migrations.clear()
            self._detailed_at = row["seconds"]
        if events:
            line["events"] = events
        if len(self._pending) < MOST_PENDING_LOG_BYTES:
            self._pending += json.dumps(line, separators=(",", ":"), default=int).encode() + b"\n"
        self.flush()

    def flush(self) -> None:
        while self._pending:
            del self._pending[: self._file.write(self._pending)]

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def cut(self, epochs: int) -> None:
        """Drop the lines after that epoch's, and any that is not whole. The user's own lines stay."""
        marker = b"%s%d," % (_LINE_START, epochs + 1)
        if (start := self._pending.find(marker)) >= 0:
            del self._pending[start:]
        elif os.fstat(self._file.fileno()).st_size:
            with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as text:
                end = text.rfind(marker)
                if end >= 0:
                    self._pending.clear()
                else:
                    end = len(text) if self._pending else text.rfind(b"\n") + 1
                dropped = text[end:].replace(b"\0", b"").splitlines()  # a power cut may leave zeros
            self._file.truncate(end)
            for line in dropped:
                if not _LINE_START.startswith(line[: len(_LINE_START)]):
                    self._pending += line + b"\n"

    def close(self) -> None:
        self._file.close()
